"""Advice on what to buy, in words and as tables."""

from collections.abc import Iterator
from typing import Any

from floorwright.presentation.results import Table
from floorwright.presentation.wording import count, number

ON_TIME, THROUGHPUT, SOONER = 1, 2, 3
PROVED, MEASURED, UNCLEAR, NO_GAIN = 1, 2, 3, 4
SHIFT, OVERTIME = 5, 6
"""Values of the enums in advice.proto, which would take too long to import for every command."""
EVIDENCE = {PROVED: "proved", MEASURED: "measured", UNCLEAR: "unclear", NO_GAIN: "no gain"}


def bought(option: Any) -> str:
    *most, last = [purchase.description for purchase in option.purchases] or ["nothing"]
    return f"{', '.join(most)} and {last}" if most else last


def options_of(advice: Any) -> list[Any]:
    """Today first."""
    return list(advice.front) or [advice.today, *advice.ranking]


def paragraphs(advice: Any) -> list[tuple[str, str]]:
    """The answer for a manager: each text with its title."""
    parts = [("today", _today(advice)), ("advice", headline(advice))]
    if advice.recommended.purchases:
        parts += [("", text) for text in _assurance(advice, advice.recommended)]
    return [*parts, *(("note", text) for text in (*_caveats(advice), *advice.notes))]


def headline(advice: Any) -> str:
    best, is_priced = advice.recommended, bool(advice.front)
    if not best.purchases:
        if is_priced and best.meets_goal:
            return "Nothing needs to be bought." + " The table shows what finishing sooner would cost." * (
                len(advice.front) > 1
            )
        return f"None of the purchases {'offered' if is_priced else 'tried'} brings a clear gain."
    if not is_priced:
        lead = "No single purchase helps. What does is" if len(best.purchases) > 1 else "The greatest gain comes from"
        return f"{lead} {bought(best)}. Then {_outcome(advice, best)}."
    if best.meets_goal:
        return f"Add {bought(best)}, for {number(best.cost)}. Then {_outcome(advice, best)}."
    return (
        f"No set of purchases was found that meets the goal. The nearest is {bought(best)}, for {number(best.cost)}. "
        f"Then {_outcome(advice, best)}."
    )


def overview(advice: Any) -> Table:
    """The options as people read them."""
    options, on_time = options_of(advice), advice.goal == ON_TIME
    columns: dict[str, list[str]] = {"Purchases": [bought(option) for option in options]}

    def add(title: str, texts: list[str]) -> None:
        shown = (not own.reason and (advice.front or own.evidence < UNCLEAR) for own in options)
        columns[title] = [text if is_shown else "" for text, is_shown in zip(texts, shown, strict=True)]

    if advice.front:
        columns["Cost"] = [number(option.cost) for option in options]
    if on_time:
        add("Late orders", [f"{option.late_orders:,}" for option in options])
        add("Late (h)", [number(option.late_h) for option in options])
        if any(abs(option.tardiness_cost - option.late_h) > 1e-6 for option in options):
            add("Tardiness cost", [number(option.tardiness_cost) for option in options])
    else:
        add("Done after (h)", [number(option.makespan_h) for option in options])
        add("Pieces a day", [number(option.throughput_per_day) for option in options])
    if advice.ranking:
        gains = [number(option.gain) if option.gain else "" for option in options]
        add("Gain" if "Tardiness cost" in columns else "Gain (h)", gains)
    columns["Evidence"] = ["no schedule" if option.reason else EVIDENCE.get(option.evidence, "") for option in options]
    if any(option.confirmation.runs for option in options):
        columns["Simulated"] = [_simulated(advice, option.confirmation) for option in options]
    return Table(list(columns), list(zip(*columns.values(), strict=True)))


def table(advice: Any) -> Table:
    """The options for a spreadsheet."""
    figures = "late_orders", "late_h", "tardiness_cost", "makespan_h", "throughput_per_day", "gain"
    simulated = "goal_chance", "gain_low_h", "gain_high_h"
    rows = [
        (
            bought(option),
            option.cost if advice.front else None,
            *(None if option.reason else getattr(option, name) for name in figures),
            EVIDENCE.get(option.evidence, ""),
            int(option.meets_goal),
            int(option.purchases == advice.recommended.purchases),
            *(getattr(option.confirmation, name) if option.confirmation.runs else None for name in simulated),
        )
        for option in options_of(advice)
    ]
    return Table(("purchases", "cost", *figures, "evidence", "meets_goal", "recommended", *simulated), rows)


def _today(advice: Any) -> str:
    if advice.today.reason:
        return f"There is no schedule: {advice.today.reason}."
    wanted = f" The goal is {number(advice.throughput_per_day)}." * (advice.goal == THROUGHPUT)
    outcome = _outcome(advice, advice.today)
    if advice.goal == SOONER:
        return f"No order has to be late, so purchases are judged by speed. In the best schedule found, {outcome}."
    return f"In the best schedule found, {outcome}.{wanted}"


def _outcome(advice: Any, option: Any) -> str:
    if advice.goal != ON_TIME:
        pieces = number(option.throughput_per_day)
        return f"all orders are done after {number(option.makespan_h)} h, which is {pieces} pieces a day"
    if not option.late_orders:
        return "every order is on time"
    several = option.late_orders > 1
    late = f"{count(option.late_orders, 'order')} {'are' if several else 'is'} late"
    return f"{late}, by {number(option.late_h)} h{' in all' * several}"


def _assurance(advice: Any, option: Any) -> Iterator[str]:
    rival = "with any one purchase less" if advice.front else "without it"
    yield {
        PROVED: f"It is proved that no schedule is as good {rival}.",
        MEASURED: f"Repeated searches {rival} all stayed clearly behind.",
    }.get(option.evidence, "It is not sure that all of this is needed: a longer search may do with less.")
    if not (runs := option.confirmation).runs:
        return
    text = f"In {runs.runs:,} simulated runs with varying times, "
    if advice.goal != SOONER and option.meets_goal:
        text += f"{runs.goal_chance:.0%} met the goal, and "
    if not advice.today.confirmation.runs:
        yield f"{text}the orders were done after {number(runs.makespan_h)} h on average."
    elif runs.gain_low_h > 0:
        what = "of lateness" if advice.goal == ON_TIME else "until the last order"
        spread = f"95% interval: {number(runs.gain_low_h)} to {number(runs.gain_high_h)} h"
        yield f"{text}it saved {number(runs.gain_h)} h {what} on average ({spread})."
    else:
        yield f"{text}it was not clearly better than today. Do not count on this gain."


def _simulated(advice: Any, runs: Any) -> str:
    if not runs.runs:
        return ""
    if advice.goal == ON_TIME:
        return f"{number(runs.late_h)} h late; {runs.goal_chance:.0%} of runs on time"
    reach = f"; {runs.goal_chance:.0%} of runs reach it" if advice.goal == THROUGHPUT else ""
    return f"{number(runs.makespan_h)} h{reach}"


def _caveats(advice: Any) -> Iterator[str]:
    if not advice.complete:
        missed = "a cheaper set may exist" if advice.front else "some things were not tried"
        yield f"The time ran out after {count(advice.tried, 'option')}, so {missed}; raise the time limit to go on."
    if any(purchase.kind in (SHIFT, OVERTIME) for option in advice.front for purchase in option.purchases):
        yield f"Shifts and overtime are paid for each working day of the first {number(advice.period_h / 24)} days."
    if advice.goal == THROUGHPUT and (late := advice.recommended.late_orders):
        yield f"The schedule for this throughput has {count(late, 'late order')}."
