"""Tabu search as a method: within a population, or in a large shop window by window."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import NEVER, Floats
from floorwright_plugins.scheduling.engine.graph.nodes import as_draft, build_graph, link_all, load_draft
from floorwright_plugins.scheduling.engine.graph.population import Breeding, Population, Start
from floorwright_plugins.scheduling.engine.graph.tabu import improve, new_tabu
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Turn

ORDER_TENURES, STATION_TENURES = (4, 7), (3, 11)
"""Each search draws its least tenures from these ranges, since no single value suits every shop."""
BREEDING = Breeding(generations=22, size=0.8, shortest=500, least=100)
WINDOW, WINDOW_STEPS_PER_STATION, WINDOW_ITERATIONS = 500, 10, 2000
"""A window has at least so many steps. It is used in shops of several times its size."""


class TabuSearch:
    def __init__(self, task: Task, outline: Outline) -> None:
        improvers = [_Improver(outline, random) for random in task.random.spawn(task.threads)]
        self._population = Population(outline, improvers, BREEDING, task.random)

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        return self._population.search(turn, start)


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
        random, size = self._random, self._outline.size
        width = size if size < 3 * self._window else int(self._window * random.uniform(0.6, 1.6))
        low = min(max(0, int(random.integers(-width // 2, size - width // 2))), size - width)
        self._tabu.until[:] = 0
        self._tabu.run[0] = (
            0,
            NEVER,
            low,
            low + width,
            random.integers(*ORDER_TENURES),
            random.integers(*STATION_TENURES),
        )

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
