"""The fleet's part of a whole plan, as a result of the fleet service."""

import math
from typing import Any

import numpy as np

from floorwright.chain.sizing import TOLERANCE, Sizer
from floorwright.chain.trials import Trial
from floorwright.fleet.problem import DEFAULT_WITHIN_S, FleetProblem
from floorwright.model.units import HOUR
from floorwright.traffic.network import MS
from floorwright.v1 import fleet_pb2, search_pb2

WORST_EDGES = 10


def write_fleet(sizer: Sizer, chosen: Trial, served: Any, problem: FleetProblem | None) -> fleet_pb2.FleetResult:
    """`served` is the fleet service's own answer, if the fleet had to meet a service level too."""
    result = fleet_pb2.FleetResult()
    if served:
        result.CopyFrom(served)
    sizing = result.sizing
    sizes = {size.vehicles: fleet_pb2.FleetSize.FromString(size.SerializeToString()) for size in sizing.curve}
    for vehicles, trial in sizer.tried.items():
        if trial.is_complete:
            sizes.setdefault(vehicles, _size(trial, sizer.will_do(trial))).orders.CopyFrom(trial.orders)
    del sizing.curve[:]
    sizing.curve.extend(size for _, size in sorted(sizes.items()))
    if served and sizing.vehicles == chosen.vehicles:
        return result
    size, run = sizes[chosen.vehicles], chosen.run.vehicles
    level = f" The service level alone takes {sizing.vehicles}." if served else ""
    sizing.basis, sizing.explanation = fleet_pb2.FLEET_BASIS_ORDERS, _explanation(sizer, chosen) + level
    sizing.vehicles = chosen.vehicles
    for name in ("mix", "congestion", "chargers", "vehicles_with_spare"):
        sizing.ClearField(name)
    sizing.mix.extend(_counts(chosen))
    if run and any(kind.battery for kind in chosen.model.plant.vehicles):
        sizing.chargers = max(1, run.peak_chargers)
    if run and problem and (path := problem.path) and len(path.edges) == len(run.edge_use):
        passes, blocked_ms = run.edge_use.T / max(chosen.orders.makespan_h, 1 / HOUR)
        for number in np.argsort(-blocked_ms, kind="stable")[: min(WORST_EDGES, np.count_nonzero(blocked_ms))]:
            edge = path.edges[number]
            ends = {"origin": path.nodes[edge.origin].id, "destination": path.nodes[edge.destination].id}
            sizing.congestion.add(
                edge=edge.id, **ends, blocked_s_per_h=blocked_ms[number] / MS, passes_per_h=passes[number]
            )
    summary = result.summary
    summary.status, summary.objective, summary.final = search_pb2.STATUS_FEASIBLE, chosen.vehicles, True
    summary.algorithm, summary.seed = "simulation", chosen.schedule.summary.seed
    summary.terms.clear()
    summary.terms.update(
        vehicles=chosen.vehicles,
        service_level=size.service_level.mean,
        mean_wait_s=size.mean_wait_s.mean,
        utilization=size.time.loaded + size.time.empty,
    )
    return result


def mark_planned(result: fleet_pb2.FleetResult, planned: Trial) -> None:
    """The row for the size that the plan is for gets the figures of that very plan."""
    sizing = result.sizing
    for size in sizing.curve:
        if size.vehicles == planned.vehicles and planned.is_complete:
            size.planned = True
            size.orders.CopyFrom(planned.orders)


def against_recommended(sizing: fleet_pb2.FleetSizing, own: fleet_pb2.OrderService | None, vehicles: int) -> str:
    """What a plant that keeps so many `vehicles` would gain by the recommended fleet."""
    lead = f"The plan is for the plant's own fleet of {vehicles}."
    cure = f"--resize-fleet plans for {sizing.vehicles}."
    other = next((s.orders for s in sizing.curve if s.vehicles == sizing.vehicles and s.HasField("orders")), None)
    if own and other and math.isfinite(own.objective):
        if other.late_h < own.late_h:
            gain = f"orders would be {other.late_h:,.4g} h late in all, against {own.late_h:,.4g} h"
        elif other.makespan_h < own.makespan_h:
            gain = f"the work would take {other.makespan_h:,.5g} h, against {own.makespan_h:,.5g} h"
        else:
            return f"{lead} {cure}"
        return f"{lead} With {sizing.vehicles}, {gain}. {cure}"
    return f"{lead} {cure}"


def _counts(trial: Trial) -> list[fleet_pb2.VehicleCount]:
    entries = (trial.fleet or {}).items()
    return [fleet_pb2.VehicleCount(vehicle=name, segment=segment, count=count) for (name, segment), count in entries]


def _size(trial: Trial, will_do: bool) -> fleet_pb2.FleetSize:
    """From the one run with no variation. Its service level is the share of loads that arrive in time."""
    size = fleet_pb2.FleetSize(vehicles=trial.vehicles, mix=_counts(trial), meets=will_do, replications=1)
    figures = {"service_level": 1.0}
    if (tasks := trial.run.tasks) and (run := trial.run.vehicles):
        figures = {
            "service_level": float(np.mean(run.delivered_s <= tasks.due_s + DEFAULT_WITHIN_S * (not tasks.lanes))),
            "mean_wait_s": float(run.waited_s.mean()),
            "loads_per_h": len(tasks) / max(trial.orders.makespan_h, 1 / HOUR),
        }
        size.time.CopyFrom(fleet_pb2.TimeShares(**run.time._asdict()))
    for name, value in figures.items():
        getattr(size, name).CopyFrom(fleet_pb2.Interval(mean=value, low=value, high=value))
    return size


def _explanation(sizer: Sizer, chosen: Trial) -> str:
    enough = f"No larger fleet that was tried improves the plan by more than {TOLERANCE:.0%}."
    fewer, own = sizer.tried.get(chosen.vehicles - 1), chosen.orders
    if fewer is None or not fewer.is_complete:
        return enough
    other = fewer.orders
    if fewer.storage and fewer.storage.late_loads:
        loss = f"{len(fewer.storage.late_loads):,} of the yards' moves are late"
    elif other.late_h > own.late_h:
        loss = f"orders are {other.late_h:,.3g} h late in all, against {own.late_h:,.3g} h"
    elif other.makespan_h > own.makespan_h:
        loss = f"the work takes {other.makespan_h:,.5g} h, against {own.makespan_h:,.5g} h"
    else:
        share = 1 - own.objective / (other.objective or 1)
        loss = f"orders are no later, but the plan does {share:.0%} worse on its other aims"
    return f"With one fewer, {loss}. {enough}"
