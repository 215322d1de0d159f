"""The tables that compiled code works on. Times are seconds; NONE stands for a missing index or time."""

from typing import NamedTuple

from floorwright.sdk import Floats, Ints
from floorwright_plugins.scheduling.shop.records import Table, record

NONE = -1
BUCKET_BITS = 13

MAKESPAN, TARDINESS, EARLINESS, FLOW_TIME, IDLE_TIME, SETUP_TIME, CHANGE, REASSIGNMENT = range(8)
OVERWAIT, WAITING, LATE_LOADS, SLIP, SLACKNESS = range(8, 13)
"""Places in `State.totals`. After the objective's terms: how long loads wait between their steps; the rates of the
loads that are late; by how much pins, longest waits and forbidden changeovers are missed, which makes a schedule
invalid; and the sum of all steps' ends, which shows that a schedule has got tighter before any term does."""
TOTALS = SLACKNESS + 1

STEP = record(
    "load previous next first_option end_option settle on_station attendance family "
    "first_take first_give end_give first_arc end_arc first_out end_out earliest pin carried run_before run_after "
    "previous_start previous_station recipe shortest remaining tail"
)
"""`Shop.uses[first_take:first_give]` are the pools that it takes from, and `[first_give:end_give]` those it gives
back to. `carried` is when a load that is already on its way arrives. `remaining` is the least time from its start
until its load is complete, and `tail` until all that waits for it is."""
ARC = record("source target longest delivers")
"""Only those that a route does not imply: links between loads, and longest waits."""
LOAD = record("first_step open_step end_step release due due_from needed size", "late_rate early_rate priority urgency")
"""`open_step` is the first that has not started. `needed` and `urgency` include those of the loads that wait for it."""
OPTION = record("station duration clock setup team first_need end_need")
"""A station and a team that can do a step. `setup` is the step's own."""
NEED = record("pool size")
CLOCK = record("calendar first_down end_down")
STATION = record("calendar buffer setups setup_clock setter batch capacity room")
"""`buffer` and `setter` are pools. `batch` is its row in `State.batches`."""
POOL = record("offset mask")
"""Where its ring is in `State.units`."""
PERIOD = record("begins ends")
PLANT = record("now vehicles transport has_setups horizon grid")
"""`vehicles` is 0 if there are as many as are needed. Every time in the problem is a multiple of `grid`."""


class Shop(NamedTuple):
    """What never changes. Tools, crews, buffers and the cap on work in progress are all pools of units."""

    plant: Table
    steps: Table
    arcs: Table
    """In order of target."""
    outs: Ints
    """The arcs' targets, in order of source."""
    loads: Table
    options: Table
    """Those of one step are in order of station."""
    needs: Table
    stations: Table
    pools: Table
    uses: Ints
    clocks: Table
    windows: Table
    """The working time of one calendar after another, each ending with a window at NEVER."""
    buckets: Ints
    """By calendar and time >> BUCKET_BITS: a window at or before the one that holds that time."""
    downs: Table
    setups: Ints
    """A forbidden changeover has the complement of its time."""
    travel: Ints
    """Empty and loaded, by origin and destination."""


STATION_STATE = record("free done family occupant gone expects")
"""At a station with a buffer, `occupant` is the step whose load stays until another needs the station, or until it
is `gone` to its next step: NEVER while that is not placed. `expects` is the next step of a run that has begun."""
BATCH_STATE = record("lead start members size staying")
"""The last batch on a station. `lead` is its first step, or NONE if no other may join; `staying` counts its loads
whose next steps are not placed."""
POOL_STATE = record("head size debt")
"""The ring holds, in rising order, when each unit that no load holds is free. `debt` counts units that a running
plant has in use beyond what exists."""
VEHICLE_STATE = record("place free")
TIMES = record("option station start end settled vehicle pickup arrival supplied evicted evicts lead turn pull epoch")
"""By step. `supplied` is when its components have arrived. `evicted` is when its load had to leave for the buffer;
`evicts` is the step whose load it made leave. `lead` stands for its batch, and `turn` is its place in the order of
placing. It does not start before `pull`, which was set in the evaluation `epoch`."""
NOTES = record("setup_start delivery_vehicle delivery")
"""By step: what only a written schedule needs. No search reads it, so none need keep it in order."""


class State(NamedTuple):
    """The shop after some steps have been placed. The five tables are views of `words`, so one copy saves them."""

    words: Ints
    stations: Table
    batches: Table
    pools: Table
    vehicles: Table
    units: Ints
    totals: Floats
    times: Table
    notes: Table
