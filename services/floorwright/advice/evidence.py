"""Tells a gain from the noise of the search.

The schedule of the richer basket has passed the checker, so its value is a fact. What is in doubt is whether the
poorer basket could do as well with more luck. So it is the poorer one that is searched again: from the richer one's
own schedule, and several times from nothing. The gain counts if it is then still larger than those searches differ.
"""

import math
from collections.abc import Iterable, Sequence

from floorwright.advice.trials import TOLERANCE, Task, Trial, Trials
from floorwright.v1 import advice_pb2 as pb

REPEATS = 3
LEAST_GAIN = 0.005
"""Searches that agree may all be caught in the same way, so a smaller share of the value counts only if proved."""


def noise(trial: Trial) -> float | None:
    """How far the worst of the longest fresh searches is from the best of all. None if there were too few."""
    if trial.is_optimal:
        return 0
    levels = [level for level, values in trial.fresh.items() if len(values) >= REPEATS]
    if not levels:
        return None
    return max(trial.fresh[max(levels)]) - trial.value if trial.value < math.inf else 0


def judge(richer: Trial, poorer: Trial) -> pb.Evidence:
    if richer.value >= poorer.value - TOLERANCE:
        return pb.EVIDENCE_NO_GAIN
    if richer.value < poorer.bound - TOLERANCE:
        return pb.EVIDENCE_PROVED
    spread = noise(poorer)
    is_clear = spread is not None and richer.value < min(
        poorer.value - spread - TOLERANCE, (1 - LEAST_GAIN) * poorer.value
    )
    if not (is_clear and _has_tried(poorer, richer)):
        return pb.EVIDENCE_UNCLEAR
    return pb.EVIDENCE_MEASURED


def is_real(evidence: pb.Evidence) -> bool:
    return evidence in (pb.EVIDENCE_PROVED, pb.EVIDENCE_MEASURED)


def weakest(evidence: Iterable[pb.Evidence]) -> pb.Evidence:
    return max(evidence, default=pb.EVIDENCE_UNSPECIFIED)


def is_settled(richer: Trial, poorer: Trial) -> bool:
    """Whether `challenge` has nothing to add."""
    return not _tasks([(richer, poorer)])


def challenge(trials: Trials, pairs: Sequence[tuple[Trial, Trial]]) -> bool:
    """Gives the second of each pair its chance to catch up with the first. Returns whether anything was searched."""
    has_searched = False
    while tasks := _tasks(pairs)[: trials.at_once]:
        trials.run(tasks)
        has_searched = True
    return has_searched


def look_closer(trials: Trials, pairs: Sequence[tuple[Trial, Trial]]) -> bool:
    """Repeats with longer searches the first test that was unclear. Returns whether there was one."""
    for level in range(1, trials.levels):
        for richer, poorer in pairs:
            if level not in poorer.fresh and judge(richer, poorer) == pb.EVIDENCE_UNCLEAR:
                trials.run([Task(poorer.basket, richer, level), *[Task(poorer.basket, None, level)] * REPEATS])
                return True
    return False


def _tasks(pairs: Sequence[tuple[Trial, Trial]]) -> list[Task]:
    tasks, repeated = [], set()
    for richer, poorer in pairs:
        if poorer.is_optimal or richer.value >= poorer.value - TOLERANCE:
            continue
        if not _has_tried(poorer, richer):
            tasks.append(Task(poorer.basket, richer))
        if poorer.basket not in repeated and richer.value >= poorer.bound - TOLERANCE:
            repeated.add(poorer.basket)
            tasks += [Task(poorer.basket)] * (REPEATS - len(poorer.fresh.get(0, ())))
    return tasks


def _has_tried(poorer: Trial, richer: Trial) -> bool:
    return (richer.basket, richer.value) in poorer.starts
