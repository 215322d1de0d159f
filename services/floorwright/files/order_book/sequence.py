"""Groups the rows of an order into steps, and finds which step follows which."""

import operator
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass

from floorwright.files.order_book.numbering import is_numbered, ranks_of
from floorwright.files.order_book.table import Job
from floorwright.files.order_book.times import Times
from floorwright.files.sheets import Row
from floorwright.files.states import State

_NO_STEP = ("0", "none", "n/a", "start", "end")


@dataclass(slots=True, eq=False)
class Operation:
    """A step, while it is read."""

    id: str
    rows: list[Row]
    """Several are alternatives."""
    mark: str
    """Its entry under `sequence`."""
    after: "list[Operation] | None" = None
    """None: the one before it."""
    times: Sequence[Times] = ()
    """For each row."""
    pieces: float | None = None
    state: State = State.OPEN

    @property
    def is_open(self) -> bool:
        return self.state <= State.RUNNING


def read_operations(job: Job, rows: list[Row]) -> list[Operation]:
    """In the order of their numbers if they have some, else as listed."""
    names = job.texts("step", rows)
    marks = job.texts("sequence", rows) if "sequence" in job.table.headings else []
    marks = marks if any(marks) else []
    by_mark, by_name = ranks_of(tuple(marks)) if marks else None, ranks_of(tuple(names))
    if marks and by_mark is None:
        row = next((row for row, mark in zip(rows, marks, strict=True) if not is_numbered(mark)), rows[0])
        job.fault(row, "the step's place in the sequence is not a number")
    if by_name and not marks and all(map(operator.lt, by_name, by_name[1:])):  # nearly all orders
        return [Operation(name, [row], "") for name, row in zip(names, rows, strict=True)]
    order = list(range(len(rows)))
    if by_mark and by_name:
        order.sort(key=lambda index: (by_mark[index], by_name[index]))
    elif ranks := by_mark or by_name:
        order.sort(key=ranks.__getitem__)
    elif (some := ranks_of(tuple(name for name in names if name[:1].isdigit()))) and list(some) != sorted(some):
        job.remark(rows[0], "not every step has a number, so the steps keep the order of their rows", job.name)
    if order != sorted(order):
        job.remark(rows[0], "steps are put in the order of their numbers, not of their rows", job.name)
    steps: dict[str, Operation] = {}
    at_mark: dict[tuple[str, str], Operation] = {}
    last = None
    for index in order:
        row, name, mark = rows[index], names[index], marks[index] if marks else ""
        same = at_mark.get((mark, name)) or (last if mark and last and last.mark == mark and not name else None)
        if same and (mark or (name and same is last)):
            same.rows.append(row)
            continue
        own = name or mark or str(len(steps) + 1)
        own = f"{own} {mark}" if own in steps and mark else own
        if own in steps:
            cure = "give it another name, or put the rows together if they are alternatives"
            job.fault(row, f'step "{own}" of "{job.name}" is in row {steps[own].rows[0][0]} too; {cure}')
        last = steps[own] = at_mark[mark, name] = Operation(own, [row], mark)
    return list(steps.values())


def link_operations(job: Job, steps: list[Operation], orders: Container[str]) -> list[str]:
    """Sets each step's `after`. Returns the orders that are named in place of a step."""
    headings, others = job.table.headings, []
    for key in ("after", "next"):
        for step in steps if key in headings else ():
            for row in step.rows:
                for name in job.names(key, row, {step.id for step in steps}):
                    found = _find(name, steps)
                    if not found and key == "after" and name in orders:
                        others.append(name)
                    elif not found and name.casefold() not in _NO_STEP:
                        _lacking(job, key, row, name, steps)
                    for other in found:
                        earlier, later = (other, step) if key == "after" else (step, other)
                        later.after = list(dict.fromkeys([*(later.after or ()), earlier]))
    if any(step.after for step in steps):
        _complete(job, steps)
    elif "sequence" in headings:
        _link_ties(job, steps)
    return others


def leave_out(steps: list[Operation], gone: Container[Operation]) -> list[Operation]:
    """What followed a step that is left out then follows what that one did."""

    def kept(step: Operation, seen: set[Operation]) -> list[Operation]:
        fresh = [other for other in step.after or () if other not in seen]
        seen.update(fresh)
        return [found for other in fresh for found in (kept(other, seen) if other in gone else [other])]

    rest = [step for step in steps if step not in gone]
    for step in rest:
        step.after = None if step.after is None else kept(step, set())
    return rest


def before(steps: list[Operation], position: int) -> list[Operation]:
    after = steps[position].after
    return steps[max(0, position - 1) : position] if after is None else after


def _find(name: str, steps: list[Operation]) -> list[Operation]:
    """By its name, or by its number however that is written."""
    rank = ranks_of((name,))
    tests: tuple[Callable[[Operation], bool], ...] = (
        lambda step: step.id == name,
        lambda step: step.id.casefold() == name.casefold() or step.mark == name,
        lambda step: rank is not None and rank in (ranks_of((step.id,)), ranks_of((step.mark,))) and name.isdecimal(),
    )
    return next(filter(None, ([step for step in steps if test(step)] for test in tests)), [])


def _lacking(job: Job, key: str, row: Row, name: str, steps: list[Operation]) -> None:
    """An export of open work lacks the finished steps, which have lower numbers than any that it lists."""
    ranks = ranks_of((name, *(step.mark or step.id for step in steps)))
    if key == "after" and ranks and ranks[0] < min(ranks[1:]):
        job.remark(
            row, "steps that are named as earlier ones, and not listed, count as finished", f"{job.name}: {name}"
        )
    else:
        known = ", ".join(step.id for step in steps[:12])
        message = f'"{name}" under "{job.table.headings[key].text}" is no step of "{job.name}"'
        job.fault(row, f"{message}{', and no order' * (key == 'after')}; choose from {known}")


def _complete(job: Job, steps: list[Operation]) -> None:
    """A step that names none starts a branch, if a later one joins that. Otherwise it keeps its place."""
    named = {other for step in steps for other in step.after or ()}
    for position, step in enumerate(steps):
        is_first = not position or (step.mark and step.mark == steps[0].mark)
        if step.after is None and not is_first and step not in named:
            step.after = [steps[position - 1]]
            job.remark(step.rows[0], "steps with no link to others follow the one before", f"{job.name}: {step.id}")
        step.after = step.after or []


def _link_ties(job: Job, steps: list[Operation]) -> None:
    """Steps with names of their own and the same place in the sequence run side by side."""
    levels: dict[str, list[Operation]] = {}
    for step in steps:
        levels.setdefault(step.mark, []).append(step)
    if not 1 < len(levels) < len(steps) or ranks_of(tuple(step.id for step in steps)):
        return
    earlier: list[Operation] = []
    for level in levels.values():
        for step in level:
            step.after = earlier
        earlier = level
    cure = "give them different numbers if one must follow the other"
    job.remark(
        steps[0].rows[0],
        f"steps with the same number may run at the same time; {cure}",
        job.name,
    )
