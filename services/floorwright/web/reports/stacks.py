"""The section on the stacks: what lies where, and each lift in turn."""

from collections.abc import Iterator

from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from floorwright.presentation.storage import headline
from floorwright.presentation.times import PlantTimes
from floorwright.presentation.wording import count
from floorwright.v1.moves_pb2 import MOVE_KIND_RESHUFFLE, MOVE_KIND_SHIP, MOVE_KIND_STORE, Move, Place
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.storage_pb2 import StorageResult
from floorwright.web.drawings.charts import occupancy_chart
from floorwright.web.drawings.gantt import COLOURS, order_colours
from floorwright.web.drawings.stacks import stacks_svg
from floorwright.web.reports.section import Drawing, Listing, Section

_LIFTS = {MOVE_KIND_STORE: "Put down", MOVE_KIND_RESHUFFLE: "Relocate", MOVE_KIND_SHIP: "Deliver"}


def section(message: Plant, result: StorageResult) -> Section:
    times, terms, moves = PlantTimes.of(message), result.summary.terms, result.storage_plan.moves
    rows = [(times.at(m.start_s / HOUR), _LIFTS[m.kind], m.load, _place(m.path[0]), _place(m.path[-1])) for m in moves]
    relocations = {number for number, move in enumerate(moves) if move.kind == MOVE_KIND_RESHUFFLE}
    return Section(
        "Stack plan",
        [f"Stack the elements by this plan: {headline(result)}"],
        [
            ("Lifts", f"{len(moves):,}"),
            ("Of them relocations", f"{len(relocations):,}"),
            ("At the fullest", count(round(terms["peak_occupancy"]), "element")),
        ],
        list(_drawings(message, result, times)),
        [Listing("Every lift, in order", ("When", "Lift", "Element", "From", "To"), rows, relocations)] * bool(rows),
        ["Only the top of a stack can be reached, and a lift takes no time.", "Level 1 is at the bottom."],
    )


def _place(place: Place) -> str:
    return f"{place.stack}, level {place.tier}" if place.stack else ""


def _drawings(message: Plant, result: StorageResult, times: PlantTimes) -> Iterator[Drawing]:
    plant, moves = build_plant(message), list(result.storage_plan.moves)
    assert plant.bay
    piles = {stack.id: [plant.bay.elements[element].id for element in stack.elements] for stack in plant.bay.stacks}
    held = [sum(map(len, piles.values()))]
    for move in moves:
        held.append(held[-1] + bool(move.path[-1].stack) - bool(move.path[0].stack))
    fullest = held.index(max(held))
    _lift(piles, moves[:fullest])
    owners = dict(zip(plant.work.load_ids, plant.work.load_orders, strict=True))
    colours = order_colours(owners[load] for pile in piles.values() for load in pile if load in owners)
    looks = {load: f"series-{colours[order]}" for load, order in owners.items() if order in colours}
    when = f"at their fullest, at {times.at(moves[fullest - 1].start_s / HOUR)}" if fullest else "at the start"
    legend = [(f"series-{colour}", order) for order, colour in colours.items() if len(colours) <= COLOURS]
    yield Drawing(f"The stacks {when}.", stacks_svg(piles, looks), legend=legend)
    if len({move.start_s for move in moves}) > 1:
        chart = occupancy_chart([0, *(move.start_s / HOUR for move in moves)], held, times, "Elements in the stacks")
        yield Drawing("How full the stacks are.", chart)


def _lift(piles: dict[str, list[str]], moves: list[Move]) -> None:
    for move in moves:
        if move.path[0].stack:
            piles[move.path[0].stack].pop()
        if move.path[-1].stack:
            piles[move.path[-1].stack].append(move.load)
