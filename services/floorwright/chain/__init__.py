"""The four planners in a row, made to agree with each other, and then a simulation of everything together."""

from floorwright.chain.plan import JointCheck, OrderChance, PlantPlan
from floorwright.chain.stages import TIGHTENING, plan_moves, plan_plant, plan_stacks

__all__ = ["TIGHTENING", "JointCheck", "OrderChance", "PlantPlan", "plan_moves", "plan_plant", "plan_stacks"]
