"""Offers the twin over gRPC."""

# ruff: noqa: N802  (gRPC names the methods)

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from typing import Any

import grpc

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults
from floorwright.runtime.grpc.errors import as_status
from floorwright.runtime.grpc.gate import require_operator
from floorwright.runtime.grpc.server import Server
from floorwright.runtime.solving.call import Call, serving
from floorwright.runtime.store.records import Record
from floorwright.twin.edge.api import Api, NotFound
from floorwright.twin.edge.station_work import NotYours
from floorwright.twin.jobs.search import NoPlan
from floorwright.twin.state.history import Forgotten, History
from floorwright.twin.state.open_work import open_work
from floorwright.twin.state.plans import compare
from floorwright.twin.twin import Twin
from floorwright.v1 import twin_pb2 as api
from floorwright.v1 import twin_pb2_grpc
from floorwright.v1.events_pb2 import Event

SERVICE_NAME = api.DESCRIPTOR.services_by_name["TwinService"].full_name
KINDS = {field.name: field.name for field in Event.DESCRIPTOR.oneofs_by_name["kind"].fields}
WATCH_PAGE = 2000
MAX_WATCHERS = 24
"""Each reads the journal for itself."""

Context = grpc.ServicerContext


def add_twin(server: Server, twin: Api | Callable[[], Api]) -> None:
    """A function gives the twin of the moment, or raises ConnectionError with the reason why there is none."""
    find_api = twin if callable(twin) else lambda: twin
    twin_pb2_grpc.add_TwinServiceServicer_to_server(TwinServicer(find_api), server.grpc)


class TwinServicer(twin_pb2_grpc.TwinServiceServicer):
    def __init__(self, find_api: Callable[[], Api]) -> None:
        self._find_api = find_api
        self._watchers = threading.Semaphore(MAX_WATCHERS)

    @property
    def _api(self) -> Api:
        return self._find_api()

    @property
    def _twin(self) -> Twin:
        return self._api.twin

    @property
    def _history(self) -> History:
        return self._twin.journal.history

    def GetPlant(self, request: api.GetPlantRequest, context: Context) -> api.GetPlantResponse:
        with _statuses(context):
            snapshot = self._twin.snapshot
            plant = open_work(snapshot.situation) if request.open_work else snapshot.book.whole
            return api.GetPlantResponse(plant=plant, version=snapshot.book.version)

    def PutPlant(self, request: api.PutPlantRequest, context: Context) -> api.PutPlantResponse:
        with _statuses(context), _while_wanted(context):
            return self._api.put_plant(request)

    def PutOrders(self, request: api.PutOrdersRequest, context: Context) -> api.PutOrdersResponse:
        with _statuses(context):
            put = self._api.preview_orders if request.preview else self._api.put_orders
            return api.PutOrdersResponse(outcomes=put(request.orders))

    def ListEvents(self, request: api.ListEventsRequest, context: Context) -> api.ListEventsResponse:
        with _statuses(context):
            _check_kinds(request.kinds)
            subject = request.subject
            book = self._twin.snapshot.book
            own = book.orders[subject].loads if subject in book.orders else [subject]
            names = {subject, *own, *(part for load in own for part in book.parts_of.get(load, ()))}
            found = self._history.newest(
                request.kinds or ["step", "station"], subject if all(subject in name for name in names) else ""
            )
            about = (api.Change(sequence=n, event=e) for n, e in found if not subject or names & _names_in(e))
            return api.ListEventsResponse(changes=islice(about, _limit(request.limit)))

    def ReportEvents(self, request: api.ReportEventsRequest, context: Context) -> api.ReportEventsResponse:
        with _statuses(context):
            return api.ReportEventsResponse(changes=self._api.report(request.events))

    def RetractEvent(self, request: api.RetractEventRequest, context: Context) -> api.RetractEventResponse:
        with _statuses(context):
            changed = self._api.retract(request.sequence, request.reason, _given(request, "correction"))
        return api.RetractEventResponse(changed=changed)

    def GetWorkList(self, request: api.GetWorkListRequest, context: Context) -> api.GetWorkListResponse:
        with _statuses(context):
            return api.GetWorkListResponse(list=self._api.station_work.work_list(request))

    def ReportWork(self, request: api.ReportWorkRequest, context: Context) -> api.ReportWorkResponse:
        with _statuses(context):
            return api.ReportWorkResponse(changed=self._api.station_work.report(request.tap))

    def ListRouteCards(self, request: api.ListRouteCardsRequest, context: Context) -> api.ListRouteCardsResponse:
        with _statuses(context):
            return self._api.station_work.route_cards(request)

    def GetState(self, request: api.GetStateRequest, context: Context) -> api.GetStateResponse:
        with _statuses(context):
            return api.GetStateResponse(state=self._api.state(_given(request, "at_h")))

    def WatchChanges(self, request: api.WatchChangesRequest, context: Context) -> Iterator[api.WatchChangesResponse]:
        if request.consumer:
            require_operator(context, "watching as a consumer, for which the journal is kept,")
        if not self._watchers.acquire(blocking=False):
            context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, f"{MAX_WATCHERS} streams are open, which is the limit")
        try:
            with _statuses(context):
                yield from self._watch(request, context)
        finally:
            self._watchers.release()

    def AcknowledgeChanges(
        self, request: api.AcknowledgeChangesRequest, context: Context
    ) -> api.AcknowledgeChangesResponse:
        with _statuses(context):
            self._api.acknowledge(request.consumer, request.sequence)
        return api.AcknowledgeChangesResponse()

    def ListUnreadable(self, request: api.ListUnreadableRequest, context: Context) -> api.ListUnreadableResponse:
        with _statuses(context):
            return api.ListUnreadableResponse(messages=self._history.unreadable(_limit(request.limit)))

    def ListAudit(self, request: api.ListAuditRequest, context: Context) -> api.ListAuditResponse:
        require_operator(context, "reading the audit record")
        with _statuses(context):
            entries = self._history.audit(_limit(request.limit), request.before, request.revision)
        return api.ListAuditResponse(entries=entries)

    def GetPlan(self, request: api.GetPlanRequest, context: Context) -> api.GetPlanResponse:
        with _statuses(context):
            return api.GetPlanResponse(plan=self._api.revision(request.revision).plan)

    def ListPlans(self, request: api.ListPlansRequest, context: Context) -> api.ListPlansResponse:
        with _statuses(context):
            return api.ListPlansResponse(plans=self._history.plan_headings(_limit(request.limit)))

    def ComparePlans(self, request: api.ComparePlansRequest, context: Context) -> api.ComparePlansResponse:
        with _statuses(context):
            before, after = self._api.revision(request.before), self._api.revision(request.after)
            return api.ComparePlansResponse(difference=compare(before, after))

    def GetForecast(self, request: api.GetForecastRequest, context: Context) -> api.GetForecastResponse:
        with _statuses(context), _while_wanted(context):
            return api.GetForecastResponse(forecast=self._api.forecast(request.fresh))

    def WhatIf(self, request: api.WhatIfRequest, context: Context) -> api.WhatIfResponse:
        with _statuses(context), _while_wanted(context):
            return api.WhatIfResponse(result=self._api.what_if(request.scenario, _given(request, "search_s")))

    def AdoptWhatIf(self, request: api.AdoptWhatIfRequest, context: Context) -> api.AdoptWhatIfResponse:
        with _statuses(context):
            return api.AdoptWhatIfResponse(plan=self._api.adopt(request.id).plan)

    def GetChart(self, request: api.GetChartRequest, context: Context) -> api.GetChartResponse:
        with _statuses(context):
            return api.GetChartResponse(chart=self._api.outlooks.chart(request.revision))

    def ListDailyLoads(self, request: api.ListDailyLoadsRequest, context: Context) -> api.ListDailyLoadsResponse:
        with _statuses(context):
            return self._api.outlooks.daily_loads(request.days)

    def ListOrders(self, request: api.ListOrdersRequest, context: Context) -> api.ListOrdersResponse:
        with _statuses(context):
            return self._api.outlooks.orders(request.ids, request.reasons)

    def PromiseOrder(self, request: api.PromiseOrderRequest, context: Context) -> api.PromiseOrderResponse:
        with _statuses(context), _while_wanted(context):
            return api.PromiseOrderResponse(promises=self._api.promise(request.order, _given(request, "product")))

    def ListScenarios(self, request: api.ListScenariosRequest, context: Context) -> api.ListScenariosResponse:
        with _statuses(context):
            return api.ListScenariosResponse(scenarios=self._api.scenarios.all())

    def PutScenario(self, request: api.PutScenarioRequest, context: Context) -> api.PutScenarioResponse:
        with _statuses(context):
            return api.PutScenarioResponse(scenario=self._api.scenarios.put(request.scenario))

    def DeleteScenario(self, request: api.DeleteScenarioRequest, context: Context) -> api.DeleteScenarioResponse:
        with _statuses(context):
            self._api.scenarios.delete(request.name)
        return api.DeleteScenarioResponse()

    def ReleaseScenario(self, request: api.ReleaseScenarioRequest, context: Context) -> api.ReleaseScenarioResponse:
        with _statuses(context):
            return api.ReleaseScenarioResponse(revision=self._api.scenarios.release(request.name, request.what_if))

    def ListMappings(self, request: api.ListMappingsRequest, context: Context) -> api.ListMappingsResponse:
        with _statuses(context):
            return api.ListMappingsResponse(mappings=self._api.mappings.all())

    def PutMapping(self, request: api.PutMappingRequest, context: Context) -> api.PutMappingResponse:
        with _statuses(context):
            self._api.mappings.put(request.mapping)
        return api.PutMappingResponse()

    def DeleteMapping(self, request: api.DeleteMappingRequest, context: Context) -> api.DeleteMappingResponse:
        with _statuses(context):
            self._api.mappings.delete(request.name)
        return api.DeleteMappingResponse()

    def PinStep(self, request: api.PinStepRequest, context: Context) -> api.PinStepResponse:
        with _statuses(context):
            self._api.pin(request.pin)
        return api.PinStepResponse()

    def EvaluatePin(self, request: api.EvaluatePinRequest, context: Context) -> api.EvaluatePinResponse:
        if request.repair:
            require_operator(context, "EvaluatePin with a repair")
        with _statuses(context):
            return self._api.evaluate_pin(request.pin, request.repair)

    def PutOrder(self, request: api.PutOrderRequest, context: Context) -> api.PutOrderResponse:
        with _statuses(context):
            order, changed = self._api.put_order(request.order, _given(request, "product"))
        return api.PutOrderResponse(order=order, changed=changed)

    def CancelOrder(self, request: api.CancelOrderRequest, context: Context) -> api.CancelOrderResponse:
        with _statuses(context):
            order, changed = self._api.cancel_order(request.id)
        return api.CancelOrderResponse(order=order, changed=changed)

    def Replan(self, request: api.ReplanRequest, context: Context) -> api.ReplanResponse:
        with _statuses(context), _while_wanted(context):
            changed = self._api.replan(_given(request, "search_s"))
            return api.ReplanResponse(plan=(self._twin.snapshot.proposed or self._api.revision()).plan, changed=changed)

    def ApprovePlan(self, request: api.ApprovePlanRequest, context: Context) -> api.ApprovePlanResponse:
        with _statuses(context):
            self._api.approve(request.revision, request.reject)
            return api.ApprovePlanResponse(plan=self._api.revision().plan)

    def RemoveVehicle(self, request: api.RemoveVehicleRequest, context: Context) -> api.RemoveVehicleResponse:
        with _statuses(context):
            return api.RemoveVehicleResponse(load=self._api.remove_vehicle(request.vehicle, request.load_place))

    def PauseVehicle(self, request: api.PauseVehicleRequest, context: Context) -> api.PauseVehicleResponse:
        with _statuses(context):
            self._api.pause_vehicle(request.vehicle)
            return api.PauseVehicleResponse()

    def ResumeVehicle(self, request: api.ResumeVehicleRequest, context: Context) -> api.ResumeVehicleResponse:
        with _statuses(context):
            self._api.resume_vehicle(request.vehicle, request.load_place)
            return api.ResumeVehicleResponse()

    def PutRecord(self, request: api.PutRecordRequest, context: Context) -> api.PutRecordResponse:
        with _statuses(context):
            self._api.put_record(request.kind, request.name, request.body)
            return api.PutRecordResponse()

    def GetRecord(self, request: api.GetRecordRequest, context: Context) -> api.GetRecordResponse:
        with _statuses(context):
            if record := self._api.records.get(request.kind, request.name):
                return api.GetRecordResponse(record=_write_record(record))
            raise NotFound(f'there is no {request.kind} "{request.name}"')

    def ListRecords(self, request: api.ListRecordsRequest, context: Context) -> api.ListRecordsResponse:
        with _statuses(context):
            records = self._api.records.list(request.kind, bodies=request.bodies)
            return api.ListRecordsResponse(records=map(_write_record, records))

    def DeleteRecord(self, request: api.DeleteRecordRequest, context: Context) -> api.DeleteRecordResponse:
        with _statuses(context):
            return api.DeleteRecordResponse(changed=self._api.delete_record(request.kind, request.name))

    def _watch(self, request: api.WatchChangesRequest, context: Context) -> Iterator[api.WatchChangesResponse]:
        watched = self._api
        journal = watched.twin.journal
        _check_kinds(request.kinds)
        sent = _given(request, "after_sequence")
        if sent is None and request.consumer:
            sent = journal.positions.get(request.consumer)
        if sent is None:
            sent = journal.stored
        elif sent > journal.stored:
            raise InvalidInput.at("after_sequence", f"the journal ends at {journal.stored}; is this another store?")
        if request.consumer and request.consumer not in journal.positions:
            watched.acknowledge(request.consumer, sent)
        told = None

        def goes_on() -> bool:
            if self._api is not watched:
                raise ConnectionError("the twin has started afresh from its store; watch again")
            return context.is_active()

        while goes_on():
            until = min(journal.stored, sent + WATCH_PAGE)
            found = journal.history.events(sent, until, list(request.kinds))
            # A watcher of rare kinds is told of the distance covered too, so that it can acknowledge it.
            if found or told is None or until - told >= WATCH_PAGE:
                changes = (api.Change(sequence=sequence, event=event) for sequence, event in found)
                yield api.WatchChangesResponse(changes=changes, sequence=until)
                told = until
            sent = until
            while goes_on() and not journal.wait_beyond(sent, 0.25):
                pass


def _write_record(record: Record) -> api.Record:
    message = api.Record(kind=record.kind, name=record.name, body=record.body, size=record.size)
    message.time.FromMicroseconds(record.time_us)
    return message


def _check_kinds(kinds: Iterable[str]) -> None:
    faults = Faults()
    for number, kind in enumerate(kinds):
        faults.lookup(f"kinds[{number}]", "kind", kind, KINDS)
    faults.raise_any()


def _names_in(event: Event) -> set[str]:
    event = event.retraction.event if event.HasField("retraction") else event
    stations = event.step.station, event.station.station, event.sighting.place, event.pin.station
    return {event.source, *stations, event.step.load, event.sighting.load, event.pin.load, event.order.order.id}


def _while_wanted(context: Context) -> AbstractContextManager[None]:
    """Jobs and searches stop when their caller has gone."""
    call = Call()
    if not context.add_callback(call.cancelled.set):
        call.cancelled.set()
    return serving(call)


def _given(request: Any, name: str) -> Any:
    return getattr(request, name) if request.HasField(name) else None


def _limit(limit: int) -> int:
    if limit > 1000:
        raise InvalidInput.at("limit", f"{limit} is out of range; give at most 1,000")
    return limit or 100


@contextmanager
def _statuses(context: Context) -> Iterator[None]:
    try:
        with as_status(context):
            yield
    except NotFound as error:
        context.abort(grpc.StatusCode.NOT_FOUND, str(error))
    except NotYours as error:
        context.abort(grpc.StatusCode.PERMISSION_DENIED, str(error))
    except Forgotten as error:
        context.abort(grpc.StatusCode.OUT_OF_RANGE, str(error))
    except NoPlan as error:
        context.abort(grpc.StatusCode.FAILED_PRECONDITION, str(error))
    except ConnectionError as error:  # the twin is not active, or its store has just failed
        context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
