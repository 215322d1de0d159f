"""Offers a planner over gRPC. The four services have the same shape, so one servicer fits all."""

import logging
import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import grpc
from google.longrunning import operations_proto_pb2 as longrunning
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message_factory import GetMessageClass

from floorwright.model.errors import OverLimit
from floorwright.runtime.grpc.errors import as_status
from floorwright.runtime.grpc.server import Server
from floorwright.runtime.operations.service import NoSuchOperation, NotDone, Operations
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.service import PlannerService

log = logging.getLogger(__name__)

OPERATIONS = longrunning.DESCRIPTOR.services_by_name["Operations"]

Behaviour = Callable[[Any, Call], Any]


def add_planner(server: Server, service: PlannerService, operations: Operations) -> None:
    """Each method is found by the verb that its name begins with, or else by its whole name."""
    searches: dict[str, Behaviour] = {"Solve": service.solve, "Stream": service.stream, "Start": operations.start}
    methods = service.planner.service.methods_by_name
    others: dict[str, Behaviour] = {"Evaluate": service.evaluate, "List": service.list}
    others |= {name: partial(service.ask, methods[name]) for name in service.planner.further_calls}
    add_service(server, service.planner.service, searches | others)
    readers: dict[str, Behaviour] = {"Get": operations.get, "List": operations.list, "Wait": operations.wait}
    add_service(server, OPERATIONS, readers | {"Cancel": operations.cancel, "Delete": operations.delete})


def add_service(server: Server, service: ServiceDescriptor, behaviours: Mapping[str, Behaviour]) -> None:
    handlers = {
        method.name: _handler(method, behaviour)
        for method in service.methods
        for verb, behaviour in behaviours.items()
        if method.name.startswith(verb)
    }
    server.grpc.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service.full_name, handlers)])


def _handler(method: MethodDescriptor, behaviour: Behaviour) -> Any:
    def answer(request: Any, context: grpc.ServicerContext) -> Any:
        with _statuses(context):
            return behaviour(request, _call(context))

    def stream(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
        with _statuses(context):
            yield from behaviour(request, _call(context))

    codecs = GetMessageClass(method.input_type).FromString, GetMessageClass(method.output_type).SerializeToString
    if method.server_streaming:
        return grpc.unary_stream_rpc_method_handler(stream, *codecs)
    return grpc.unary_unary_rpc_method_handler(answer, *codecs)


@contextmanager
def _statuses(context: grpc.ServicerContext) -> Iterator[None]:
    with as_status(context):
        try:
            yield
        except NoSuchOperation as error:
            context.abort(grpc.StatusCode.NOT_FOUND, str(error))
        except NotDone as error:
            context.abort(grpc.StatusCode.FAILED_PRECONDITION, str(error))
        except OverLimit:
            raise
        except ConnectionError as error:
            log.warning("%s", error)  # it names the database, which is not for callers
            context.abort(grpc.StatusCode.UNAVAILABLE, "its store is full or out of reach; try again later")


def _call(context: grpc.ServicerContext) -> Call:
    remaining_s = context.time_remaining()
    if remaining_s is None or remaining_s > 1e9:
        call = Call(math.inf)
    else:
        # Leave time to build and send the answer.
        call = Call(time.monotonic() + remaining_s - min(1, 0.05 + 0.05 * remaining_s))
    if not context.add_callback(call.cancelled.set):
        call.cancelled.set()
    return call
