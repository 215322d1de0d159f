"""Products as the twin needs them: older versions beside the present ones, and learned durations."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from floorwright.model.routes import MAIN
from floorwright.model.units import seconds
from floorwright.v1 import plant_pb2
from floorwright.v1.production_pb2 import Alternative, Product, Route, Step
from floorwright.v1.uncertainty_pb2 import StepUncertainty

Kind = tuple[str, int]
"""Steps with the same id and nominal duration for one piece are taken to be the same work, whatever their product."""
StepKey = tuple[str, str, str]
"""Product, route and step."""

_MARK = re.compile(r" «\d+»")


class StepTiming(NamedTuple):
    kind: Kind
    factor: float
    """By which a learned duration has been multiplied."""
    piece_s: float
    """What each piece adds."""
    stated: StepUncertainty = StepUncertainty()


def marked(name: str, number: int) -> str:
    """A name for planners alone, which tells a version of a product, or a part of an order, from the others."""
    return f"{name} «{number}»"


def unmarked(name: str) -> str:
    return _MARK.sub("", name) if "«" in name else name


def ways_of(product: Product) -> dict[str, Product | Route]:
    return {MAIN: product, **{way.id: way for way in product.alternative_routes}}


def steps_of(way: Product | Route) -> dict[str, Step]:
    return {step.id or str(position): step for position, step in enumerate(way.route, 1)}


def with_components(name: str, products: Mapping[str, Product]) -> list[Product]:
    """The product, and then all that goes into it."""
    found, names = {}, [name]
    for each in names:
        if each in products and each not in found:
            found[each] = products[each]
            names += (component.product for component in products[each].components)
    return list(found.values())


def shape(name: str, route: str, products: Mapping[str, Product]) -> object:
    """What a load's record rests on: its steps, their order, its tools and its components. None if any is gone.

    Durations, stations and crews are no part of it, so loads that have begun take those on.
    """
    family = with_components(name, products)
    if not family or any(part.product not in products for product in family for part in product.components):
        return None
    ways = [ways_of(family[0]).get(route or MAIN), *family[1:]]
    if ways[0] is None:
        return None
    return [
        (
            [(step_id, list(step.after)) for step_id, step in steps_of(way).items()],
            list(way.tools),
            list(own.components),
        )
        for way, own in zip(filter(None, ways), family, strict=True)
    ]


class Equipment:
    """What one version of the plant has, for fitting products to it that were written for another."""

    def __init__(self, plant: plant_pb2.Plant, renamed: Mapping[str, str]) -> None:
        self._renamed = renamed
        self._stand_in = plant.stations[0].id if plant.stations else ""
        self._stations = {entry.id: entry for entry in plant.stations}
        self._stations |= {f"{e.id}-{copy}": e for e in plant.stations for copy in range(1, e.count + 1)}
        self._capabilities = {name for entry in plant.stations for name in entry.capabilities}
        self._people = {name for crew in plant.crews for name in (crew.id, *crew.skills)}
        self._tools = {tool.id for tool in plant.tools}
        self._batching = [entry for entry in plant.stations if entry.batch_capacity > 1 or entry.batch_size]

    def fit(self, given: Product) -> tuple[Product, dict[StepKey, str]]:
        """A copy that is valid in this plant, and the steps that only seem possible in it, each with the reason."""
        product, lacking = Product(), {}
        product.CopyFrom(given)
        for route, way in ways_of(product).items():
            steps = steps_of(way)
            for use in [use for use in way.tools if use.tool not in self._tools]:
                lacking[product.id, route, use.first_step or next(iter(steps))] = f'tool "{use.tool}"'
                way.tools.remove(use)
            for name, step in steps.items():
                if lack := self._fit_people(step) + self._fit_stations(name, step):
                    lacking[product.id, route, name] = " and ".join(lack)
        return product, lacking

    def as_version(self, products: Iterable[Product], number: int) -> Iterator[Product]:
        """Under names of their own. They keep their set-up family, except where that would let steps share a batch."""
        for given in products:
            product = Product()
            product.CopyFrom(given)
            product.id = marked(given.id, number)
            for component in product.components:
                component.product = marked(component.product, number)
            for name, step in (item for way in ways_of(product).values() for item in steps_of(way).items()):
                step.family = step.family or ("" if self._may_batch(name, step) else given.id)
            yield product

    def _may_batch(self, name: str, step: Step) -> bool:
        if step.alternatives:
            return any(self._stations.get(other.station) in self._batching for other in step.alternatives)
        return any((step.capability or name) in entry.capabilities for entry in self._batching)

    def _fit_people(self, step: Step) -> list[str]:
        gone = [name for name in (step.crew, *(need.crew for need in step.crews)) if name and name not in self._people]
        for field in ("crew", "crew_size", "crews") if gone else ():
            step.ClearField(field)
        return [f'crew "{name}"' for name in gone]

    def _fit_stations(self, name: str, step: Step) -> list[str]:
        if not step.alternatives:
            if (capability := step.capability or name) in self._capabilities:
                return []
            step.ClearField("capability")
            step.alternatives.add(station=self._stand_in)
            return [f'a station that can do "{capability}"']
        for other in step.alternatives:
            if other.station not in self._stations:
                other.station = self._renamed.get(other.station, other.station)
        gone = [other for other in step.alternatives if other.station not in self._stations]
        lack = [f'station "{gone[0].station}"'] if len(gone) == len(step.alternatives) else []
        for other in gone[len(lack) :]:
            step.alternatives.remove(other)
        if lack:
            step.alternatives[0].station = self._stand_in
        return lack


def apply_paces(products: Iterable[Product], factors: Mapping[Kind, float]) -> dict[StepKey, StepTiming]:
    """Multiplies the durations in place."""
    timings = {}
    for product in products:
        for route, way in ways_of(product).items():
            for name, step in steps_of(way).items():
                load_h, piece_h = min(map(_hours(step), step.alternatives or [Alternative()]), key=sum)
                kind = name, seconds(load_h + piece_h)
                factor = factors.get(kind, 1)
                timings[product.id, route, name] = StepTiming(kind, factor, piece_h * factor * 3600, step.uncertainty)
                parts: list[Step | Alternative] = [step, *step.alternatives] if factor != 1 else []
                for part in parts:
                    if part.HasField("duration_h"):
                        part.duration_h *= factor
                    if part.HasField("per_piece_h"):
                        part.per_piece_h *= factor
    return timings


def _hours(step: Step) -> Callable[[Alternative], tuple[float, float]]:
    """For each load, and for each piece."""
    return lambda other: (
        other.duration_h if other.HasField("duration_h") else step.duration_h,
        other.per_piece_h if other.HasField("per_piece_h") else step.per_piece_h,
    )
