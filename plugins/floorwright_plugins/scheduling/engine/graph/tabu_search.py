"""Tabu search as a method: within a population, or in a large shop window by window."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import NEVER, Floats
from floorwright_plugins.scheduling.engine.costs import new_costs
from floorwright_plugins.scheduling.engine.graph.lateness import improve_sums, new_tails, time_rows
from floorwright_plugins.scheduling.engine.graph.nodes import as_draft, build_graph, link_all, load_draft
from floorwright_plugins.scheduling.engine.graph.population import Breeding, Improver, Population, Start, WeightedSearch
from floorwright_plugins.scheduling.engine.graph.relay import Relay
from floorwright_plugins.scheduling.engine.graph.tabu import improve, new_tabu
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.packing.justifying import Packer
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop.arrays import MAKESPAN

ORDER_TENURES, STATION_TENURES = (4, 7), (3, 11)
"""Each search draws its least tenures from these ranges, since no single value suits every shop."""
BREEDING = Breeding(generations=22, size=0.8, shortest=500, least=100)
WINDOW, WINDOW_STEPS_PER_STATION, WINDOW_ITERATIONS = 500, 10, 2000
"""A window has at least so many steps. It is used in shops of several times its size."""
RELAY_SHARES, RELAY_HEAT = (0.25, 0.45, 0.3), (0.3, 0.1)
"""Of packing, pressing and the search with a path for each load."""
PRESSING_PACE, PRESSURE, REACH = 6, (0.3, 1.0), 3
"""Pressing makes so many moves in the time of one evaluation. It aims to save such a share of each load's lateness, up
to so many mean steps."""
SUM_TENURES = (12, 30)
SUM_BREEDING = Breeding(generations=40, size=2.2, shortest=60, least=30, distance=0.3, spread=0.5)
SUM_WINDOW, SUM_WINDOW_ITERATIONS = 150, 150


class TabuSearch:
    def __init__(self, task: Task, outline: Outline) -> None:
        improvers = [_Improver(outline, random) for random in task.random.spawn(task.threads)]
        self._population = Population(outline, improvers, BREEDING, task.random)

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        return self._population.search(turn, start)


class SumTabuSearch(WeightedSearch):
    """Packing moves whole loads, which tabu search cannot. Pressing then makes that order of loads tight."""

    def _improver(self, weights: Floats, random: np.random.Generator) -> Improver:
        packer = Packer(self._task, self._outline, weights, RELAY_HEAT, random)
        outline = self._outline
        legs: list[Improver] = [packer, _Presser(outline, weights, random), _SumImprover(outline, weights, random)]
        return Relay(outline, *zip(legs, RELAY_SHARES, strict=True))

    def _breeding(self, weights: Floats) -> Breeding:
        return SUM_BREEDING


class _Windowed(ABC):
    """Tabu search on the whole graph, or in a large shop on one window of its ranks after another."""

    def __init__(self, outline: Outline, random: np.random.Generator, window: int, iterations: int) -> None:
        self._outline, self._random, self._graph = outline, random, build_graph(outline, random)
        self._tabu, self._window, self._iterations = new_tabu(self._graph), window, iterations

    def advance(self, evaluations: int, since: float, until: float) -> None:
        run = self._tabu.run[0]
        while evaluations:
            made = min(evaluations, self._iterations - int(run["iteration"])) if self._in_window else evaluations
            self._improve(made)
            evaluations -= made
            if self._in_window and (run["iteration"] == self._iterations or (until == 1 and not evaluations)):
                self._next_window()

    @property
    def _in_window(self) -> bool:
        return bool(self._tabu.run[0]["high"] - self._tabu.run[0]["low"] < self._outline.size)

    def _open_window(self, order_tenures: tuple[int, int], station_tenures: tuple[int, int], cost: float) -> None:
        random, size = self._random, self._outline.size
        width = size if size < 3 * self._window else int(self._window * random.uniform(0.6, 1.6))
        low = min(max(0, int(random.integers(-width // 2, size - width // 2))), size - width)
        tenures = random.integers(*order_tenures), random.integers(*station_tenures)
        self._tabu.until[:], self._tabu.run[0] = 0, (0, NEVER, low, low + width, *tenures, cost)

    @abstractmethod
    def _improve(self, iterations: int) -> None: ...

    @abstractmethod
    def _next_window(self) -> None: ...


class _SumImprover(_Windowed):
    def __init__(self, outline: Outline, weights: Floats, random: np.random.Generator) -> None:
        super().__init__(outline, random, max(SUM_WINDOW, 4 * len(outline.shop.stations)), SUM_WINDOW_ITERATIONS)
        self._costs = new_costs(outline, weights)
        self._tails, self._tabu.run["cost"] = new_tails(self._graph, outline, self._costs), np.inf

    def begin(self, start: Start, fresh: bool) -> None:
        self._begin_at(start, np.inf)

    def best(self) -> Draft | None:
        tabu, cost = self._tabu, float(self._tabu.run[0]["cost"])
        return as_draft(self._graph, tabu.best_start, tabu.best_choice, cost) if cost < np.inf else None

    def _improve(self, iterations: int) -> None:
        improve_sums(self._graph, self._tabu, self._tails, self._costs, iterations)

    def _next_window(self) -> None:
        if best := self.best():
            self._begin_at(Start(self._outline.in_order(best.start), best.choice), best.cost)

    def _begin_at(self, start: Start, cost: float) -> None:
        load_draft(self._graph, *start)
        self._open_window(SUM_TENURES, SUM_TENURES, cost)
        time_rows(self._graph, self._tails, int(self._tabu.run[0]["low"]), self._outline.size)


class _Improver(_Windowed):
    def __init__(self, outline: Outline, random: np.random.Generator) -> None:
        window = max(WINDOW, WINDOW_STEPS_PER_STATION * len(outline.shop.stations))
        super().__init__(outline, random, window, WINDOW_ITERATIONS)
        self._best: Draft | None = None

    def begin(self, start: Start, fresh: bool) -> None:
        load_draft(self._graph, *start)
        self._best = None
        self._open_window(ORDER_TENURES, STATION_TENURES, np.inf)

    def best(self) -> Draft | None:
        run, tabu = self._tabu.run[0], self._tabu
        if not self._in_window and run["best"] < (self._best.cost if self._best else NEVER):
            self._best = as_draft(self._graph, tabu.best_start, tabu.best_choice, float(run["best"]))
        return self._best

    def _improve(self, iterations: int) -> None:
        improve(self._graph, self._tabu, iterations)

    def _next_window(self) -> None:
        self._keep_best_of(int(self._tabu.run[0]["low"]), int(self._tabu.run[0]["high"]))
        self._open_window(ORDER_TENURES, STATION_TENURES, np.inf)

    def _keep_best_of(self, low: int, high: int) -> None:
        """Goes back to the window's best, and puts the whole order in order of time again."""
        graph, tabu, size = self._graph, self._tabu, self._outline.size
        steps = np.sort(graph.order[low:high])
        steps = steps[np.lexsort((self._outline.rank[steps], tabu.best_start[steps]))]
        graph.order[low:high], graph.details["choice"][steps] = steps, tabu.best_choice[steps]
        link_all(graph)
        nodes = graph.nodes[:size]
        start = nodes["end"] - nodes["duration"]
        if (makespan := float((start + nodes["tail"]).max())) < (self._best.cost if self._best else NEVER):
            self._best = as_draft(graph, start, graph.details["choice"][:size], makespan)
        # Midway between its earliest and its latest start, a step lies among those that it is bound up with.
        graph.order[:] = graph.order[np.argsort((start - nodes["tail"])[graph.order], kind="stable")]
        nodes["rank"][graph.order] = np.arange(size)


class _Presser(_Improver):
    """Sets each late load a date between its due date and its present end, and lowers the worst miss of any date. That
    is a makespan, for which tabu search is many times faster."""

    def __init__(self, outline: Outline, weights: Floats, random: np.random.Generator) -> None:
        super().__init__(outline, random)
        sinks = outline.sinks(weights)
        self._sinks = sinks[np.isin(sinks["step"], self._tabu.lasts)]
        self._all_count = bool(weights[MAKESPAN])

    def begin(self, start: Start, fresh: bool) -> None:
        nodes, sinks = self._graph.nodes, self._sinks
        load_draft(self._graph, *start)
        ends = nodes["end"][sinks["step"]]
        latest = ends.max() * (1 if self._all_count else 2)
        due = np.where(sinks["late_rate"] > 0, np.minimum(sinks["last_end"], latest), latest) * (
            sinks["flow_rate"] == 0
        )
        saved = self._random.uniform(*PRESSURE) * np.clip(ends - due, 0, REACH * self._outline.mean_duration)
        dates = np.maximum(ends, due) - saved.astype(np.int64)
        nodes["lag"][sinks["step"]] = dates.max() - dates
        super().begin(start, fresh)

    def advance(self, evaluations: int, since: float, until: float) -> None:
        super().advance(PRESSING_PACE * evaluations, since, until)
