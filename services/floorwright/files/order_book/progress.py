"""Turns the states, quantities and actual times of an order's steps into its progress."""

import math

from floorwright.files.order_book.entries import done_and_scrapped, share_done
from floorwright.files.order_book.sequence import Operation, before
from floorwright.files.order_book.stations import Stations
from floorwright.files.order_book.table import Job
from floorwright.files.order_book.times import TimeReader
from floorwright.files.states import State
from floorwright.files.values import as_flag, is_flag
from floorwright.v1 import production_pb2 as pb

_WAITING = (
    "a station runs one step, and a load is on one station, so these steps in progress wait for their turn with what "
    "is left of them"
)


class ProgressWriter:
    def __init__(self, times: TimeReader, stations: Stations) -> None:
        self._times, self._stations = times, stations

    def write(self, job: Job, steps: list[Operation], ordered: float, order: pb.Order, path: str) -> None:
        count = pieces = math.ceil(ordered)
        are_alike = all(step.pieces in (None, ordered) for step in steps)
        behind: set[Operation] = set()
        """Those that are unfinished, or follow one that is."""
        for position, step in enumerate(steps):
            row, own = step.rows[0], step.pieces or ordered
            done, scrapped = done_and_scrapped(job, row, own)
            share = share_done(job, row) if step.is_open else 0
            if not are_alike:  # each step's own quantity allows for scrap already
                done, scrapped = (done + scrapped) * count / own, 0
            elif share:  # of the pieces that reach the step
                done = round(share * max(0, pieces - scrapped), 9)
            lost = min(int(scrapped), pieces)
            if step.is_open and done and done + lost >= pieces:
                step.state = State.FINISHED
                job.remark(row, "finished steps are not planned again", f"{job.name}: {step.id}")
            is_behind, name = not behind.isdisjoint(before(steps, position)), f"{job.name}: {step.id}"
            if is_behind or step.state is not State.FINISHED:
                behind.add(step)
            place = f"{path}.progress[{len(order.progress)}]"
            entry = order.progress.add(step=step.id, pieces_scrapped=lost)
            if step.state is State.FINISHED:
                self._finished(job, step, entry, place, is_behind)
            elif not pieces:
                job.remark(row, "every piece is scrapped before these steps, so they are left out", name)
            else:
                entry.pieces_done = int(done)
                is_one_load = (order.lot_size or 1) >= count
                if share and done % 1 and is_one_load and len(step.times) == 1:  # part of a piece
                    per_lot_h, per_piece_h = step.times[0].for_lot(own, count, count)
                    entry.remaining_h = (1 - share) * ((per_lot_h or 0) + (per_piece_h or 0) * (pieces - lost))
                self._unfinished(job, step, entry, place, is_behind, is_one_load)
            pieces -= lost
            if len(entry.ListFields()) == 1:
                del order.progress[-1]
            else:
                job.reading.places[place] = job.sheet.at(row[0])

    def _finished(self, job: Job, step: Operation, entry: pb.StepProgress, path: str, is_behind: bool) -> None:
        row, entry.state = step.rows[0], pb.PROGRESS_STATE_FINISHED
        if is_behind:
            job.remark(row, "these steps are finished, and earlier ones are still planned", f"{job.name}: {step.id}")
        elif job.moment("actual_end", row):
            names = self._stations.of(job, row)
            if len(names) == 1 or job.cell("settle_h", row) or job.cell("max_wait_h", row):
                entry.station = self._stations.first_of(names)
                for key in filter(job.table.headings.__contains__, ("actual_start", "actual_end")):
                    job.put(entry, job.table.headings[key], row, path)

    def _unfinished(
        self, job: Job, step: Operation, entry: pb.StepProgress, path: str, is_behind: bool, is_one_load: bool
    ) -> None:
        row, headings, name = step.rows[0], job.table.headings, f"{job.name}: {step.id}"
        if remaining_h := self._times.hours(job, "remaining", row):
            if is_one_load:
                entry.remaining_h = remaining_h
            else:
                job.remark(row, "the time that is left counts only in an order of one lot, and is not read here", name)
        pin = job.cell("pinned", row)
        if step.state is State.RUNNING:
            names = [station for own in step.rows for station in self._stations.of(job, own)]
            if is_behind or not (station := self._stations.occupy(names)):
                job.remark(row, _WAITING, name)
                return
            entry.state, entry.station = pb.PROGRESS_STATE_RUNNING, station
            if "actual_start" in headings:
                job.put(entry, headings["actual_start"], row, path)
        elif pin and (as_flag(pin) if is_flag(pin) and not headings["pinned"].unit else job.moment("pinned", row)):
            key = "start" if is_flag(pin) and not headings["pinned"].unit else "pinned"
            names = self._stations.of(job, row)
            entry.state = pb.PROGRESS_STATE_PINNED
            entry.station = self._stations.first_of(names) if len(names) == 1 else ""
            if key in headings:
                job.put(entry, headings[key], row, path)
