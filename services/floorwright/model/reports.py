"""What an order says of its own progress, shared out among its loads."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from floorwright.model.routes import Route
from floorwright.model.units import MAX_HOURS
from floorwright.model.validation import Faults
from floorwright.v1 import production_pb2 as pb


class Report(NamedTuple):
    """A step that has started, or is pinned."""

    step: int
    station: int
    start_s: int
    end_s: int | None
    """None if it is still to be worked out from the step's duration."""
    pinned: bool = False
    whole: bool = False
    """Whether that duration includes what has been done since `start_s`."""


class Status(NamedTuple):
    """Of one step of one load."""

    path: str = ""
    state: int = pb.PROGRESS_STATE_OPEN
    station: str = ""
    start_s: int | None = None
    end_s: int | None = None
    remaining_s: int | None = None
    done: int = 0
    scrapped: int = 0

    @property
    def finished(self) -> bool:
        return self.state == pb.PROGRESS_STATE_FINISHED

    @property
    def running(self) -> bool:
        return self.state == pb.PROGRESS_STATE_RUNNING

    @property
    def pinned(self) -> bool:
        return self.state == pb.PROGRESS_STATE_PINNED


OPEN = Status()
Statuses = dict[str, dict[str, Status]]
"""By load and step."""


def read_statuses(path: str, order: pb.Order, route: Route, loads: Mapping[str, int], faults: Faults) -> Statuses:
    """`loads` gives the pieces of each. Names of loads and their steps are checked as they are used."""
    statuses: Statuses = {}
    shared: dict[int, Status] = {}
    for number, entry in enumerate(order.progress):
        status = _status(f"{path}.progress[{number}]", entry, faults)
        if entry.load:
            own, key = statuses.setdefault(entry.load, {}), entry.step
            is_new = own.setdefault(key, status) is status
        elif (position := faults.lookup(f"{status.path}.step", "step", entry.step, route.positions)) is not None:
            is_new = shared.setdefault(position, status) is status
        else:
            continue
        if not is_new:
            faults.add(status.path, f'step "{entry.step}" is listed twice; remove one')
    for strand in route.strands:
        pieces = dict(loads)
        for position in filter(shared.__contains__, strand):
            for load, status in _share_out(shared[position], pieces, faults):
                statuses.setdefault(load, {}).setdefault(route.steps[position].id, status)
    return statuses


def _share_out(status: Status, pieces: dict[str, int], faults: Faults) -> Sequence[tuple[str, Status]]:
    """Takes the scrap off `pieces`. The scrap of a finished step is that of the last loads."""
    done, scrapped, is_first, shares = status.done, status.scrapped, True, []
    if done + scrapped > sum(pieces.values()):
        cure = "correct them, or the quantity"
        faults.add(status.path, f"{done + scrapped} pieces are done or scrapped, of {sum(pieces.values())}; {cure}")
    if status.finished:
        done = sum(pieces.values()) - scrapped
    for load, count in pieces.items():
        own_done = min(max(0, done), count)
        own_scrapped = min(scrapped, count - own_done)
        done, scrapped, pieces[load] = done - own_done, scrapped - own_scrapped, count - own_scrapped
        if status.finished:
            own = status
        elif own_done + own_scrapped == count:
            own = Status(status.path, pb.PROGRESS_STATE_FINISHED)
        else:
            own, is_first = status if is_first else Status(status.path), False
        shares.append((load, own._replace(done=own_done, scrapped=own_scrapped)))
    return shares


def _status(path: str, entry: pb.StepProgress, faults: Faults) -> Status:
    start_s, end_s, remaining_s = (
        faults.time(f"{path}.{name}", getattr(entry, name), low_h) if entry.HasField(name) else None
        for name, low_h in (("start_h", -MAX_HOURS), ("end_h", -MAX_HOURS), ("remaining_h", 0))
    )
    faults.time(f"{path}.delayed_h", entry.delayed_h)
    state = entry.state or pb.PROGRESS_STATE_OPEN
    status = Status(path, state, entry.station, start_s, end_s, remaining_s, entry.pieces_done, entry.pieces_scrapped)
    later = "set start_time to when the list was made"
    if state not in pb.ProgressState.values():
        faults.add(f"{path}.state", f"{state} is unknown; choose open, running, finished or pinned")
    elif status.pinned and (start_s is None or start_s < 0):
        faults.add(f"{path}.start_h", "a pinned step needs a start at hour 0 or later; give one")
    elif (status.running or status.finished) and (start_s or 0) > 0:
        faults.add(f"{path}.start_h", f"the step has started, but after hour 0; {later}")
    elif status.finished and (end_s or 0) > 0:
        faults.add(f"{path}.end_h", f"the step is finished, but after hour 0; {later}")
    elif start_s is not None and end_s is not None and end_s < start_s:
        faults.add(f"{path}.end_h", "the step ends before it starts; correct it")
    elif state == pb.PROGRESS_STATE_OPEN and (start_s is not None or end_s is not None):
        faults.add(f"{path}.state", "the step has times but is open; choose running, finished or pinned")
    return status
