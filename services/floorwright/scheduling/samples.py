"""Small made-up scheduling problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.v1 import production_pb2, scheduling_pb2


def samples() -> Iterator[scheduling_pb2.ScheduleProblem]:
    """A plain job shop; then each feature alone; then the commonest together, and most together."""
    common = (_alternatives, _release, _settling, _tardiness, _wip_cap, _progress, _outages)
    rarer = (_calendars, _maintenance, _curing, _tools, _crews, _setups, _buffers, _transport)
    aims = (_pins, _terms, _change)
    order_book = (_component, _material, _max_wait, _batches, _run, _step_setups, _forbidden, _teams, _setter, _routes)
    alone = [(feature,) for feature in (*common, *rarer, *order_book, *aims, _front)]
    for chosen in ((), *alone, common, common + rarer + aims):
        problem = _job_shop()
        for feature in chosen:
            feature(problem)
        yield problem


def _job_shop() -> scheduling_pb2.ScheduleProblem:
    problem = scheduling_pb2.ScheduleProblem()
    for station in ("saw", "mill", "paint"):
        problem.plant.stations.add(id=station, capabilities=[station])
    routes: dict[str, dict[str, float]] = {
        "beam": {"saw": 3, "mill": 2, "paint": 2},
        "plate": {"mill": 4, "saw": 1.5, "paint": 3},
    }
    for name, route in routes.items():
        product = problem.plant.products.add(id=name)
        for step, duration_h in route.items():
            product.route.add(id=step, duration_h=duration_h)
        problem.plant.orders.add(id=name, product=name, quantity=3)
    return problem


def _alternatives(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.stations.add(id="cell", capabilities=["saw", "mill"])


def _release(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.orders[1].release_h = 5


def _settling(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.products[0].route[1].settle_h = 4
    problem.plant.products[1].route[2].settle_h = 2


def _tardiness(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.objective.tardiness = 1
    problem.plant.orders[0].due_h, problem.plant.orders[1].due_h = 16, 12


def _wip_cap(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.max_work_in_progress = 2


def _progress(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.progress.now_h = 1
    problem.progress.started.add(load="beam-1", step="saw", station="saw", start_h=0, end_h=3.5)


def _outages(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.progress.outages.add(station="mill", start_h=4, end_h=9)


def _calendars(problem: scheduling_pb2.ScheduleProblem) -> None:
    calendar = problem.plant.calendars.add(id="day")
    calendar.shifts.add(start="00:00", end="08:00")
    calendar.overtime.add(start="08:00", end="10:00")
    for station in problem.plant.stations:
        station.calendar = "day"
    milling, _, painting = problem.plant.products[1].route
    milling.attendance = production_pb2.ATTENDANCE_UNATTENDED
    painting.attendance, painting.overtime = production_pb2.ATTENDANCE_UNINTERRUPTED, True


def _maintenance(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.stations[2].maintenance.add(start_h=6, end_h=7.5)


def _curing(problem: scheduling_pb2.ScheduleProblem) -> None:
    painting = problem.plant.products[0].route[2]
    painting.settle_h, painting.settle_on_station = 1.5, True


def _tools(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.tools.add(id="jig", count=2)
    problem.plant.products[0].tools.add(tool="jig", last_step="mill")
    problem.plant.products[1].tools.add(tool="jig", first_step="saw")


def _crews(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.crews.add(id="hands", count=2)
    sawing, _, painting = problem.plant.products[0].route
    sawing.crew, painting.crew, painting.crew_size = "hands", "hands", 2


def _setups(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.setups.add(duration_h=0.5)
    problem.plant.setups.add(station="paint", from_family="beam", to_family="plate", duration_h=2)


def _buffers(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.buffers.add(id="none")
    problem.plant.buffers.add(id="rack", capacity=1)
    problem.plant.stations[0].buffer, problem.plant.stations[1].buffer = "none", "rack"


def _transport(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.vehicles.add(id="agv", count=1, speed_m_per_s=0.1)
    problem.plant.travel.scheduled, problem.plant.travel.depot = True, "saw"
    for number, station in enumerate(problem.plant.stations):
        station.x_m, station.y_m = 90 * number, 0


def _pins(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.progress.pinned.add(load="plate-3", step="paint", station="paint", start_h=24 * 9)


def _terms(problem: scheduling_pb2.ScheduleProblem) -> None:
    objective = problem.plant.objective
    objective.earliness, objective.flow_time, objective.idle_time, objective.setup_time = 2, 0.5, 0.5, 1
    problem.plant.orders[0].due_from_h = 14


def _change(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.objective.change, problem.plant.objective.reassignment = 0.5, 1
    problem.previous.steps.add(load="beam-2", step="saw", station="saw", start_h=6, end_h=9)


def _component(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.products.add(id="rib").route.add(id="saw", duration_h=1)
    problem.plant.products[1].components.add(product="rib", step="paint")


def _material(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.orders[0].materials.add(step="paint", release_h=12)


def _max_wait(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.products[0].route[1].max_wait_h = 0.5


def _batches(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.stations[2].batch_capacity = 2


def _run(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.orders[0].keep_together = True


def _step_setups(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.products[0].route[1].setup_h = 1


def _forbidden(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.setups.add(station="paint", from_family="beam", to_family="plate", forbidden=True)


def _teams(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.calendars.add(id="early").shifts.add(start="00:00", end="12:00")
    problem.plant.crews.add(id="painters", calendar="early", skills=["paint"])
    problem.plant.crews.add(id="helpers", skills=["paint"])
    problem.plant.products[0].route[2].crew = "paint"


def _setter(problem: scheduling_pb2.ScheduleProblem) -> None:
    _setups(problem)
    problem.plant.crews.add(id="setters")
    for station in problem.plant.stations:
        station.setup_crew = "setters"


def _routes(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.products[1].alternative_routes.add(id="sawn").route.add(id="saw", duration_h=4)


def _front(problem: scheduling_pb2.ScheduleProblem) -> None:
    problem.plant.objective.front.extend(["makespan", "flow_time"])
