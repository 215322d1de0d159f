"""How orders become loads, steps and arcs."""

import pytest

from floorwright.model.errors import InvalidInput
from floorwright.model.graph import JOIN, ROUTE, SEQUENCE
from floorwright.model.units import HOUR, NEVER
from floorwright.scheduling.planner import PLANNER
from tests.scheduling.judging import posed
from tests.scheduling.plants import real

STATIONS = "stations: [{id: m, capabilities: [a, b, c, d]}]\n"


def problem_of(text):
    return PLANNER.read_problem(posed(text if "stations:" in text else STATIONS + text))


def work_of(text):
    return problem_of(text).plant.work


def hours_by_step(work):
    return {name(work, step): work.shortest_s[step] / HOUR for step in range(work.steps)}


def name(work, step):
    return f"{work.load_ids[work.step_load[step]]} {work.route_step(step).id}"


def arcs(work):
    graph = work.graph
    return {(name(work, a), name(work, b)): k for a, b, k in zip(graph.source, graph.target, graph.kind, strict=True)}


def test_a_lot_is_one_load_and_the_last_takes_the_rest():
    work = work_of("""
products: [{id: p, route: [{id: a, duration_h: 1, per_piece_h: 0.5}]}]
orders: [{id: A, product: p, quantity: 10, lot_size: 4}, {id: B, product: p, quantity: 3, lot_size: 4}]
""")
    assert hours_by_step(work) == {"A-1 a": 3, "A-2 a": 3, "A-3 a": 2, "B a": 2.5}
    assert work.pieces.tolist() == [4, 4, 2, 3]


def test_nothing_is_rounded_per_piece():
    work = work_of(f"""
products: [{{id: p, route: [{{id: a, per_piece_h: {1.4 / 3600}}}]}}]
orders: [{{id: A, product: p, quantity: 3600, lot_size: 3600}}]
""")
    assert work.shortest_s.tolist() == [5040]


ASSEMBLY = """
products:
  - {id: cage, route: [{id: a, duration_h: 2}]}
  - id: wall
    route: [{id: b, duration_h: 1}, {id: c, duration_h: 3, settle_h: 4}]
    components: [{product: cage, quantity: 2, step: c}]
"""


def test_components_end_in_their_assembly_and_are_needed_in_time_for_it():
    work = work_of(ASSEMBLY + "orders: [{id: W, product: wall, due_h: 20}]")
    assert arcs(work) == {("W.cage-1 a", "W c"): JOIN, ("W.cage-2 a", "W c"): JOIN, ("W b", "W c"): ROUTE}
    assert work.due_s.tolist() == [NEVER, NEVER, 20 * HOUR]
    assert (work.needed_s / HOUR).tolist() == [13, 13, 20]
    assert work.load_orders == ("W", "W", "W")


def test_an_order_and_its_components_wait_for_the_end_of_another():
    work = work_of(ASSEMBLY + "orders: [{id: W, product: wall, after: [C]}, {id: C, product: cage}]")
    assert {pair for pair, kind in arcs(work).items() if kind == SEQUENCE} == {
        ("C a", later) for later in ("W.cage-1 a", "W.cage-2 a", "W b")
    }
    place = work.graph.order.argsort()
    assert (place[work.graph.source] < place[work.graph.target]).all()


def test_a_branch_is_a_load_of_its_own_and_the_one_with_the_mould_goes_on():
    work = work_of("""
tools: [{id: mould}]
products:
  - id: p
    tools: [{tool: mould, first_step: b}]
    route: [{id: a, duration_h: 3}, {id: b, duration_h: 2}, {id: c, duration_h: 1, after: [a, b]}]
orders: [{id: A, product: p}]
""")
    assert arcs(work) == {("A.a a", "A c"): JOIN, ("A b", "A c"): ROUTE}
    assert [[name(work, step) for step in hold[1:]] for hold in work.tool_holds] == [["A b", "A c"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "products: [{id: p, route: [{id: a, duration_h: 1, after: [b]}, {id: b, duration_h: 1, after: [a]}]}]",
            '"a" comes after "b", which comes after "a"',
        ),
        (
            "products: [{id: p, route: &r [{id: a, duration_h: 1}], components: [{product: q}]},"
            " {id: q, route: *r, components: [{product: p}]}]",
            '"p" is made of "q", which is made of "p"',
        ),
        (
            ASSEMBLY + "orders: [{id: A, product: cage, after: [B]}, {id: B, product: cage, after: [C]},"
            " {id: C, product: cage, after: [A]}]",
            '"A" comes after "B", which comes after "C", which comes after "A"',
        ),
    ],
)
def test_a_circle_is_named(text, message):
    with pytest.raises(InvalidInput, match=message):
        work_of(text)


LINE = "products: [{id: p, route: [{id: a, per_piece_h: 1}, {id: b, per_piece_h: 1}, {id: c, per_piece_h: 1}]}]\n"


def begun(progress, lot_size=10):
    return problem_of(
        LINE + f"orders: [{{id: A, product: p, quantity: 10, lot_size: {lot_size}, progress: {progress}}}]"
    )


def test_finished_work_is_left_out_and_scrap_shortens_what_follows():
    problem = begun("[{step: a, state: PROGRESS_STATE_FINISHED, pieces_scrapped: 2}, {step: b, pieces_done: 5}]")
    assert hours_by_step(problem.plant.work) == {"A b": 3, "A c": 8}
    assert not problem.progress.started.placed.any()


def test_pieces_fill_the_loads_in_turn_and_the_next_is_the_one_that_runs():
    problem = begun("[{step: a, state: PROGRESS_STATE_RUNNING, pieces_done: 5}]", lot_size=4)
    work, started = problem.plant.work, problem.progress.started
    assert "A-1 a" not in hours_by_step(work)
    assert [(name(work, step), started.end_s[step] / HOUR) for step in started.placed.nonzero()[0]] == [("A-2 a", 3)]


def test_a_running_step_has_worked_only_during_its_shifts():
    problem = problem_of("""
calendars: [{id: day, shifts: [{days: [mon-fri], start: "06:00", end: "14:00"}]}]
stations: [{id: m, calendar: day, capabilities: [a]}]
products: [{id: p, route: [{id: a, duration_h: 5}]}]
orders: [{id: A, product: p, progress: [{step: a, state: PROGRESS_STATE_RUNNING, start_h: -60}]}]
""")
    # It began on Friday at 12:00, so 3 hours are left for Monday.
    assert problem.progress.started.end_s.tolist() == [9 * HOUR]


def test_components_that_are_used_up_are_not_made_again():
    progress = "[{step: b, state: PROGRESS_STATE_FINISHED}, {step: c, state: PROGRESS_STATE_RUNNING}]"
    assert work_of(ASSEMBLY + f"orders: [{{id: W, product: wall, progress: {progress}}}]").load_ids == ("W",)


@pytest.mark.parametrize(
    ("progress", "message"),
    [
        ("[{step: b, state: PROGRESS_STATE_RUNNING}]", '"b" is running, but "a" has not begun'),
        ("[{step: a, pieces_done: 11}]", "11 pieces are done or scrapped, of 10"),
        ("[{step: x}]", 'step "x" is unknown'),
        ("[{step: a, load: B}]", 'load "B" is unknown'),
        ("[{step: a, state: PROGRESS_STATE_PINNED}]", "needs a start"),
        ("[{step: a, state: PROGRESS_STATE_FINISHED, end_h: 2}]", "after hour 0"),
    ],
)
def test_progress_that_cannot_be_is_refused(progress, message):
    with pytest.raises(InvalidInput, match=message):
        begun(progress)


def test_a_skill_is_met_by_any_mix_of_the_crews_that_have_it():
    work = work_of("""
crews: [{id: x, count: 2, skills: [weld, lift]}, {id: y, skills: [weld]}]
products:
  - id: p
    route:
      - {id: a, duration_h: 1, crew: weld, crew_size: 2}
      - {id: b, duration_h: 1, crew: weld, crew_size: 2, crews: [{crew: lift}]}
orders: [{id: A, product: p}]
""")
    assert set(work.route_step(0).teams) == {((0, 2),), ((0, 1), (1, 1))}
    assert work.route_step(1).teams == (((0, 2), (1, 1)),)


def test_every_made_up_order_book_can_be_read():
    features = set().union(*(PLANNER.read_problem(real(seed)).features for seed in range(200)))
    assert features >= {"links", "batches", "teams", "setters", "runs", "max-waits", "forbidden-changeovers"}
