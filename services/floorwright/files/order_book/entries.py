"""What the tables say of each order, before it is put into a plant: its steps, its pieces, and whether it is open."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field

from floorwright.files.order_book.sequence import Operation, before, leave_out, link_operations, read_operations
from floorwright.files.order_book.table import Job
from floorwright.files.order_book.times import TimeReader
from floorwright.files.sheets import Row
from floorwright.files.states import STATE_NAMES, State, read_state
from floorwright.files.values import as_flag
from floorwright.model.orders import MAX_PIECES

_FLAGS = {"finished": State.FINISHED, "cancelled": State.CANCELLED, "held": State.HELD}
_LEFT_OUT = {
    State.FINISHED: "finished orders are left out",
    State.CANCELLED: "cancelled orders are left out",
    State.HELD: "orders that are on hold, or not firm, are left out",
}


@dataclass(eq=False)
class Entry:
    name: str
    head: Job | None
    """Its row in a table of orders."""
    job: Job | None
    """Its rows in a table of steps."""
    pieces: float | None = None
    state: State = State.OPEN
    steps: list[Operation] = field(default_factory=list)
    after: dict[str, None] = field(default_factory=dict)

    @property
    def jobs(self) -> list[Job]:
        return [job for job in (self.head, self.job) if job]

    @property
    def is_open(self) -> bool:
        return self.state <= State.RUNNING

    def stated(self, key: str) -> tuple[Job, Row] | None:
        """Where a value of the whole order stands."""
        for job in self.jobs:
            if key in job.table.headings and (row := job.agreed(key, job.rows, f'order "{self.name}"')):
                return job, row
        return None

    def close(self, state: State, why: str = "") -> None:
        self.state, job = state, self.jobs[0]
        job.remark(job.rows[0], why or _LEFT_OUT[state], self.name)


def read_entry(entry: Entry, times: TimeReader | None, orders: Container[str]) -> None:
    """Nothing more is asked of an order once it is known to be closed, as exports leave gaps in such rows."""
    head, job = entry.head, entry.job
    states = [_row_state(head, head.rows[0]) or State.OPEN] if head else []
    if job and "order_status" in job.table.headings:
        states += (_word(job, "order_status", row) or State.OPEN for row in job.rows)
    if (state := max(states, default=State.OPEN)) > State.RUNNING:
        entry.close(state)
        return
    if head and (pieces := _pieces(head, "quantity", head.rows[0])) is not None:
        entry.pieces = pieces
    if head and head.cell("after", head.rows[0]):
        entry.after |= dict.fromkeys(head.names("after", head.rows[0], orders))
    if job and times and entry.pieces != 0:
        _read_steps(entry, job, times, orders)
    if entry.pieces == 0:
        entry.close(State.CANCELLED, "orders with a quantity of 0 are left out")


def link_entries(entries: Mapping[str, Entry]) -> None:
    """An order follows those that go into it. It does not wait for one that is over, and is held with any other."""
    for entry in entries.values():
        if parent := _parent(entry, entries):
            parent.after[entry.name] = None
    followers: dict[str, list[Entry]] = {}
    for entry in entries.values():
        for name in entry.after:
            followers.setdefault(name, []).append(entry)
    held = [entry for entry in entries.values() if entry.state is State.HELD]
    for entry in held:
        for follower in (follower for follower in followers.get(entry.name, ()) if follower.is_open):
            follower.close(State.HELD, "orders that follow one that is on hold are left out")
            held.append(follower)
    for entry in entries.values():
        entry.after = {name: None for name in entry.after if name not in entries or entries[name].is_open}


def read_route(job: Job, times: TimeReader) -> list[Operation]:
    """Of a product."""
    steps = read_operations(job, job.rows)
    link_operations(job, steps, ())
    for step in steps:
        step.times = times.of_rows(job, step.rows)
    return steps


def _parent(entry: Entry, entries: Mapping[str, Entry]) -> Entry | None:
    job, stated = entry.jobs[-1], entry.stated("parent")
    name = stated[0].text("parent", stated[1]) if stated else ""
    if job.table.divider and job.table.divider.column.key == "assembly":
        name = job.whole if name in ("", "0") else f"{job.whole}/{name}"
    elif name and name not in entries and name != "0":
        job.remark(job.rows[0], "these orders go into one that is not listed", entry.name)
    return entries.get(name) if name != entry.name else None


def _read_steps(entry: Entry, job: Job, times: TimeReader, orders: Container[str]) -> None:
    has_states = job.table.has_states
    states = {row[0]: _row_state(job, row) for row in job.rows} if has_states else {}
    if states and all(state and state > State.RUNNING for state in states.values()):
        entry.close(next(state for state in (State.HELD, State.FINISHED, State.CANCELLED) if state in states.values()))
        return
    steps = read_operations(job, job.table.of_steps(job.rows))
    entry.after |= dict.fromkeys(link_operations(job, steps, orders))
    _count_pieces(entry, job, steps)
    if has_states:
        if len(steps) > 1 and set(states.values()) == {State.RUNNING}:  # that is said of the order
            states = dict.fromkeys(states, State.OPEN)
        for step in steps:
            step.state = _step_state(job, step, states, entry.pieces)
    for step in steps:
        if not has_states or step.is_open or (step.state is State.FINISHED and job.table.is_whole(step.rows[0])):
            step.times = times.of_rows(job, step.rows)
    gone = set(_gone(job, steps)) if has_states or entry.pieces is not None else set()
    entry.steps = leave_out(steps, gone) if gone else steps
    if entry.pieces != 0 and all(step.state is State.FINISHED for step in entry.steps):
        entry.close(State.HELD if any(step.state is State.HELD for step in steps) else State.FINISHED)


def _gone(job: Job, steps: list[Operation]) -> Iterator[Operation]:
    held = {step for step in steps if step.state is State.HELD}
    while held and (more := {s for n, s in enumerate(steps) if s not in held and held.intersection(before(steps, n))}):
        held |= more
    for step in steps:
        why = ""
        if step.state is State.FINISHED:
            job.remark(step.rows[0], "finished steps are not planned again", f"{job.name}: {step.id}")
            if not step.times:
                yield step
        elif step.state is State.CANCELLED:
            why = "cancelled steps are left out"
        elif step in held:
            why = "steps that are on hold are left out, with those that follow them"
        elif step.pieces == 0 and any(other.pieces != 0 for other in steps):
            why = "steps with a quantity of 0 are left out"
        if why:
            job.remark(step.rows[0], why, f"{job.name}: {step.id}")
            yield step


def _count_pieces(entry: Entry, job: Job, steps: list[Operation]) -> None:
    """Where the steps differ, the order is for as many pieces as its last step."""
    headings = job.table.headings
    if "quantity" not in headings and "step_quantity" not in headings:
        return
    listed = {_pieces(job, "quantity", row) for row in job.rows} - {None}
    if entry.pieces is None and len(listed) == 1:
        (entry.pieces,) = listed
    for step in steps:
        for key in ("quantity", "step_quantity"):
            if key in headings and (row := job.agreed(key, step.rows, f'step "{step.id}"')):
                step.pieces = _pieces(job, key, row)
    stated = [step.pieces for step in steps if step.pieces is not None]
    if stated and not any(stated) and entry.pieces and "step_quantity" in headings:  # the column is not kept up
        for step in steps:
            step.pieces = None
    elif stated and (entry.pieces is None or not any(stated)):
        entry.pieces = next(filter(None, reversed(stated)), 0)


def _pieces(job: Job, key: str, row: Row) -> float | None:
    pieces = job.number(key, row)
    if pieces is not None and not 0 <= pieces <= MAX_PIECES:
        job.fault(row, f"quantity {pieces:,.12g} does not fit; give a number from 0 to {MAX_PIECES:,}")
        return 1
    return pieces


def _step_state(job: Job, step: Operation, states: Mapping[int, State | None], ordered: float | None) -> State:
    """With no word of it, the state follows from the pieces that are through and from the actual times."""
    stated = {state for row in step.rows if (state := states[row[0]]) is not None}
    if len(step.rows) > 1 and (usable := [r for r in step.rows if states[r[0]] not in (State.CANCELLED, State.HELD)]):
        step.rows, stated = usable, stated - {State.CANCELLED, State.HELD}
    state, row = max(stated, default=State.OPEN), step.rows[0]
    if state > State.RUNNING:
        return state
    pieces = step.pieces if step.pieces is not None else ordered or 1
    done, scrapped = done_and_scrapped(job, row, pieces)
    if (done and done + scrapped >= pieces) or (job.moment("actual_end", row) and not done and state is State.OPEN):
        return State.FINISHED
    return State.RUNNING if not stated and job.moment("actual_start", row) else state


def done_and_scrapped(job: Job, row: Row, pieces: float) -> tuple[float, float]:
    done, scrapped = _pieces(job, "pieces_done", row), _pieces(job, "pieces_scrapped", row) or 0
    if done is None and (left := _pieces(job, "pieces_left", row)) is not None:
        done = max(0, pieces - left - scrapped)
    if done is None and (share := share_done(job, row)):
        done = round(share * max(0, pieces - scrapped), 9)
    return done or 0, scrapped


def share_done(job: Job, row: Row) -> float:
    """From 0 to 1. It is 0 where the row counts its pieces, which says more."""
    if not (cell := job.cell("percent_done", row)) or job.cell("pieces_done", row) or job.cell("pieces_left", row):
        return 0
    share = job.number("percent_done", row) or 0
    if "%" not in cell and job.table.has_fractions:
        job.remark(row, "no share that is done is above 1, so 1 is read as 100%; if it is 1%, write it so")
    elif "%" not in cell:
        share /= 100
    if not 0 <= share <= 1:
        job.fault(row, f"{share:.0%} of a step cannot be done; give from 0 to 100%")
        return 0
    if 0 < share < 1 and job.has_one_share:
        job.remark(row, "a share that every step has is taken to be the order's, and is not read", job.name)
        return 0
    return share


def _row_state(job: Job, row: Row) -> State | None:
    """None if the row does not say."""
    keys = ("status",) if job.table.lists_steps else ("status", "order_status")
    states = [state for key in keys if (state := _word(job, key, row)) is not None]
    for heading in job.table.flags:
        try:
            if (cell := heading.cell(row[1])) and as_flag(cell):
                states.append(_FLAGS[heading.column.key])
        except ValueError as error:
            job.fault(row, f"{heading.text}: {error}")
    return max(states, default=None)


def _word(job: Job, key: str, row: Row) -> State | None:
    if not job.cell(key, row):
        return None
    word = job.text(key, row)[:100]
    if (state := read_state(word, job.reading.conventions.states)) is None:
        cure = f'set --state "WORD=finished" (reading.states) for one that is not; the others are {_OTHERS}'
        job.remark(row, f"unknown states are read as open; {cure}", word)
    return state or State.OPEN


_OTHERS = ", ".join(name for name in STATE_NAMES if name != "finished")
