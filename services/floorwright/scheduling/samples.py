"""Small made-up scheduling problems, for the plugin test kit."""

from collections.abc import Iterator

from floorwright.v1 import scheduling_pb2


def samples() -> Iterator[scheduling_pb2.ScheduleProblem]:
    """A plain job shop; then each feature alone; then all together."""
    features = (_alternatives, _release, _settling, _tardiness, _wip_cap, _progress, _outages)
    for chosen in ((), *((feature,) for feature in features), features):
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
