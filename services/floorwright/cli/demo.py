"""`floorwright demo`."""

import json
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floorwright.cli import flags
from floorwright.cli.plan import print_parts
from floorwright.cli.planning import progress
from floorwright.presentation.plan import HEADLINES, results_of
from floorwright.presentation.results import print_json

if TYPE_CHECKING:
    from floorwright.chain import PlantPlan
    from floorwright.cli.stack import Stack
    from floorwright.twin.edge.live import LiveTwin

EXAMPLE = "pbu-yard"
BROKEN_STATION = "W-3"
BREAKDOWN_H = 300.5
TICK_H = 48
WATCHED_PACE = ("--tick-h", "1", "--speed", "10800")
"""Three hours a second, which people can follow in the control room."""
SEARCH_S = 1
FORECAST_RUNS = 20
SHOWN_EVERY_H = 100


def demo(
    headless: Annotated[bool, typer.Option("--headless", help="End when the work is done.")] = False,
    json: flags.Json = False,
) -> None:
    """Plan a yard of 335 bathroom units, run it live over MQTT, and replan when a station breaks down."""
    from floorwright.cli.stack import Stack
    from floorwright.runtime.processes import stop_signal
    from floorwright.runtime.settings import ignore_settings

    ignore_settings()  # they may name a real plant's broker and database
    began = time.monotonic()
    with tempfile.TemporaryDirectory(prefix="floorwright-demo-") as folder, Stack(usual_ports=not headless) as stack:
        planned = _plan(stack, Path(folder))
        twin, summary = _run(stack, planned, Path(folder), headless)
        summary["elapsed_s"] = round(time.monotonic() - began, 1)
        if json:
            print_json(summary)
        else:
            _print_summary(planned, summary)
        if not headless:
            stop = stop_signal()
            progress(f"\n{stack.describe()}\nThese stay up for you to call. Ctrl-C stops them.")
            stack.watch(twin, stop)


def _plan(stack: "Stack", folder: Path) -> "PlantPlan":
    from floorwright.planners import PLANNERS

    progress("Starting the four planner services. The first run compiles them, which takes a minute or two.")
    stack.start_planners(PLANNERS, folder)
    stack.start_broker()
    from floorwright.chain import plan_plant
    from floorwright.examples import load_example

    def show(name: str, result: Any) -> None:
        headline = HEADLINES["schedule" if name == "scheduling" else name](result)
        progress(f"{name} service at {stack.address(name)}: {headline.splitlines()[0].split('. ')[0].rstrip('.')}")

    planned = plan_plant(stack.connect(PLANNERS), load_example(EXAMPLE), on_stage=show, runs=0)
    # Replanning takes another algorithm than the first plan. The floor would stand still while that is compiled.
    progress("Getting the search for replanning ready.")
    stack.scheduling.solve(load_example("precast-line"), algorithm="search", max_evaluations=1, workers=1, live=True)
    return planned


def _run(stack: "Stack", planned: "PlantPlan", folder: Path, headless: bool) -> tuple["LiveTwin", dict[str, Any]]:
    from floorwright.files import write_plant
    from floorwright.runtime.processes import Child
    from floorwright.twin.config import build_config
    from floorwright.v1.config_pb2 import Configuration
    from floorwright.v1.plan_pb2 import Plan

    config = Configuration(replanning={"search_s": SEARCH_S}, forecast={"runs": FORECAST_RUNS, "interval_s": 0})
    config.store.lease_s = 3600  # there is no standby, and a laptop that sleeps should not start the twin afresh
    twin = stack.open_twin(planned.plant, build_config(config), folder / "data")
    first = Plan(schedule=planned.schedule.schedule, storage_plan=planned.storage.storage_plan)
    stack.start_twin(twin, None, stack, first=first)
    broker = stack.address("broker")
    progress(f"The twin listens to the broker at {broker}. The emulated floor starts work.")
    write_plant(planned.plant, folder / "plant.yaml")
    arguments = ["emulate", str(folder / "plant.yaml"), "--broker", broker, "--json"]
    arguments += ("--tick-h", str(TICK_H)) if headless else WATCHED_PACE
    if not headless:
        stack.start_room(is_demo=True)
        progress(f"\nOpen the control room: {stack.address('room')}\n")
    with Child("the floor", [*arguments, "--breakdown", f"{BROKEN_STATION}@{BREAKDOWN_H}"]) as floor:
        story = _Story(twin)
        while floor.process.poll() is None:
            time.sleep(0.1)
            story.tell()
        if floor.process.returncode:
            raise ChildProcessError(f"the floor ended with status {floor.process.returncode}")
        assert floor.process.stdout
        emulated = json.load(floor.process.stdout)
    story.tell()
    state = twin.api.state()
    return twin, {
        "plant": EXAMPLE,
        "workstations": len(state.stations),
        "planned_makespan_h": planned.schedule.summary.terms["makespan_h"],
        "moves": len(planned.storage.storage_plan.moves),
        "vehicles": planned.fleet.sizing.vehicles,
        "breakdown": emulated["breakdowns"][0],
        "revisions": story.revisions,
        "forecast": story.forecast,
        "units": len(state.loads),
        "units_finished": sum(load.finished for load in state.loads),
        "makespan_h": emulated["makespan_h"],
        "messages": emulated["messages"],
        "unreadable": state.unreadable,
    }


class _Story:
    """Tells what the twin knows, which is only what has come to it over MQTT."""

    def __init__(self, twin: "LiveTwin") -> None:
        self.revisions: list[dict[str, Any]] = []
        self.forecast: dict[str, float] = {}
        self._live = twin
        self._shown_h = 0.0

    def tell(self) -> None:
        twin = self._live.twin
        while twin.in_force and len(self.revisions) < twin.in_force.plan.revision:
            self._tell_revision(len(self.revisions) + 1)
        if twin.facts.now_s >= (self._shown_h + SHOWN_EVERY_H) * 3600:
            situation = twin.snapshot.situation
            self._shown_h, done = situation.now_s / 3600, situation.finished
            units = f"{done[situation.plant.work.last_step].sum()} of {situation.plant.work.loads} units"
            progress(f"{self._shown_h:7,.1f} h  {done.sum():,} of {len(done):,} steps and {units} finished")

    def _tell_revision(self, number: int) -> None:
        plan = self._live.api.revision(number).plan
        makespan_h, changes = plan.terms["makespan_h"], plan.changes
        self.revisions.append(
            {
                "revision": number,
                "time_h": plan.now_h,
                "reason": plan.reason,
                "makespan_h": makespan_h,
                "reassigned": changes.reassigned,
                "shifted": changes.shifted,
            }
        )
        moved = f"{changes.reassigned} steps change station; " if number > 1 else ""
        progress(f"{plan.now_h:7,.1f} h  revision {number}, {plan.reason}: {moved}it ends at {makespan_h:,.6g} h")
        if number > 1 and not self.forecast:
            forecast = self._live.api.forecast()
            finish = forecast.finish
            self.forecast = {"low_h": finish.low_h, "median_h": finish.median_h, "high_h": finish.high_h}
            progress(
                f"{forecast.now_h:7,.1f} h  forecast: complete between {finish.low_h:,.0f} and {finish.high_h:,.0f} h"
            )


def _print_summary(planned: "PlantPlan", summary: dict[str, Any]) -> None:
    breakdown, last = summary["breakdown"], summary["revisions"][-1]
    repair = next((each for each in summary["revisions"] if f"{breakdown['station']} is down" in each["reason"]), last)
    parts = [(name, HEADLINES[name](result)) for name, result in results_of(planned).items()]
    parts[0] = ("layout", f"{parts[0][1]} The plant takes {summary['workstations']}.")
    parts += [
        (
            "breakdown",
            f"Station {breakdown['station']} went down at {breakdown['start_h']:g} h. Revision {repair['revision']} "
            f"gave {repair['reassigned']} steps another station; "
            f"the floor followed revision {last['revision']} to the end.",
        ),
        (
            "result",
            f"{summary['units_finished']} of {summary['units']} units finished in {summary['makespan_h']:,.6g} h, "
            f"over {summary['messages']:,} MQTT messages. The demo took {summary['elapsed_s']:.0f} s.",
        ),
    ]
    progress("")
    print_parts(parts)
