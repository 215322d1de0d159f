"""The rules that a schedule must keep, a file for each. None is held against a step that has started."""

from floorwright.scheduling.rules import (
    batches,
    blocking,
    calendars,
    crews,
    facts,
    pools,
    precedence,
    runs,
    setups,
    transport,
    waits,
)
from floorwright.scheduling.rules.breach import Rule

RULES: tuple[Rule, ...] = (
    facts.fixed_steps,
    crews.teams,
    calendars.durations,
    precedence.routes,
    precedence.links,
    waits.longest_waits,
    batches.overlaps,
    batches.batches,
    runs.runs,
    calendars.down_time,
    setups.setups,
    pools.pools,
    blocking.blocking,
    transport.transport,
    transport.deliveries,
    transport.vehicles,
)
