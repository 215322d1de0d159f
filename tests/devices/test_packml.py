import pytest

from tests.devices.hearing import complaints, message, station, work
from tests.twin.rig import instant

IDLE, EXECUTE, ABORTED, HELD, COMPLETE = 4, 6, 9, 11, 17


@pytest.fixture
def line(rig_of):
    return lambda **source: rig_of(sources=[{"decoder": "packml", "topics": ["plc/+/status"], **source}])


def state(value, time_h, retained=False, device="saw-1", **fields):
    return message(f"plc/{device}/status", {"StateCurrent": value, "timestamp": instant(time_h), **fields}, retained)


def steps(rig):
    return [entry[1:] for entry in work(rig)]


def test_execute_starts_the_planned_step_and_complete_finishes_it(line):
    rig = line()
    rig.hear(state(IDLE, 0), state(3, 0), state(EXECUTE, 0.1), state("Execute", 1), state(16, 2), state(COMPLETE, 2.1))
    assert (steps(rig), complaints(rig)) == ([("cut", "saw-1", 0.1, 2.1)], [])


def test_a_hold_pauses_the_step_and_an_abort_takes_it_off(line):
    rig = line(packml={"hold_s": 3600})
    rig.hear(state(EXECUTE, 0), state(HELD, 1))
    assert (station(rig, "saw-1").expected_end_h, steps(rig)) == (2, [("cut", "saw-1", 0, None)])
    rig.hear(state(EXECUTE, 1.5))
    assert (station(rig, "saw-1").down, steps(rig)) == (False, [("cut", "saw-1", 0, None)])
    rig.hear(state(ABORTED, 2))
    assert (station(rig, "saw-1").down, steps(rig)) == (True, [])
    rig.hear(state(IDLE, 3))
    assert (station(rig, "saw-1").down, steps(rig)) == (False, [])


def test_idle_stands_in_for_a_complete_that_was_lost(line):
    rig = line()
    rig.hear(state(EXECUTE, 0), state(IDLE, 2))
    assert steps(rig) == [("cut", "saw-1", 0, 2)]


def test_states_that_come_again_or_late_start_nothing_even_after_a_restart(line):
    rig, cycle = line(), [state(EXECUTE, 0.1), state(COMPLETE, 2), state(EXECUTE, 2.1)]
    rig.hear(*cycle, *cycle)
    rig.restart()
    rig.hear(*cycle, state(EXECUTE, 2.5, retained=True), message("plc/saw-1/status", b"6", retained=True))
    assert sorted(steps(rig)) == [("cut", "saw-1", 0.1, 2), ("cut", "saw-1", 2.1, None)]


def test_a_vendors_own_numbers_names_and_jobs_are_mapped(line):
    states = {"6": "idle", "21": "Execute", "99": "ignore"}
    rig = line(packml={"states": states}, stations={"S7": "saw-2"}, fields={"load": "job"})
    told = [(21, 0, "A-4"), (99, 1, "A-4"), (21, 2, "A-3"), (6, 4, "A-3"), (55, 5, "")]
    rig.hear(*(state(value, time_h, device="S7", job=job) for value, time_h, job in told))
    assert work(rig) == [("A-3", "cut", "saw-2", 2, 4), ("A-4", "cut", "saw-2", 0, 2)]
    assert complaints(rig) == ['state "55" is unknown; say what it means under packml.states']
