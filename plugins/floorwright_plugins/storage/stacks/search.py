"""Takes turns between ever wider beams and the exhaustive search, until the two meet."""

from collections.abc import Iterator

from floorwright.sdk import Budget, Infeasible, Ints, LowerBound, Parameters
from floorwright.sdk.storage import OUTSIDE, Lift, StackProblem, sample_stacks
from floorwright_plugins.storage.stacks.bay import Bay, deliver, make_bay
from floorwright_plugins.storage.stacks.beam import STUCK, Beam, decision_limit
from floorwright_plugins.storage.stacks.bound import make_sketch, relocations_left
from floorwright_plugins.storage.stacks.proof import EXHAUSTED, FOUND, Proof

MAX_PROVED_ELEMENTS = 100
MAX_BEAM_INTEGERS = 2**24
PROOF_BATCH = 20_000
PROOF_SHARE = 12
"""States that the exhaustive search visits for each that the beam has judged, which takes about twice as long."""
OFFER_SHARE = 0.002
"""In a large bay, checking a plan takes longer than improving it, so one is offered once it gains this share."""


def prepare() -> None:
    problem = sample_stacks()
    for _ in solve(problem, Budget(), {}):
        pass
    bay, start = make_bay(problem)
    deliver(bay, start)
    for _ in Beam(bay, start).run(1, Budget()):
        pass
    Proof(bay, start).run(0, 1)


def solve(problem: StackProblem, budget: Budget, parameters: Parameters) -> Iterator[list[Lift] | LowerBound]:
    bay, start = make_bay(problem)
    deliver(bay, start)
    beam, bound = Beam(bay, start), relocations_left(bay, start, make_sketch(bay), STUCK)
    proof = Proof(bay, start) if len(problem.elements) <= MAX_PROVED_ELEMENTS else None
    yield LowerBound(bound)
    if beam.decisions is not None:
        yield _lifts(problem, beam.decisions)
    width, widest = 1, max(1, MAX_BEAM_INTEGERS // len(start))
    while bound < beam.cost and not budget.expired() and (proof or width <= widest):
        before = budget.evaluations
        if width <= widest:
            yield from _improvements(problem, beam, width, budget)
        width *= 4
        if beam.decisions is None and proof and width > 64:
            beam.cost, beam.decisions = _any_plan(bay, start, budget)
            if beam.decisions is not None:
                yield _lifts(problem, beam.decisions)
        for _ in range(
            1 + (PROOF_SHARE * (budget.evaluations - before) if width <= 4 * widest else STUCK) // PROOF_BATCH
        ):
            if not proof or beam.decisions is None or bound >= beam.cost or budget.expired():
                break
            outcome = proof.run(bound, PROOF_BATCH)
            budget.spend(PROOF_BATCH // PROOF_SHARE)
            if outcome == FOUND:
                beam.cost, beam.decisions = proof.plan()
                yield _lifts(problem, beam.decisions)
            elif outcome == EXHAUSTED:
                bound += 1
                yield LowerBound(bound)


def _improvements(problem: StackProblem, beam: Beam, width: int, budget: Budget) -> Iterator[list[Lift]]:
    offered = beam.cost
    for _ in beam.run(width, budget):
        if beam.decisions is not None and offered - beam.cost >= OFFER_SHARE * offered:
            offered = beam.cost
            yield _lifts(problem, beam.decisions)
    if beam.decisions is not None and beam.cost < offered:
        yield _lifts(problem, beam.decisions)


def _any_plan(bay: Bay, start: Ints, budget: Budget) -> tuple[int, list[int] | None]:
    """For stacks so full that no beam has got through."""
    proof = Proof(bay, start)
    while not budget.expired():
        outcome = proof.run(decision_limit(bay), PROOF_BATCH)
        budget.spend(PROOF_BATCH // PROOF_SHARE)
        if outcome == FOUND:
            return proof.plan()
        if outcome == EXHAUSTED:
            raise Infeasible(
                "however the elements are placed, one must be lifted when no other stack has room for it; "
                "add a stack or raise the limits"
            )
    return STUCK // 2, None


def _lifts(problem: StackProblem, decisions: list[int]) -> list[Lift]:
    """The decisions, with the deliveries between them."""
    piles, lifts = [list(stack.elements) for stack in problem.stacks], list[Lift]()
    where = {element: number for number, pile in enumerate(piles) for element in pile}
    ahead = iter(decisions)
    for turn in problem.turns:
        waiting = set(turn.elements)
        while waiting:
            exposed = [] if turn.arrives else sorted(each for each in waiting if piles[where[each]][-1] == each)
            for element in exposed:
                lifts.append(Lift(piles[where[element]].pop(), where[element], OUTSIDE))
                waiting.remove(element)
            if not exposed:
                source, end = divmod(next(ahead), len(piles))
                element = waiting.pop() if turn.arrives else piles[source - 1].pop()
                piles[end].append(element)
                where[element] = end
                lifts.append(Lift(element, source - 1, end))
    return lifts
