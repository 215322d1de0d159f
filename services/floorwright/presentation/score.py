"""The twin's score of its earlier forecasts, in words."""

from floorwright.presentation.wording import count, number
from floorwright.v1.forecast_pb2 import ForecastScore

NOTICEABLE = 0.05


def describe_score(score: ForecastScore) -> str:
    if not score.forecasts:
        return "No earlier forecast has come due yet."
    said = (
        f"Of {count(score.forecasts, 'earlier forecast')}, {score.coverage:.0%} held (the aim is 90%). "
        f"They were off by {number(round(score.error_h, 1))} h on average."
    )
    if abs(score.widening - 1) < NOTICEABLE:
        return said
    return f"{said} Intervals are now {abs(score.widening - 1):.0%} {'wider' if score.widening > 1 else 'narrower'}."
