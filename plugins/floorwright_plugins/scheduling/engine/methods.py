"""The methods that can take part in a search. One is left out only if it cannot state the problem or its aim."""

from functools import cache

from floorwright.sdk import Floats
from floorwright_plugins.scheduling.engine.costs import has_sums, new_costs
from floorwright_plugins.scheduling.engine.graph.lateness import MAX_CELLS, column_count
from floorwright_plugins.scheduling.engine.graph.sums import SumAnnealing
from floorwright_plugins.scheduling.engine.graph.tabu_search import SumTabuSearch, TabuSearch
from floorwright_plugins.scheduling.engine.lines.flow import find_stages
from floorwright_plugins.scheduling.engine.lines.insertion import Insertion
from floorwright_plugins.scheduling.engine.lines.stages import StageSequencing
from floorwright_plugins.scheduling.engine.lists.annealing import ListAnnealing
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.packing.justifying import Justifying
from floorwright_plugins.scheduling.engine.portfolio import Entry
from floorwright_plugins.scheduling.engine.priorities import PrioritySearch
from floorwright_plugins.scheduling.engine.rollouts.rolling import Rollouts
from floorwright_plugins.scheduling.engine.sweeps.annealing import Sweeps
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, MAKESPAN, NONE, TARDINESS


def entries_for(task: Task, outline: Outline, weights: Floats) -> list[Entry]:
    """From those that shape a plan as a whole to those that mend its details."""
    priorities = cache(lambda: PrioritySearch(task))
    entries = [Entry("priorities", priorities), Entry("rollouts", lambda: Rollouts(task, outline, priorities()))]
    if weights[MAKESPAN] or has_sums(weights):
        if (stages := find_stages(outline)) is not None:
            if weights[MAKESPAN] and (stages != NONE).all() and len(outline.choices) == outline.size:
                entries.append(Entry("insertion", lambda: Insertion(task, outline, stages)))
            entries.append(Entry("stages", lambda: StageSequencing(task, outline, stages)))
        entries.append(Entry("justifying", lambda: Justifying(task, outline)))
    if weights[MAKESPAN]:
        entries.append(Entry("tabu", lambda: TabuSearch(task, outline)))
    if has_sums(weights):
        if outline.size * column_count(new_costs(outline, weights)) <= MAX_CELLS:
            entries.append(Entry("lateness", lambda: SumTabuSearch(task, outline), starts_slowly=True))
        entries.append(Entry("sums", lambda: SumAnnealing(task, outline)))
    if weights[[MAKESPAN, TARDINESS, FLOW_TIME]].any():
        entries.append(Entry("sweeps", lambda: Sweeps(task, outline)))
    return [*entries, Entry("lists", lambda: ListAnnealing(task))]
