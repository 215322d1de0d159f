"""The Python client of a running twin."""

import json
import secrets
from collections.abc import Generator, Iterable, Sequence
from types import TracebackType
from typing import Any, Self

from floorwright.runtime.security.credentials import Credentials
from floorwright.twin.edge.failover import Twins
from floorwright.v1 import twin_pb2 as api
from floorwright.v1.chart_pb2 import PlanChart
from floorwright.v1.events_pb2 import Event, Pin
from floorwright.v1.forecast_pb2 import Forecast, Scenario, WhatIfResult
from floorwright.v1.plan_pb2 import Plan, PlanDifference
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order, Product
from floorwright.v1.scenarios_pb2 import ImportMapping, OrderOutlook, Promise, SavedScenario
from floorwright.v1.twin_state_pb2 import AuditEntry, TwinState, UnreadableMessage
from floorwright.v1.work_pb2 import Tap, WorkList

DEFAULT_ADDRESS = "127.0.0.1:50055"


class TwinClient:
    """Each method is one call of `TwinService`, whose definition has the details.

    Bad input raises InvalidInput, a plan or history that is not there LookupError, and no answer ConnectionError.
    """

    def __init__(
        self, server: str | Sequence[str] = DEFAULT_ADDRESS, *, credentials: Credentials | None = None
    ) -> None:
        """With several addresses, as a list or with commas between them, it finds the twin that is active."""
        addresses = server.split(",") if isinstance(server, str) else server
        self._twins = Twins([address.strip() for address in addresses] or [""], credentials)

    def plant(self, *, open_work: bool = False) -> Plant:
        """With `open_work`, hour 0 is the present, and the plant has only the work that is left."""
        response: api.GetPlantResponse = self._twins.call("GetPlant", api.GetPlantRequest(open_work=open_work))
        return response.plant

    def put_plant(
        self, plant: Plant, *, move_loads: Iterable[str] = (), preview: bool = False, version: int = 0
    ) -> api.PutPlantResponse:
        """Changes the plant's description or, as a `preview`, says what that would do."""
        request = api.PutPlantRequest(plant=plant, move_loads=move_loads, preview=preview, version=version)
        response: api.PutPlantResponse = self._twins.call("PutPlant", request)
        return response

    def events(self, subject: str = "", *, kinds: Iterable[str] = (), limit: int = 100) -> list[api.Change]:
        """The newest events about a load, order, station or device, each with its number."""
        return list(
            self._twins.call("ListEvents", api.ListEventsRequest(subject=subject, kinds=kinds, limit=limit)).changes
        )

    def report(self, *events: Event) -> list[api.Change]:
        """Tells the twin what has happened on the floor. Returns the events as they were stored."""
        request = api.ReportEventsRequest(events=events)
        for event in request.events:  # so that it is safe to repeat on another twin
            event.id = event.id or secrets.token_hex(8)
        return list(self._twins.call("ReportEvents", request).changes)

    def retract(self, sequence: int, reason: str = "", correction: Event | None = None) -> bool:
        """Takes an event back, and may put another in its place. False if it was taken back already."""
        request = api.RetractEventRequest(sequence=sequence, reason=reason, correction=correction)
        return bool(self._twins.call("RetractEvent", request).changed)

    def work_list(
        self,
        station: str = "",
        *,
        limit: int = 100,
        since_h: float | None = None,
        until_h: float | None = None,
        find: str = "",
    ) -> WorkList:
        """What a station does now and next. With `find`, also what it could do for that load, bar code or order."""
        request = api.GetWorkListRequest(station=station, limit=limit, since_h=since_h, until_h=until_h, find=find)
        response: api.GetWorkListResponse = self._twins.call("GetWorkList", request)
        return response.list

    def report_work(self, tap: Tap) -> bool:
        """Stores a person's report from a station. False if a tap with its id was stored before."""
        return bool(self._twins.call("ReportWork", api.ReportWorkRequest(tap=tap)).changed)

    def route_cards(
        self, subject: str = "", *, since_h: float | None = None, until_h: float | None = None, limit: int = 100
    ) -> api.ListRouteCardsResponse:
        """The steps of a load, of an order's loads, or of the loads that begin between two times."""
        request = api.ListRouteCardsRequest(subject=subject, since_h=since_h, until_h=until_h, limit=limit)
        response: api.ListRouteCardsResponse = self._twins.call("ListRouteCards", request)
        return response

    def state(self, at_h: float | None = None) -> TwinState:
        response: api.GetStateResponse = self._twins.call("GetState", api.GetStateRequest(at_h=at_h))
        return response.state

    def watch(
        self, after_sequence: int | None = None, *, consumer: str = "", kinds: Iterable[str] = ()
    ) -> Generator[api.WatchChangesResponse]:
        """Batches of changes, for ever. Leaving the loop, or closing the client, ends the call."""
        request = api.WatchChangesRequest(after_sequence=after_sequence, consumer=consumer, kinds=kinds)
        return self._twins.stream("WatchChanges", request)

    def acknowledge(self, consumer: str, sequence: int) -> None:
        self._twins.call("AcknowledgeChanges", api.AcknowledgeChangesRequest(consumer=consumer, sequence=sequence))

    def unreadable(self, limit: int = 100) -> list[UnreadableMessage]:
        return list(self._twins.call("ListUnreadable", api.ListUnreadableRequest(limit=limit)).messages)

    def audit(self, limit: int = 100, *, before: int = 0, revision: int = 0) -> list[AuditEntry]:
        """Who changed the plan, the newest first."""
        request = api.ListAuditRequest(limit=limit, before=before, revision=revision)
        return list(self._twins.call("ListAudit", request).entries)

    def plan(self, revision: int = 0) -> Plan:
        """By default the one in force."""
        response: api.GetPlanResponse = self._twins.call("GetPlan", api.GetPlanRequest(revision=revision))
        return response.plan

    def plans(self, limit: int = 100) -> list[Plan]:
        return list(self._twins.call("ListPlans", api.ListPlansRequest(limit=limit)).plans)

    def compare(self, before: int = 0, after: int = 0) -> PlanDifference:
        request = api.ComparePlansRequest(before=before, after=after)
        response: api.ComparePlansResponse = self._twins.call("ComparePlans", request)
        return response.difference

    def forecast(self, *, fresh: bool = False) -> Forecast:
        response: api.GetForecastResponse = self._twins.call("GetForecast", api.GetForecastRequest(fresh=fresh))
        return response.forecast

    def what_if(self, scenario: Scenario, search_s: float | None = None) -> WhatIfResult:
        response: api.WhatIfResponse = self._twins.call(
            "WhatIf", api.WhatIfRequest(scenario=scenario, search_s=search_s)
        )
        return response.result

    def adopt(self, what_if_id: str) -> Plan:
        response: api.AdoptWhatIfResponse = self._twins.call("AdoptWhatIf", api.AdoptWhatIfRequest(id=what_if_id))
        return response.plan

    def chart(self, revision: int = 0) -> PlanChart:
        """A revision with all that a Gantt chart draws; by default the one in force."""
        response: api.GetChartResponse = self._twins.call("GetChart", api.GetChartRequest(revision=revision))
        return response.chart

    def daily_loads(self, days: int = 0) -> api.ListDailyLoadsResponse:
        """The load of each station, tool and crew beside its capacity, from today on."""
        response: api.ListDailyLoadsResponse = self._twins.call("ListDailyLoads", api.ListDailyLoadsRequest(days=days))
        return response

    def orders(self, ids: Iterable[str] = (), *, reasons: bool = False) -> list[OrderOutlook]:
        """Each with its planned finish and, with `reasons`, why that is late. By default all of them."""
        return list(self._twins.call("ListOrders", api.ListOrdersRequest(ids=ids, reasons=reasons)).orders)

    def promise(self, order: Order, product: Product | None = None) -> list[Promise]:
        """When a new order could be complete, and which orders it would delay. `adopt` takes one way on."""
        return list(self._twins.call("PromiseOrder", api.PromiseOrderRequest(order=order, product=product)).promises)

    def scenarios(self) -> list[SavedScenario]:
        """Those that are kept in the store, by name."""
        return list(self._twins.call("ListScenarios", api.ListScenariosRequest()).scenarios)

    def put_scenario(self, scenario: SavedScenario) -> SavedScenario:
        """Keeps it. To change one, give it with the `version` that `scenarios` gave."""
        response: api.PutScenarioResponse = self._twins.call("PutScenario", api.PutScenarioRequest(scenario=scenario))
        return response.scenario

    def delete_scenario(self, name: str) -> None:
        """Forgets it. What it changed on the floor stays."""
        self._twins.call("DeleteScenario", api.DeleteScenarioRequest(name=name))

    def release_scenario(self, name: str, what_if_id: str = "") -> int:
        """Makes it real, with the plan of a what-if of it or else a new one. Returns the revision."""
        request = api.ReleaseScenarioRequest(name=name, what_if=what_if_id)
        return int(self._twins.call("ReleaseScenario", request).revision)

    def mappings(self) -> list[ImportMapping]:
        """The ways to read an export that are kept in the store, by name."""
        return list(self._twins.call("ListMappings", api.ListMappingsRequest()).mappings)

    def put_mapping(self, mapping: ImportMapping) -> None:
        """Keeps it, in place of any that has its name."""
        self._twins.call("PutMapping", api.PutMappingRequest(mapping=mapping))

    def delete_mapping(self, name: str) -> None:
        """Forgets it."""
        self._twins.call("DeleteMapping", api.DeleteMappingRequest(name=name))

    def pin(self, load: str, step: str, station: str = "", start_h: float = 0) -> None:
        """With no station, sets the step free."""
        self._twins.call("PinStep", api.PinStepRequest(pin=Pin(load=load, step=step, station=station, start_h=start_h)))

    def evaluate_pin(self, pin: Pin, *, repair: bool = False) -> api.EvaluatePinResponse:
        response: api.EvaluatePinResponse = self._twins.call(
            "EvaluatePin", api.EvaluatePinRequest(pin=pin, repair=repair)
        )
        return response

    def put_order(self, order: Order, product: Product | None = None) -> api.PutOrderResponse:
        response: api.PutOrderResponse = self._twins.call("PutOrder", api.PutOrderRequest(order=order, product=product))
        return response

    def put_orders(self, entries: Iterable[api.OrderEntry], *, preview: bool = False) -> list[api.EntryOutcome]:
        """Adds, changes and cancels many orders in one transaction. Each is accepted or refused by itself."""
        return list(self._twins.call("PutOrders", api.PutOrdersRequest(orders=entries, preview=preview)).outcomes)

    def cancel_order(self, order_id: str) -> api.CancelOrderResponse:
        response: api.CancelOrderResponse = self._twins.call("CancelOrder", api.CancelOrderRequest(id=order_id))
        return response

    def replan(self, search_s: float | None = None) -> api.ReplanResponse:
        response: api.ReplanResponse = self._twins.call("Replan", api.ReplanRequest(search_s=search_s))
        return response

    def approve(self, revision: int, *, reject: bool = False) -> Plan:
        request = api.ApprovePlanRequest(revision=revision, reject=reject)
        response: api.ApprovePlanResponse = self._twins.call("ApprovePlan", request)
        return response.plan

    def remove_vehicle(self, vehicle: str, load_place: str = "") -> str:
        """Returns the load that it carried, if any."""
        request = api.RemoveVehicleRequest(vehicle=vehicle, load_place=load_place)
        response: api.RemoveVehicleResponse = self._twins.call("RemoveVehicle", request)
        return response.load

    def pause_vehicle(self, vehicle: str) -> None:
        """Tells a dispatched vehicle to stop where it is, until it is resumed."""
        self._twins.call("PauseVehicle", api.PauseVehicleRequest(vehicle=vehicle))

    def resume_vehicle(self, vehicle: str, load_place: str = "") -> None:
        """Ends its pause, and tries again what was given up. `load_place` says where a load in doubt is."""
        self._twins.call("ResumeVehicle", api.ResumeVehicleRequest(vehicle=vehicle, load_place=load_place))

    def put_record(self, kind: str, name: str, body: bytes | Any) -> None:
        """Keeps a named record in the twin's store. Whatever is not bytes is kept as JSON."""
        encoded = body if isinstance(body, bytes) else json.dumps(body, allow_nan=False).encode()
        self._twins.call("PutRecord", api.PutRecordRequest(kind=kind, name=name, body=encoded))

    def record(self, kind: str, name: str) -> api.Record:
        """Raises LookupError if there is none."""
        response: api.GetRecordResponse = self._twins.call("GetRecord", api.GetRecordRequest(kind=kind, name=name))
        return response.record

    def records(self, kind: str, *, bodies: bool = False) -> list[api.Record]:
        """The records of one kind, in the order of their names."""
        return list(self._twins.call("ListRecords", api.ListRecordsRequest(kind=kind, bodies=bodies)).records)

    def delete_record(self, kind: str, name: str) -> bool:
        """False if there was none."""
        return bool(self._twins.call("DeleteRecord", api.DeleteRecordRequest(kind=kind, name=name)).changed)

    def close(self) -> None:
        self._twins.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()
