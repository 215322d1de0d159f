"""The twin's score of its own earlier forecasts, and by how much it stretches its intervals for that."""

from collections.abc import Iterable, Mapping

import numpy as np

from floorwright.model.units import hours
from floorwright.twin.state.situation import Situation
from floorwright.v1.forecast_pb2 import Forecast, ForecastScore, PastForecast, PastForecasts

COVERAGE = 0.9
MAX_OPEN = 2000
MAX_SCORED = 1000
PRIOR_OCCASIONS = 10
"""That the simulation is right weighs as much as this many scored occasions."""
WIDENING = 0.5, 4
LEAST_WIDTH_H = 1 / 60


def with_outcomes(past: PastForecasts, situation: Situation) -> PastForecasts:
    """With the finish of each order that is complete. Forecasts of one that was cancelled are dropped."""
    book, finish_h = situation.book, _finishes_h(situation, {each.order for each in past.forecasts})
    kept = PastForecasts()
    for each in past.forecasts:
        change = book.orders.get(each.order)
        if each.HasField("actual_h") if change is None else not change.cancelled:
            kept.forecasts.append(each)
            if change and each.order in finish_h:
                kept.forecasts[-1].actual_h = finish_h[each.order]
            elif change:  # it may have been opened again
                kept.forecasts[-1].ClearField("actual_h")
    over = [number for number, each in enumerate(kept.forecasts) if each.HasField("actual_h")]
    for number in reversed(over[:-MAX_SCORED]):
        del kept.forecasts[number]
    return kept


def with_forecast(past: PastForecasts, forecast: Forecast) -> PastForecasts:
    """An order is noted at first, and again when half of the time to its last median has passed, if that is an hour."""
    latest = {each.order: each for each in past.forecasts}
    room = MAX_OPEN - sum(not each.HasField("actual_h") for each in past.forecasts)
    fresh = [
        PastForecast(order=own.order, made_h=forecast.now_h, finish=own.finish, widening=forecast.score.widening or 1)
        for own in forecast.orders
        if own.HasField("finish")
        and own.finish.high_h - own.finish.low_h > LEAST_WIDTH_H
        and (own.order not in latest or _is_due_again(latest[own.order], forecast.now_h))
    ]
    return PastForecasts(forecasts=[*past.forecasts, *fresh[: max(0, room)]])


def score(past: PastForecasts, now_h: float) -> ForecastScore | None:
    """Orders that finish early are known first. So a forecast counts only once its upper end has passed, and then
    whether or not the order is complete."""
    due = [each for each in past.forecasts if each.finish.high_h < now_h]
    if not due:
        return None
    rows = (
        (
            e.finish.low_h,
            e.finish.median_h,
            e.finish.high_h,
            e.widening,
            e.actual_h if e.HasField("actual_h") else now_h,
        )
        for e in due
    )
    low_h, median_h, high_h, widening, actual_h = np.array(list(rows)).T
    error_h = actual_h - median_h
    reach = np.abs(error_h) / np.maximum(np.where(error_h > 0, high_h - median_h, median_h - low_h), LEAST_WIDTH_H)
    # Forecasts of one moment err together, and so do those of one order.
    occasions = min(len({each.made_h for each in due}), len({each.order for each in due}))
    needed = np.clip(np.quantile(reach * widening, COVERAGE, method="weibull"), *WIDENING)
    return ForecastScore(
        forecasts=len(due),
        coverage=float((reach <= 1).mean()),
        error_h=float(np.abs(error_h).mean()),
        bias_h=float(error_h.mean()),
        widening=float(needed ** (occasions / (occasions + PRIOR_OCCASIONS))),
    )


def _is_due_again(last: PastForecast, now_h: float) -> bool:
    return now_h >= last.made_h + max(1, (last.finish.median_h - last.made_h) / 2)


def _finishes_h(situation: Situation, orders: Iterable[str]) -> Mapping[str, float]:
    book, found = situation.book, {}
    for name in filter(book.orders.__contains__, orders):
        loads = [load for load in book.orders[name].loads if situation.actuals.get(load) or book.route_of.get(load)]
        if loads and all(map(situation.is_finished, loads)):
            ends = ((situation.actuals[load], book.route_of[load]) for load in loads)
            found[name] = hours(max(own[-1].end_s + route[len(own) - 1].settle_s for own, route in ends))
    return found
