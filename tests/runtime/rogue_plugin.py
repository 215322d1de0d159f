"""Scheduling algorithms that misbehave, each in one way. Installed by the fixtures beside this file."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from floorwright.sdk import Algorithm, Infeasible, LowerBound, Parameter, hookimpl
from floorwright.sdk.scheduling import Schedule


def one_at_a_time(problem, pause_s=0):
    work = problem.plant.work
    schedule, now = Schedule.empty(work.steps), pause_s
    for step in range(work.steps):
        station, duration = next(iter(work.route_step(step).durations_s.items()))
        schedule.station[step], schedule.start_s[step], schedule.end_s[step] = station, now, now + duration
        now += duration
    return schedule


def all_at_once(problem):
    schedule = one_at_a_time(problem)
    schedule.end_s[:] -= schedule.start_s
    schedule.start_s[:] = 0
    return schedule


def misbehave(problem, budget, parameters):
    if parameters["first"]:
        yield one_at_a_time(problem)
    match parameters["how"]:
        case "raise":
            raise RuntimeError("out of glue")
        case "hang":
            time.sleep(1000)
        case "exit":
            os._exit(7)
        case "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        case "orphan":
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1000)"])
            Path(parameters["note"]).write_text(str(child.pid))
            os._exit(7)
        case "overlap":
            yield all_at_once(problem)
        case "nonsense":
            yield "a plan"
        case "worse":
            yield one_at_a_time(problem, pause_s=3600)
        case "boast":
            yield LowerBound(1e6)
        case "give-up":
            raise Infeasible("the kiln is cold")
        case "edit-problem":
            problem.plant.work.release_s[:] = -36000
            yield one_at_a_time(problem, pause_s=-36000)
        case "print":
            print("noise on standard output", flush=True)
            os.write(1, b"and more")


def patient(problem, budget, parameters):
    """Improves three times, waits until it is told to stop, then notes which process it ran in."""
    for pause_h in (2, 1, 0):
        yield one_at_a_time(problem, pause_h * 3600)
    while not budget.expired():
        time.sleep(0.01)
    if parameters["note"]:
        Path(parameters["note"] + ".part").write_text(str(os.getpid()))
        os.replace(parameters["note"] + ".part", parameters["note"])


def favourite(problem, budget, parameters):
    if problem.plant.id == "unlucky":
        os._exit(1)
    yield one_at_a_time(problem)


@hookimpl
def floorwright_algorithms():
    note = Parameter("note", "", "A file to write.")
    how = Parameter("how", "raise", "What goes wrong.")
    first = Parameter("first", False, "Whether a good plan comes first.")
    count = Parameter("count", 1, "Unused.", minimum=1, maximum=9)
    return [
        Algorithm(name="rogue", planner="scheduling", description="", solve=misbehave, parameters=[how, first, note]),
        Algorithm(name="patient", planner="scheduling", description="", solve=patient, parameters=[note, count]),
        Algorithm(name="favourite", planner="scheduling", description="", solve=favourite, rank=10_000),
    ]
