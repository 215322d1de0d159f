"""Places a list of steps by the full model."""

import numpy as np

from floorwright.sdk import Ints
from floorwright.sdk.scheduling import Schedule
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.engine.lists.chain import new_chain
from floorwright_plugins.scheduling.engine.lists.cooling import cool
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.shop.records import Table


class Decoder:
    """A chain and a state, for one thread."""

    def __init__(self, dispatcher: Dispatcher, random: np.random.Generator) -> None:
        self.shop, self._standing, self._evicted = dispatcher.shop, dispatcher.standing, dispatcher.evicted
        self.state = dispatcher.standing.state()
        self.chain = new_chain(self.shop, self.state, random)

    def take_up(self, order: Ints, genes: Table) -> Plan | None:
        """Makes this the chain's solution, and leaves its times in `state`. None if it cannot be placed."""
        chain, times = self.chain, self.state.times
        chain.order[:] = chain.trial[:] = order
        chain.genes[:], chain.run["best"], chain.run["critical"] = genes, np.inf, 0
        times["evicted"], times["pull"], times["epoch"] = self._evicted, genes["pull"], chain.run["epoch"] + 1
        if not cool(self.shop, self.state, chain, 0, 0.0):
            return None
        genes = chain.genes.copy()
        genes["pull"] = times["pull"]
        return Plan(chain.order.copy(), genes, self.state.totals.copy())

    def times_of(self, plan: Plan) -> Table:
        self.take_up(plan.order, plan.genes)
        return self.state.times

    def write(self, plan: Plan) -> Schedule | None:
        return self._standing.schedule(self.shop, self.state) if self.take_up(plan.order, plan.genes) else None
