"""A forecast from a plant file alone, with no broker and no store."""

import tempfile
from contextlib import closing
from pathlib import Path

from floorwright.model.errors import Infeasible
from floorwright.model.instants import SECOND_US
from floorwright.model.plant import build_plant
from floorwright.runtime.store import open_store
from floorwright.twin.config import build_config
from floorwright.twin.edge.runner import Runner
from floorwright.twin.jobs.forecast import forecast
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.state.clock import system_clock
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.products import ways_of
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.events_pb2 import Event
from floorwright.v1.forecast_pb2 import Forecast
from floorwright.v1.plant_pb2 import Plant


def follows_no_plan(plant: Plant) -> bool:
    """Whether its loads are held up in ways that no plan knows of, so that they are served as they come."""
    steps = (step for product in plant.products for way in ways_of(product).values() for step in way.route)
    return not plant.previous.steps and any(step.uncertainty.delay_h for step in steps)


def forecast_plant(
    plant: Plant, runs: int, seed: int = 0, planners: Planners | None = None, search_s: float = 2
) -> Forecast:
    """At hour 0, which is now in a plant with no start time. With `planners` it follows the plan that a twin would
    start with, and without them each station takes the load that has waited longest."""
    build_plant(plant)
    start_us = plant.start_time.ToMicroseconds() if plant.HasField("start_time") else system_clock()
    start_us -= start_us % SECOND_US
    config = build_config(Configuration(replanning={"search_s": search_s}))
    if planners is None:
        facts = Facts([Event(time_us=start_us, start={"plant": plant.id})])
        return forecast(Snapshot(facts, plant, config).situation, None, runs, seed=seed)
    with tempfile.TemporaryDirectory() as folder, closing(open_store(Path(folder))) as store:
        twin = Twin(plant, config, store, lambda: start_us)
        runner = Runner(twin, planners, lambda message: None)
        twin.begin()
        runner.replanner.improve()
        runner.begin()
        if runner.moves.wanted:
            runner.moves.plan()
        if twin.in_force is None:
            raise Infeasible(
                "; ".join(alert.message for alert in runner.replanner.alerts.values()) or "no plan was found"
            )
        return forecast(twin.snapshot.situation, twin.in_force, runs, seed=seed)
