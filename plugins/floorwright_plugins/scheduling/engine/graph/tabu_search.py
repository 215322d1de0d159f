"""Tabu search as a method: within a population, or in a large shop window by window."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints
from floorwright_plugins.scheduling.engine.costs import new_costs
from floorwright_plugins.scheduling.engine.graph.lateness import improve_sums, new_tails, time_rows
from floorwright_plugins.scheduling.engine.graph.nodes import as_draft, build_graph, link_all, load_draft
from floorwright_plugins.scheduling.engine.graph.population import Breeding, Improver, Population, Start, WeightedSearch
from floorwright_plugins.scheduling.engine.graph.tabu import improve, new_tabu
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.packing.justifying import Packer
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Turn

ORDER_TENURES, STATION_TENURES = (4, 7), (3, 11)
"""Each search draws its least tenures from these ranges, since no single value suits every shop."""
BREEDING = Breeding(generations=22, size=0.8, shortest=500, least=100)
WINDOW, WINDOW_STEPS_PER_STATION, WINDOW_ITERATIONS = 500, 10, 2000
"""A window has at least so many steps. It is used in shops of several times its size."""
PACKING_SHARE, RELAY_HEAT = 0.5, (0.3, 0.1)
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
    def _improver(self, weights: Floats, random: np.random.Generator) -> Improver:
        packer = Packer(self._task, self._outline, weights, RELAY_HEAT, random)
        return _Relay(self._outline, packer, _SumImprover(self._outline, weights, random))

    def _breeding(self, weights: Floats) -> Breeding:
        return SUM_BREEDING


class _Relay:
    """Packing moves whole loads, which tabu search cannot; and that then finds what packing passes over."""

    def __init__(self, outline: Outline, first: Improver, second: Improver) -> None:
        self._outline, self._first, self._second, self._now = outline, first, second, first

    def begin(self, start: Start, fresh: bool) -> None:
        self._now = self._first
        self._first.begin(start, fresh)

    def advance(self, evaluations: int, since: float, until: float) -> None:
        early = round(evaluations * min(1, max(0, PACKING_SHARE - since) / (until - since)))
        if early or not since:
            self._first.advance(max(1, early), since / PACKING_SHARE, min(1, until / PACKING_SHARE))
        if evaluations > early:
            if self._now is self._first and (best := self._first.best()):
                self._now = self._second
                self._second.begin(Start(self._outline.in_order(best.start), best.choice), False)
            self._now.advance(evaluations - early, since, until)

    def best(self) -> Draft | None:
        return self._now.best() if self._now is self._second else None


class _SumImprover:
    def __init__(self, outline: Outline, weights: Floats, random: np.random.Generator) -> None:
        self._outline, self._random, self._graph = outline, random, build_graph(outline, random)
        self._tabu, self._costs = new_tabu(self._graph), new_costs(outline, weights)
        self._tails = new_tails(self._graph, outline, self._costs)
        self._window = max(SUM_WINDOW, 4 * len(outline.shop.stations))
        self._tabu.run["cost"] = np.inf

    def begin(self, start: Start, fresh: bool) -> None:
        self._tabu.run["cost"] = np.inf
        self._open_window(*start)

    def advance(self, evaluations: int, since: float, until: float) -> None:
        run = self._tabu.run[0]
        while evaluations:
            in_window = run["high"] - run["low"] < self._outline.size
            made = min(evaluations, SUM_WINDOW_ITERATIONS - int(run["iteration"])) if in_window else evaluations
            improve_sums(self._graph, self._tabu, self._tails, self._costs, made)
            evaluations -= made
            if in_window and run["iteration"] == SUM_WINDOW_ITERATIONS and (best := self.best()):
                self._open_window(self._outline.in_order(best.start), best.choice)

    def best(self) -> Draft | None:
        tabu, cost = self._tabu, float(self._tabu.run[0]["cost"])
        return as_draft(self._graph, tabu.best_start, tabu.best_choice, cost) if cost < np.inf else None

    def _open_window(self, order: Ints, choice: Ints) -> None:
        low, high = _draw_window(self._random, self._outline.size, self._window)
        load_draft(self._graph, order, choice)
        time_rows(self._graph, self._tails, low, self._outline.size)
        tenures = self._random.integers(*SUM_TENURES), self._random.integers(*SUM_TENURES)
        self._tabu.until[:], self._tabu.run[0] = 0, (0, NEVER, low, high, *tenures, self._tabu.run[0]["cost"])


def _draw_window(random: np.random.Generator, size: int, usual: int) -> tuple[int, int]:
    width = size if size < 3 * usual else int(usual * random.uniform(0.6, 1.6))
    low = min(max(0, int(random.integers(-width // 2, size - width // 2))), size - width)
    return low, low + width


class _Improver:
    def __init__(self, outline: Outline, random: np.random.Generator) -> None:
        self._outline, self._random, self._graph = outline, random, build_graph(outline, random)
        self._tabu = new_tabu(self._graph)
        self._best: Draft | None = None
        self._window = max(WINDOW, WINDOW_STEPS_PER_STATION * len(outline.shop.stations))

    def begin(self, start: Start, fresh: bool) -> None:
        load_draft(self._graph, *start)
        self._best = None
        self._open_window()

    def advance(self, evaluations: int, since: float, until: float) -> None:
        run = self._tabu.run[0]
        while evaluations:
            in_window = run["high"] - run["low"] < self._outline.size
            made = min(evaluations, WINDOW_ITERATIONS - int(run["iteration"])) if in_window else evaluations
            improve(self._graph, self._tabu, made)
            evaluations -= made
            if in_window and (run["iteration"] == WINDOW_ITERATIONS or (until == 1 and not evaluations)):
                self._keep_best_of(int(run["low"]), int(run["high"]))
                self._open_window()

    def best(self) -> Draft | None:
        run, tabu = self._tabu.run[0], self._tabu
        if run["high"] - run["low"] == self._outline.size and run["best"] < (self._best.cost if self._best else NEVER):
            self._best = as_draft(self._graph, tabu.best_start, tabu.best_choice, float(run["best"]))
        return self._best

    def _open_window(self) -> None:
        random = self._random
        window = _draw_window(random, self._outline.size, self._window)
        tenures = random.integers(*ORDER_TENURES), random.integers(*STATION_TENURES)
        self._tabu.until[:], self._tabu.run[0] = 0, (0, NEVER, *window, *tenures, np.inf)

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
