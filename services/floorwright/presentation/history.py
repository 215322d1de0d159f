"""What has been learned from a log, a forecast and a backtest, as tables and sentences."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from floorwright.files.exports import Dating
from floorwright.files.log import Kind
from floorwright.files.log.reports import moment_of
from floorwright.history.backtest import Outcome, Score, score
from floorwright.history.knowledge import Knowledge
from floorwright.model.units import HOUR
from floorwright.presentation.results import Table
from floorwright.presentation.wording import count, number
from floorwright.v1.forecast_pb2 import Forecast
from floorwright.v1.plant_pb2 import Plant

FEW_SAMPLES = 5


def learned(known: Knowledge, plant: Plant) -> list[str]:
    """`plant` is the one that was written from it."""
    steps, log, delays = known.steps, known.steps.reports, known.delays
    others = sum(len(routes.others) for routes in known.routes.values())
    products = {steps.product.texts[code] for code in known.routes}
    choices = sum(len(step.alternatives) > 1 for own in plant.products if own.id in products for step in own.route)
    stops = sum(len(station.stops.start_s) for station in known.stations.values())
    reworked = int(((known.times_s[Kind.REWORK] > 0) | steps.is_rework).sum())
    lines = [
        f"{count(int((~log.to_do).sum()), 'report')} of {count(len(steps.of_orders), 'order')}, from "
        f"{moment_of(known.first_s):%Y-%m-%d %H:%M} to {moment_of(known.now_s):%Y-%m-%d %H:%M}.",
        f"Stations: {len(known.stations):,}, with {count(len(plant.calendars), 'calendar')}.",
        f"Routes: {count(len(known.routes), 'product')}, {count(others, 'further route')}, "
        f"and {count(choices, 'step')} with a choice of stations.",
        f"Times: from {count(int(steps.timed.sum()), 'step')}, "
        f"{int((known.times_s[Kind.SETUP][steps.timed] > 0).sum()):,} of them with a set-up.",
        f"Breakdowns: {stops:,}. Steps with rework: {reworked:,}.",
        f"Waiting that queues do not explain: {number(delays.mean_h)} h for a usual step, "
        f"from {count(delays.samples, 'sample')}. "
        f"It is {delays.share:.0%} of the time that orders spend in the plant.",
        f"Open orders: {len(plant.orders):,}, with {count(int(steps.open.sum()), 'step')} to do.",
    ]
    if plant.uncertainty.arrivals:
        lines.append(
            f"New orders: one every {number(1 / sum(1 / own.every_h for own in plant.uncertainty.arrivals))} h."
        )
    return lines


def not_learned(known: Knowledge, plant: Plant) -> Iterator[str]:
    steps, log = known.steps, known.steps.reports
    samples = [row[-1] for row in step_table(known, plant).rows]
    if few := sum(isinstance(own, int) and own < FEW_SAMPLES for own in samples):
        yield (
            f"{few:,} of the {len(samples):,} steps of the usual routes have under {FEW_SAMPLES} samples; "
            "their times lean on other products."
        )
    if unseen := sorted(
        {steps.name.texts[name] for name in set(steps.name.codes[steps.open].tolist()) if not known.work.knows(name)}
    ):
        yield f"No order has finished these steps, so their times are guesses: {', '.join(unseen[:10])}."
    if thin := sorted(own.name for own in known.stations.values() if own.reports < FEW_SAMPLES):
        names = ", ".join(thin[:10]) + ", ..." * (len(thin) > 10)
        yield f"These stations have too few reports to show hours of their own: {names}."
    lacks = {
        "Set-ups: no report is marked as one, so they are part of the times or of the waiting.": not known.setups,
        "Breakdowns: no report is marked as one.": not plant.uncertainty.HasField("failure_h"),
        "Time for each piece: the log has no quantities, so times are for a whole load.": not (
            steps.quantity > 1
        ).any(),
        "Due dates: the log has none.": np.isnan(log.due_s).all(),
        "Days off: the log is shorter than a week.": known.now_s - known.first_s < 168 * HOUR,
        "Orders still to come: too few have begun lately.": not plant.uncertainty.arrivals,
        "The time zone: UTC is used; set --time-zone for another.": not log.time_zone,
    }
    yield from (text for text, is_lacking in lacks.items() if is_lacking)
    yield "Crews, tools, buffers, positions and vehicles: no log shows them."


def station_table(known: Knowledge, plant: Plant) -> Table:
    hours = {
        own.id: "; ".join(f"{','.join(shift.days) or 'daily'} {shift.start}-{shift.end}" for shift in own.shifts)
        for own in plant.calendars
    }
    entries, rows = {entry.id: entry for entry in plant.stations}, list[Sequence[object]]()
    for code, own in sorted(known.stations.items(), key=lambda item: -item[1].reports):
        failures = [time_h and round(time_h, 2) for time_h in known.failures(code) or (None, None)]
        at_once = f"batch of {own.at_once}" if own.is_batch else own.at_once
        rows.append(
            (
                own.name,
                own.reports,
                at_once,
                len(own.stops.start_s),
                *failures,
                hours.get(entries[own.name].calendar, "always"),
            )
        )
    return Table(("station", "reports", "at_once", "breakdowns", "failure_h", "repair_h", "hours"), rows)


def step_table(known: Knowledge, plant: Plant) -> Table:
    """The usual route of each product, the most ordered first."""
    products, rows = {product.id: product for product in plant.products}, list[Sequence[object]]()
    for code, routes in sorted(known.routes.items(), key=lambda item: -item[1].orders):
        product = products[known.steps.product.texts[code]]
        for operation, step in zip(routes.usual, product.route, strict=True):
            times = (
                step.setup_h,
                step.duration_h,
                step.per_piece_h,
                step.uncertainty.variation,
                step.uncertainty.delay_h,
            )
            rows.append(
                (
                    product.id,
                    step.id,
                    *times,
                    sum(known.work.samples(code, name) for name in known.steps.named[code, operation]),
                )
            )
    return Table(("product", "step", "setup_h", "duration_h", "per_piece_h", "variation", "delay_h", "samples"), rows)


def forecast_table(forecast: Forecast, dating: Dating) -> Table:
    def date(time_h: float) -> str | None:
        moment = dating.at(time_h * HOUR)
        return moment.isoformat() if moment else None

    rows = []
    for order in sorted(forecast.orders, key=lambda order: (order.on_time, order.finish.median_h)):
        times_h = order.finish.low_h, order.finish.median_h, order.finish.high_h
        due = (date(order.due_h), round(order.on_time, 3)) if order.HasField("due_h") else (None, None)
        rows.append(
            (order.order, *(map(date, times_h) if order.HasField("finish") else [None] * 3), *due, order.reason)
        )
    return Table(("order", "low", "median", "high", "due", "on_time", "reason"), rows)


def readable_dates(table: Table) -> Table:
    """The table of a forecast, to the minute and without empty columns."""
    used = [at for at in range(len(table.columns)) if at < 4 or any(row[at] not in (None, "") for row in table.rows)]

    def cell(at: int, value: object) -> object:
        return f"{datetime.fromisoformat(value):%Y-%m-%d %H:%M}" if 1 <= at <= 4 and isinstance(value, str) else value

    return Table([table.columns[at] for at in used], [[cell(at, row[at]) for at in used] for row in table.rows])


def outcome_table(outcomes: Sequence[Outcome]) -> Table:
    rows = [
        (
            moment_of(own.cut_s).isoformat(),
            own.order,
            own.steps_left,
            *(moment_of(own.cut_s + time_h * HOUR).isoformat() for time_h in own[3:]),
        )
        for own in outcomes
    ]
    return Table(("cut", "order", "steps_left", "low", "median", "high", "plain", "actual"), rows)


def score_table(outcomes: Sequence[Outcome]) -> Table:
    def row(name: str, own: Score) -> tuple[Any, ...]:
        times_h = (round(time_h, 1) for time_h in (own.error_h, own.plain_error_h, own.bias_h))
        return name, own.orders, *times_h, *(round(share, 2) for share in (own.early, own.coverage, own.late))

    cuts = sorted({own.cut_s for own in outcomes})
    rows = [
        row(f"{moment_of(cut):%Y-%m-%d %H:%M}", score([own for own in outcomes if own.cut_s == cut])) for cut in cuts
    ]
    return Table(
        ("cut", "orders", "error_h", "plain_error_h", "bias_h", "before", "inside", "after"),
        [*rows, row("all", score(outcomes))],
    )


def verdict(own: Score) -> str:
    side = "less" if own.gain >= 0 else "more"
    return (
        f"Over {count(own.orders, 'forecast')}, the median was off by {_length(own.error_h)} on average. "
        f"That is {abs(own.gain):.0%} {side} than "
        f"the plain estimate, the steps left times the mean time of a step ({_length(own.plain_error_h)}). "
        f"The 90% intervals held {own.coverage:.0%} of the finishes."
    )


def _length(time_h: float) -> str:
    return f"{time_h / 24:.1f} days" if time_h >= 48 else f"{time_h:.1f} h"
