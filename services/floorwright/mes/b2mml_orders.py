"""Reads the orders of an operations or production schedule, of any version, by the elements' local names."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from floorwright.files import parse_xml
from floorwright.files.fields import fields_of
from floorwright.files.order_book.orders import set_lot_size
from floorwright.files.quantities import COUNTED, Exact
from floorwright.files.reading import Spot
from floorwright.files.states import State, read_state
from floorwright.files.units import fold
from floorwright.files.values import Values, as_name
from floorwright.mes.requests import Action, OrderRequest, Setting, action_for, check_count, complete, material_of
from floorwright.model.errors import InvalidInput
from floorwright.v1 import mes_pb2
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, Order, Product, Step

_NOUNS = ("OperationsSchedule", "ProductionSchedule")
_VERBS = ("", "Sync", "Process", "Change", "Cancel", "Show")
_SEGMENTS = ("{*}SegmentRequirement", "{*}SegmentRequirementChild")
_COUNTED = {"", *COUNTED, "c62", "h87", "nar"}  # with the UN/ECE codes


def read_b2mml_orders(data: bytes, source: str, setting: Setting) -> list[OrderRequest]:
    root: Any = parse_xml(data, source)
    name = root.tag.rpartition("}")[2]
    if name not in {verb + noun for verb in _VERBS for noun in _NOUNS}:
        cure = "send an OperationsSchedule or a ProductionSchedule, bare or in Sync, Process, Change or Cancel"
        raise InvalidInput.at(source, f"<{name}> holds no orders; {cure}")
    codes = {expression.get("actionCode") for expression in root.iter("{*}ActionExpression")}
    if "Delete" in codes and len(codes) > 1:
        raise InvalidInput.at(source, "it mixes Delete with other actions; send the deletions by themselves")
    elements = list(root.iter("{*}OperationsRequest", "{*}ProductionRequest"))
    check_count(len(elements), source)
    cancels = name.startswith("Cancel") or "Delete" in codes
    is_change = name.startswith("Change") or codes == {"Change"}
    requests = []
    for element in elements:
        request = OrderRequest(Order(id=_text(element, "ID")), f"{source} line {element.sourceline}")
        state = _state(element, "RequestState") or _state(element.getparent(), "ScheduleState")
        request.action = Action.CANCEL if cancels else action_for(state, request)
        if request.action is Action.PUT:
            with suppress(InvalidInput):  # past the most faults that are listed
                _Request(request, element, source, setting).read(is_change)
        elif fold(state) == "forecast" and not cancels and request.order.id in setting.orders:
            request.order, request.action = setting.orders[request.order.id], Action.PUT  # a firm order stands
        requests.append(request)
    _link_by_lots(dict(zip(elements, requests, strict=True)))
    for schedule in root.iter(*(f"{{*}}{noun}" for noun in _NOUNS)):
        if not any(element.getparent() is schedule for element in elements):
            requests += _whole_schedule(schedule, cancels, source, setting)
    if not requests:
        raise InvalidInput.at(source, "it holds no request, so it changes nothing")
    return complete(requests, setting)


def _whole_schedule(schedule: Any, cancels: bool, source: str, setting: Setting) -> list[OrderRequest]:
    """A schedule that is withdrawn, and lists no requests, stands for all the orders that came in it."""
    name, place = _text(schedule, "ID"), f"{source} line {schedule.sourceline}"
    state = _state(schedule, "ScheduleState")
    if not cancels and (fold(state) == "forecast" or action_for(state, OrderRequest(Order(), place)) is Action.PUT):
        return []
    if not (orders := setting.orders_of(name) if name else []):
        raise InvalidInput.at(
            place, f'no order came in a schedule "{name}"; give its ID, or list the requests to cancel'
        )
    return [OrderRequest(Order(id=order), place, Action.DROP) for order in orders]


def _link_by_lots(requests: dict[Any, OrderRequest]) -> None:
    """A request follows those that produce a lot that it consumes."""
    makers: dict[str, list[OrderRequest]] = {}
    for element, request in requests.items():
        for lot in (lot for material in _materials(element, "Produced") for lot in _texts(material, "MaterialLotID")):
            makers.setdefault(lot, []).append(request)
    for element, request in requests.items():
        lots = [lot for material in _materials(element, "Consumed") for lot in _texts(material, "MaterialLotID")]
        for maker in (maker for lot in lots for maker in makers.get(lot, ())):
            if maker is not request and maker.action is Action.PUT and maker.order.id not in request.order.after:
                request.order.after.append(maker.order.id)


def _materials(element: Any, use: str) -> Iterator[Any]:
    for material in element.iter("{*}MaterialRequirement", f"{{*}}Material{use}Requirement"):
        if material.tag.endswith(f"{use}Requirement") or _text(material, "MaterialUse").lower() == use.lower():
            yield material


def _state(element: Any, name: str) -> str:
    """V0600 and before have no word of their own for cancelled."""
    state = _text(element, name)
    return str(element.find(f"{{*}}{name}").get("OtherValue", "")) if state == "Other" else state


class _Request:
    def __init__(self, request: OrderRequest, element: Any, source: str, setting: Setting) -> None:
        self._request = request
        self._order = request.order
        self._element = element
        self._source = source
        self._setting = setting
        self._values = Values(request.reading, point_is_usual=True)
        self._segments = list(element.iter(*_SEGMENTS))

    def read(self, is_change: bool) -> None:
        """A change keeps whatever it does not state. No request takes away the quantity by being silent on it."""
        known, element, before = self._setting.products, self._element, self._setting.orders.get(self._order.id)
        if before and is_change:
            self._order.CopyFrom(before)
        produced = list(_materials(element, "Produced"))
        names = [_text(material, "MaterialDefinitionID") for material in reversed(produced)]
        names += (_text(element, "OperationsDefinitionID"), _text(element, "ProductProductionRuleID"))
        names += (_text(segment, "OperationsDefinitionID") for segment in self._segments)
        names = [name for name in names if name]
        if names or not (before and is_change):
            self._order.product = next((name for name in names if name in known), names[0] if names else "")
        named = [material for material in produced if _text(material, "MaterialDefinitionID") == self._order.product]
        if quantities := [found for material in named or produced for found in material.findall("{*}Quantity")[:1]]:
            self._read_quantity(quantities[-1])
        elif before and before.HasField("quantity") and not is_change:
            self._order.quantity = before.quantity
            self._note(element, f"it gives no quantity, so the order keeps that of {before.quantity}")
        elif is_change and not before:
            cure = "give its product and quantity, or send it with Process"
            self._fault(element, f'there is no order "{self._order.id}" to change, or it is cancelled; {cure}')
        self._read_lot_size()
        self._read_window()
        self._read_priority()
        if before and is_change and self._order.product in (before.product, material_of(before)):
            self._read_route(known.get(before.product))
            self._order.product = before.product if self._request.product is None else material_of(before)
        else:
            self._read_route(known.get(self._order.product))
        if schedule := _text(element.getparent(), "ID"):
            self._request.references[""] = schedule

    def _read_quantity(self, quantity: Any) -> None:
        figure = quantity.find("{*}QuantityString") if len(quantity) else quantity
        amount, unit = _content(figure), _text(quantity, "UnitOfMeasure")
        self._order.ClearField("loads")
        if fold(unit) in _COUNTED:
            self._put(self._order, "quantity", figure, quantity)
        else:
            self._order.ClearField("quantity")
            self._note(quantity, f"{amount} {unit} is not a count of units, so it is planned as one load")

    def _read_lot_size(self) -> None:
        for parameter in self._element.iter("{*}SegmentParameter", "{*}ProductionParameter", "{*}Parameter"):
            value = parameter.find(".//{*}ValueString")
            if fold(_text(parameter, "ID")) == "lotsize" and value is not None:
                self._put(self._order, "lot_size", value, value)
        set_lot_size(self._order, self._request.reading.conventions)

    def _read_window(self) -> None:
        """The request's own times; else its first segment's earliest start and its last one's latest end."""
        for field, own, of_segment, end in (
            ("release_h", "StartTime", "EarliestStartTime", 0),
            ("due_h", "EndTime", "LatestEndTime", -1),
        ):
            stated = [found for segment in self._segments for found in segment.findall(f"{{*}}{of_segment}")]
            stated = [found for found in stated if _content(found)]
            used = self._element.find(f"{{*}}{own}") if _text(self._element, own) else stated[end] if stated else None
            if used is not None:
                self._put(self._order, field, used, used)
            if other := [found for found in stated if _content(found) != _content(used)]:
                self._note(other[0], f"an order has one window, so this {of_segment} is not kept to")

    def _read_priority(self) -> None:
        text, meaning = _text(self._element, "Priority"), self._setting.b2mml.priority
        if not text:
            return
        element = self._element.find("{*}Priority")
        if meaning == mes_pb2.PRIORITY_ORDER_UNSPECIFIED:
            self._note(element, "Priority is not read; set mes.b2mml.priority to low_first or high_first")
            return
        self._put(self._order, "priority", element, element)
        if meaning == mes_pb2.PRIORITY_ORDER_LOW_FIRST and self._order.priority > 0:
            self._order.priority = 1 / self._order.priority

    def _read_route(self, known: Product | None) -> None:
        """The plant's route, with what the segments add to it; or, if they are other steps, theirs alone."""
        detailed = [s for s in self._segments if _has_details(s) and not any(map(_has_details, _within(s)))]
        product = Product()
        product.CopyFrom(known or product)
        matches = _match(self._segments, product)
        for segment in (s for s in detailed if s not in matches and not _text(s, "Duration")):
            free = (step for step in product.route if not any(step is taken for taken in matches.values()))
            if len(fitting := [step for step in free if self._can_do(segment, step)]) == 1:
                matches[segment] = fitting[0]
        if known and all(segment in matches for segment in detailed):
            steps = matches
            if idle := [s for s in self._segments if s not in matches and not _within(s)]:
                self._note(idle[0], f'this segment is no step of "{known.id}", whose route in the plant is used')
        elif detailed:
            product.Clear()
            steps = {segment: product.route.add() for segment in detailed}
            names = [_names(segment) for segment in detailed]
            uses = Counter(name for own in names for name in set(own))
            for position, (segment, step) in enumerate(steps.items()):
                distinct = (name for name in names[position] if uses[name] == 1)
                step.id = next(distinct, str(position + 1))
                step.capability = _text(segment, "ProcessSegmentID")
            for idle_segment in (s for s in self._segments if s not in steps and not _within(s)):
                if not any(outer in steps for outer in idle_segment.iterancestors()):
                    self._fault(idle_segment, "the segment has no Duration and no equipment; give them")
        else:
            return
        for segment, step in steps.items():
            self._fill_step(step, segment)
            step_id = step.id or str(list(product.route).index(step) + 1)
            if name := _text(segment, "ID"):
                self._request.references[step_id] = name
            is_finished = read_state(_state(segment, "SegmentState")[:100]) is State.FINISHED
            if is_finished and all(entry.step != step_id for entry in self._order.progress):
                self._order.progress.add(step=step_id, state=PROGRESS_STATE_FINISHED)
        if product != known:
            self._request.product = product

    def _can_do(self, segment: Any, step: Step) -> bool:
        """Whether the equipment that the segment names is among that which the plant has for the step."""
        named = {_content(name) for name in segment.iter("{*}EquipmentID")}
        stations = self._setting.plant.stations
        able = {option.station for option in step.alternatives} or {
            name
            for station in stations
            if (step.capability or step.id) in station.capabilities
            for name in (station.id, *(f"{station.id}-{n}" for n in range(1, station.count + 1)))
        }
        return bool(named) and named <= able

    def _fill_step(self, step: Step, segment: Any) -> None:
        equipment = list(segment.iter("{*}EquipmentRequirement", "{*}EquipmentRequirementChild"))
        equipment = [entry for entry in equipment if next(entry.iterancestors(*_SEGMENTS)) is segment]
        stations = [name for entry in equipment for name in _texts(entry, "EquipmentID")]
        classes = [name for entry in equipment for name in _texts(entry, "EquipmentClassID")]
        if stations:
            own = {alternative.station: alternative for alternative in step.alternatives}
            kept = [own.get(name, {"station": name}) for name in dict.fromkeys(stations)]
            step.ClearField("capability")
            step.ClearField("alternatives")
            step.MergeFrom(Step(alternatives=kept))
            if len(kept) > 1:
                self._note(segment, "the segment's equipment is read as alternatives, of which one is chosen")
        elif classes:
            step.ClearField("alternatives")
            step.capability = "" if classes[0] == step.id else classes[0]
        if _text(segment, "Duration"):
            self._put(step, "duration_h", segment.find("{*}Duration"), segment)
            if self._setting.b2mml.duration_per_order:
                step.duration_h /= self._order.quantity or 1
            elif self._order.quantity > 1:
                message = "Duration is read as that of each unit; set mes.b2mml.duration_per_order if it is not"
                self._request.reading.note(self._place(segment), message, once="duration")
            step.ClearField("per_piece_h")
            if self._order.lot_size > 1:
                step.per_piece_h = step.duration_h
                step.ClearField("duration_h")
            for alternative in step.alternatives:
                alternative.ClearField("duration_h")
                alternative.ClearField("per_piece_h")

    def _put(self, message: Any, name: str, element: Any, near: Any) -> None:
        tag = (near if element is None else element).tag.rpartition("}")[2]
        text, spot = _content(element), Spot(f"{self._place(near if element is None else element)}: {tag}", name)
        field = fields_of(message.DESCRIPTOR)[name]
        self._values.put(message, field, Exact(text) if _is_decimal(text) else text, None, spot)

    def _place(self, element: Any) -> str:
        return f"{self._source} line {element.sourceline}"

    def _note(self, element: Any, message: str) -> None:
        self._request.reading.note(self._place(element), message)

    def _fault(self, element: Any, message: str) -> None:
        self._request.reading.fault(Spot(self._place(element), "?"), message)


def _match(segments: list[Any], product: Product) -> dict[Any, Step]:
    """The step of the product that each segment names, by its id or its capability."""
    free = {step.id or str(position): step for position, step in enumerate(product.route, 1)}
    matches = {}
    for segment in segments:
        names = _names(segment)
        by_capability = (key for key, step in free.items() if step.capability in names)
        if key := next((name for name in names if name in free), None) or next(by_capability, None):
            matches[segment] = free.pop(key)
    return matches


def _names(segment: Any) -> list[str]:
    tags = ("OperationsSegmentID", "ProductSegmentID", "ProcessSegmentID", "ID")
    return [name for tag in tags if (name := _text(segment, tag))]


def _within(segment: Any) -> list[Any]:
    return list(segment.iterdescendants(*_SEGMENTS))


def _has_details(segment: Any) -> bool:
    return bool(_text(segment, "Duration")) or segment.find("{*}EquipmentRequirement") is not None


def _is_decimal(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _content(element: Any) -> str:
    return "" if element is None else as_name((element.text or "").strip())


def _texts(element: Any, name: str) -> list[str]:
    return [text for child in element.iterfind(f"{{*}}{name}") if (text := _content(child))]


def _text(element: Any, name: str) -> str:
    return "" if element is None else _content(element.find(f"{{*}}{name}"))
