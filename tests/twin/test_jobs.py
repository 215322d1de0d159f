"""Slow work holds nothing up, and stops when its caller has gone."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

import psutil
import pytest

from floorwright import InvalidInput, OverLimit
from floorwright.runtime.solving.call import Call, Cancelled, serving
from floorwright.twin.decide.scenario import imagine
from floorwright.twin.jobs.forecast import scored_forecast
from floorwright.twin.jobs.limit import OneAtATime
from floorwright.twin.jobs.workers import ProcessWorkers
from floorwright.v1.forecast_pb2 import PastForecasts, Scenario


def test_callers_beyond_the_queue_are_refused():
    free, limit = threading.Event(), OneAtATime(1, "what-ifs")

    def go():
        with limit:
            return free.wait()

    with ThreadPoolExecutor(3) as pool:
        calls = [pool.submit(go) for _ in range(3)]
        first = next(as_completed(calls))
        free.set()
    assert isinstance(first.exception(), OverLimit)
    assert [call.result() for call in calls if call is not first] == [True, True]


def test_an_event_is_stored_and_shown_while_a_repair_is_under_way(rig):
    repairing, done, before = threading.Event(), threading.Event(), rig.twin.snapshot
    repair = threading.Thread(target=rig.twin.decider.call, args=[lambda: repairing.set() or done.wait()])
    repair.start()
    repairing.wait()
    rig.runner.intake.take([rig.report("saw-1", "down", 0)])
    shown, stored = rig.api.state(), rig.twin.journal.history.events(before.sequence, before.sequence + 1)
    done.set()
    repair.join()
    assert (shown.stations[0].down, stored[0][1].station.down, before.facts.stations) == (True, True, {})


def test_a_worker_answers_as_the_twin_would_and_is_killed_when_its_caller_has_gone(rig_of):
    rig, call = rig_of(forecast={"runs": 3}), Call()
    rig.say("saw-1", "started", 0, "A-1", "cut")
    with closing(ProcessWorkers()) as workers:
        asked = rig.twin.snapshot, (), PastForecasts()
        assert workers.run(scored_forecast, *asked) == scored_forecast(*asked)
        with pytest.raises(InvalidInput, match="did you mean"):
            workers.run(imagine, rig.twin.snapshot, Scenario(outages=[{"station": "sow-1"}]))
        worker = workers.run(os.getpid)
        threading.Timer(0.1, call.cancelled.set).start()
        with serving(call), pytest.raises(Cancelled):
            workers.run(time.sleep, 600)
        assert not psutil.pid_exists(worker)
