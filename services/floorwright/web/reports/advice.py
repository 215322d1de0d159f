"""The section on what to buy."""

from floorwright.presentation.advice import options_of, overview, paragraphs
from floorwright.v1.advice_pb2 import ADVICE_GOAL_ON_TIME, Advice
from floorwright.web.drawings.charts import Mark, front_chart
from floorwright.web.reports.section import Drawing, Listing, Section

KEY = (
    'Evidence says how sure a gain is. "Proved": with less, no schedule can be as good. "Measured": with less, '
    'repeated searches stayed clearly behind. "Unclear": the difference may be luck in the search.'
)


def section(advice: Advice) -> Section:
    (_, today), *parts = paragraphs(advice)
    options, table = options_of(advice), overview(advice)
    chosen = next(n for n, option in enumerate(options) if option.purchases == advice.recommended.purchases)
    caption = "Each option is better than all cheaper ones" if advice.front else "What one more of each would gain"
    return Section(
        "What to buy",
        [
            *(text for title, text in parts if title != "note"),
            f"Today, with nothing bought: {today[0].lower()}{today[1:]}",
        ],
        drawings=_front(advice, chosen),
        listings=[Listing(caption, table.columns, [list(map(str, row)) for row in table.rows], [chosen])],
        assumptions=[*(text for title, text in parts if title == "note"), KEY],
        search=f"{advice.tried:,} sets of purchases were scheduled in {advice.elapsed_s:.1f} s.",
        look="verdict",
    )


def _front(advice: Advice, chosen: int) -> list[Drawing]:
    options, on_time = [option for option in advice.front if not option.reason], advice.goal == ADVICE_GOAL_ON_TIME
    if len(options) < 2:
        return []
    is_weighted = any(abs(option.tardiness_cost - option.late_h) > 1e-6 for option in options)
    name = "Done after (h)" if not on_time else "Lateness (weighted h)" if is_weighted else "Late (h)"
    marks = [Mark(option.cost, option.tardiness_cost if on_time else option.makespan_h) for option in options]
    chart = front_chart(marks, ("Cost", name), "purchases", chosen - (len(advice.front) - len(options)))
    return [Drawing("What each sum of money achieves.", chart)]
