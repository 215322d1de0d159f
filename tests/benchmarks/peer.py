"""The plants of `public_shops` for PyJobShop on CP-SAT."""

from floorwright.model.graph import ROUTE
from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR, NEVER


def solve_by_peer(message, seconds, seed, workers, unit_s=HOUR):
    """Its objective in units of `unit_s`, infinite if it found no schedule; None for trips, which it cannot state.

    It is given a plant on one shift in working time, which is the same problem and far easier to state.
    """
    from pyjobshop import Model

    plant, model = build_plant(message), Model()
    work, graph, blocks = plant.work, plant.work.graph, bool(plant.buffers)
    if plant.travel:
        return None
    machines = [model.add_machine() for _ in plant.stations]
    crews = [model.add_renewable(crew.count) for crew in plant.crews]
    dated = zip(work.due_s.tolist(), work.tardiness_per_h.tolist(), strict=True)
    jobs = [
        model.add_job(weight=int(rate), due_date=due_s // unit_s if due_s < NEVER else None) for due_s, rate in dated
    ]
    tasks = []
    for step in range(work.steps):
        kind, stays = work.route_step(step), blocks and graph.next[step] >= 0
        tasks.append(model.add_task(jobs[work.step_load[step]], allow_idle=bool(stays)))
        for station, duration_s in kind.durations_s.items():
            people = [crews[kind.crew]] if kind.teams else []
            model.add_mode(tasks[-1], [machines[station], *people], duration_s // unit_s, [0] + [1] * len(people))
    for source, target, kind, longest_s in zip(graph.source, graph.target, graph.kind, graph.longest_s, strict=True):
        at_once = longest_s == 0 or (blocks and kind == ROUTE)
        (model.add_end_at_start if at_once else model.add_end_before_start)(tasks[source], tasks[target])
    for station, machine in enumerate(machines) if plant.setups else ():
        able = [step for step in range(work.steps) if station in work.route_step(step).durations_s]
        for before in able:
            for after in able:
                if before != after and (
                    time_s := plant.setups.time_s(station, work.family[before], work.family[after])
                ):
                    model.add_setup_time(machine, tasks[before], tasks[after], int(time_s) // unit_s)
    if plant.objective.tardiness:
        model.set_objective(weight_total_tardiness=1)
    return model.solve("ortools", time_limit=seconds, display=False, num_workers=workers, random_seed=seed).objective
