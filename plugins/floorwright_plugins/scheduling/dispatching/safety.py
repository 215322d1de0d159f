"""Keeps dispatching out of deadlock, by the banker's algorithm (Dijkstra).

A move is safe if afterwards the loads in the plant could all be finished, one after another. The test is made on a
ledger that knows who holds what, but no times. Trials are undone from a log.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.standing import Standing

LOG_SIZE, CROWDED, INSIDE = range(3)
"""The first words of the ledger. CROWDED is set by a move that takes room in a buffer which others may need."""


class Ledger(NamedTuple):
    words: Ints
    log: Ints
    sharers: Ints
    """By pool: how many stations have it as their buffer."""
    free: int
    """Where the count of free units of each pool begins in `words`."""
    holder: int
    """By station: the load that may block it."""
    upcoming: int
    """By load: its next step."""
    place: int
    """By load: the station that it may block, or that station's index less the number of stations and 1 once it is in
    the station's buffer."""
    inside: int
    """The loads that have begun and are not finished."""


def can_deadlock(shop: Shop) -> bool:
    """Only if a load may wait for one thing while it holds another."""
    takes_later = (shop.steps["first_give"] > shop.steps["first_take"]) & (shop.steps["previous"] != NONE)
    return bool(takes_later.any() or (shop.stations["buffer"] != NONE).any())


def open_ledger(shop: Shop, standing: Standing, state: State) -> Ledger:
    loads, stations, load_of = shop.loads, len(shop.stations), shop.steps["load"]
    occupant = state.stations["occupant"]
    place = np.full(len(loads), NONE)
    place[load_of[occupant[occupant != NONE]]] = np.flatnonzero(occupant != NONE)
    buffered = np.flatnonzero(standing.buffered_in != NONE)
    place[load_of[buffered]] = state.times["station"][buffered] - stations - 1
    begun = np.flatnonzero((loads["open_step"] > loads["first_step"]) & (loads["open_step"] < loads["end_step"]))
    parts = [
        np.array([0, 0, len(begun)]),
        state.pools["size"] - state.pools["debt"],
        np.where(occupant == NONE, NONE, load_of[occupant]),
        loads["open_step"],
        place,
        np.pad(begun, (0, len(loads) - len(begun))),
    ]
    buffers = shop.stations["buffer"]
    entries = 10 * len(shop.steps) + len(shop.uses) if can_deadlock(shop) else 0
    return Ledger(
        np.concatenate(parts).astype(np.int64),
        np.zeros((entries, 2), np.int64),
        np.bincount(buffers[buffers != NONE], minlength=len(shop.pools)),
        *np.cumsum([len(part) for part in parts[:-1]]).tolist(),
    )


@inner_kernel
def _write(ledger: Ledger, word: int, value: int) -> None:
    size = ledger.words[LOG_SIZE]
    ledger.log[size, 0], ledger.log[size, 1] = word, ledger.words[word]
    ledger.words[LOG_SIZE], ledger.words[word] = size + 1, value


@inner_kernel
def _add_units(ledger: Ledger, pool: int, units: int) -> None:
    _write(ledger, ledger.free + pool, ledger.words[ledger.free + pool] + units)


@inner_kernel
def undo(ledger: Ledger, size: int) -> None:
    for entry in range(ledger.words[LOG_SIZE] - 1, size - 1, -1):
        ledger.words[ledger.log[entry, 0]] = ledger.log[entry, 1]
    ledger.words[LOG_SIZE] = size


@inner_kernel
def move(shop: Shop, ledger: Ledger, step: int, station: int, joins: bool, enters: bool) -> None:
    """Of a batch, only the first load is known to block the station. One that `enters` is listed as inside."""
    own, words, stations = shop.steps[step], ledger.words, len(shop.stations)
    buffer, holder, place = (
        shop.stations[station].buffer,
        words[ledger.holder + station],
        words[ledger.place + own.load],
    )
    if holder != NONE and holder != own.load and not joins:
        _add_units(ledger, buffer, -1)
        _write(ledger, ledger.place + holder, station - stations - 1)
        if words[ledger.free + buffer] < ledger.sharers[buffer] - 1:
            _write(ledger, CROWDED, 1)
    if place > NONE:
        _write(ledger, ledger.holder + place, NONE)
    elif place < NONE:
        _add_units(ledger, shop.stations[place + stations + 1].buffer, 1)
    for use in range(own.first_take, own.end_give):
        _add_units(ledger, shop.uses[use], -1 if use < own.first_give else 1)
    stays = buffer != NONE and own.next != NONE
    stays &= not joins
    if not joins:
        _write(ledger, ledger.holder + station, own.load if stays else NONE)
    _write(ledger, ledger.place + own.load, station if stays else NONE)
    _write(ledger, ledger.upcoming + own.load, step + 1)
    if own.previous == NONE and own.next != NONE and enters:
        _write(ledger, ledger.inside + words[INSIDE], own.load)
        _write(ledger, INSIDE, words[INSIDE] + 1)


@inner_kernel
def _station_for(shop: Shop, ledger: Ledger, step: int) -> int:
    """A station that could take the step now, an empty one if there is any; or NONE."""
    own, found = shop.steps[step], NONE
    for use in range(own.first_take, own.first_give):
        if ledger.words[ledger.free + shop.uses[use]] < 1:
            return NONE
    for option in range(own.first_option, own.end_option):
        station: int = shop.options[option].station
        holder = ledger.words[ledger.holder + station]
        if holder == NONE or holder == own.load:
            return station
        if found == NONE and ledger.words[ledger.free + shop.stations[station].buffer] > 0:
            found = station
    return found


@inner_kernel
def _finish(shop: Shop, ledger: Ledger, load: int) -> bool:
    """Takes the load to its end if it can get there alone, and changes nothing if it cannot."""
    size = ledger.words[LOG_SIZE]
    for step in range(ledger.words[ledger.upcoming + load], shop.loads[load].end_step):
        station = _station_for(shop, ledger, step)
        if station == NONE:
            undo(ledger, size)
            return False
        move(shop, ledger, step, station, False, False)
    return True


@inner_kernel
def _finish_all(shop: Shop, ledger: Ledger, mover: int) -> bool:
    stuck, moved = True, True
    while stuck and moved:
        stuck, moved = False, False
        for entry in range(-1, ledger.words[INSIDE]):
            load = mover if entry < 0 else ledger.words[ledger.inside + entry]
            if ledger.words[ledger.upcoming + load] == shop.loads[load].end_step and load != mover:
                continue
            before = ledger.words[LOG_SIZE]
            if not _finish(shop, ledger, load):
                stuck = True
            elif load == mover and not ledger.words[CROWDED]:
                # The others could finish before this move, and now have all that they had then.
                return True
            moved = moved or ledger.words[LOG_SIZE] > before
    return not stuck


@inner_kernel
def is_safe(shop: Shop, ledger: Ledger, mover: int, alone: bool) -> bool:
    """Of the moves in the log, which stays as it is. `alone` says that they are all of one load."""
    size = ledger.words[LOG_SIZE]
    if not alone:
        _write(ledger, CROWDED, 1)
    safe = _finish_all(shop, ledger, mover)
    undo(ledger, size)
    return safe


@inner_kernel
def keep_moves(shop: Shop, ledger: Ledger, any_done: bool) -> None:
    words = ledger.words
    words[LOG_SIZE] = words[CROWDED] = 0
    if any_done:
        kept = 0
        for entry in range(words[INSIDE]):
            load = words[ledger.inside + kept] = words[ledger.inside + entry]
            kept += words[ledger.upcoming + load] < shop.loads[load].end_step
        words[INSIDE] = kept
