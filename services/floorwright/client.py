"""The Python client: the same calls in this process and against servers.

Slow imports stand in the methods that need them, so that a new client's worker starts up while they run.
"""

import threading
import weakref
from collections.abc import Generator, Iterable, Mapping
from contextlib import ExitStack
from types import TracebackType
from typing import TYPE_CHECKING, Any, Protocol, Self, TypedDict, Unpack, cast

from floorwright.model.errors import InvalidInput
from floorwright.runtime.security.credentials import Credentials
from floorwright.runtime.solving.call import Call, current_call
from floorwright.runtime.workers.pool import WorkerPool

if TYPE_CHECKING:
    from floorwright.chain import PlantPlan
    from floorwright.operations import Operation, OperationsClient
    from floorwright.runtime.cluster import Cluster
    from floorwright.runtime.grpc.remote import RemoteService
    from floorwright.runtime.planner import Planner
    from floorwright.v1 import advice_pb2, plant_pb2


class Options(TypedDict, total=False):
    """The fields of `SolveOptions`, and the request's warm start."""

    algorithm: str | None
    time_limit_s: float | None
    max_evaluations: int | None
    seed: int | None
    workers: int | None
    parameters: Mapping[str, object] | None
    islands: int | None
    rounds: int | None
    live: bool | None
    plain_while_compiling: bool | None
    warm_start: Any


class _Service(Protocol):
    planner: "Planner[Any, Any]"

    def solve(self, request: Any, call: Call) -> Any: ...
    def stream(self, request: Any, call: Call) -> Generator[Any]: ...
    def evaluate(self, request: Any, call: Call) -> Any: ...
    def list(self, request: Any, call: Call) -> Any: ...
    def ask(self, method: Any, request: Any, call: Call) -> Any: ...


class PlannerClient:
    """One planner. `problem` is a `Plant`, or the planner's problem message where it needs more than that.

    Results are the planner's result message; see `result.summary.status`. Bad input raises InvalidInput.
    """

    def __init__(self, service: _Service, owner: "Client") -> None:
        self._service = service
        self._owner = owner  # `Client().scheduling` must keep the client's workers alive

    def solve(self, problem: Any, **options: Unpack[Options]) -> Any:
        """The best solution found within the limits."""
        return self._service.solve(self._search("Solve", problem, options), current_call()).result

    def stream(self, problem: Any, **options: Unpack[Options]) -> Generator[Any]:
        """Ever better results, then the final one. Leaving the loop early stops the search."""
        responses = self._service.stream(self._search("Stream", problem, options), Call())
        try:
            for response in responses:
                yield response.result
        finally:
            responses.close()

    def start(self, problem: Any, *, request_id: str = "", **options: Unpack[Options]) -> "Operation":
        """Leaves the search with the server, which has stored it when this returns. See `Client.operations`.

        The same request with the same `request_id` gives the same operation.
        """
        import uuid

        from floorwright.operations import read_operation

        planner = self._service.planner
        if planner.name not in self._owner._addresses:
            raise InvalidInput.at("server", f"only a server can keep an operation; name the {planner.name} service")
        request = self._search("Start", problem, options)
        request.request_id = request_id or str(uuid.uuid4())  # so that it is safe to repeat on another replica
        return read_operation(planner, self._owner._remote(planner.name).start(request, Call()))

    def evaluate(self, problem: Any, solution: Any) -> Any:
        """The score of your own solution, or the rules that it breaks."""
        return self._service.evaluate(self._request("Evaluate", problem, solution=solution), Call()).result

    def algorithms(self) -> Any:
        """A message with the installed `algorithms`, and the `failures` of plugins that could not be loaded."""
        return self._service.list(self._service.planner.request_type("List")(), Call())

    def _search(self, verb: str, problem: Any, options: Options) -> Any:
        from floorwright.model.validation import suggest
        from floorwright.v1 import search_pb2

        fields: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        warm_start = fields.pop("warm_start", None)
        message = search_pb2.SolveOptions()
        for name, value in fields.items():
            if name not in Options.__annotations__:
                raise TypeError(f'option "{name}" is unknown; {suggest(name, Options.__annotations__)}')
            if name == "parameters":
                message.parameters.update({key: str(setting) for key, setting in value.items()})
                continue
            try:
                setattr(message, name, value)
            except ValueError:
                raise InvalidInput.at(f"options.{name}", f"{value} is out of range") from None
        return self._request(verb, problem, options=message, warm_start=warm_start)

    def _request(self, verb: str, problem: Any, **fields: Any) -> Any:
        from floorwright.v1 import plant_pb2

        if isinstance(problem, plant_pb2.Plant):
            problem = {"plant": problem}
        return self._service.planner.request_type(verb)(problem=problem, **fields)


class LayoutClient(PlannerClient):
    def evaluate_arrangement(self, plant: "plant_pb2.Plant", placements: Iterable[Any] = ()) -> Any:
        """The `Layout` of the stations where they stand, or where `placements` put them: its lanes, the driven distance
        in its `terms`, and every clash in its `findings`. It makes no search."""
        from floorwright.v1 import layout_pb2

        method = self._service.planner.service.methods_by_name["EvaluateArrangement"]
        request = layout_pb2.EvaluateArrangementRequest(plant=plant, placements=placements)
        return self._service.ask(method, request, Call()).layout


class Client:
    """`server` is "HOST:PORT" for all planners, or such addresses by planner name; commas separate replicas.
    Planners that are given no address run in this process, with their algorithms in worker processes that end when the
    client does, or on the configuration's `cluster`. `credentials` default to its `client` section."""

    def __init__(
        self, server: str | Mapping[str, str] | None = None, *, credentials: Credentials | None = None
    ) -> None:
        self._credentials = credentials
        self._addresses = {} if server is None else _read_addresses(server)
        self._pool = WorkerPool()
        self._cluster: Cluster | None = None
        self._remotes: dict[str, RemoteService] = {}
        self._locals: dict[str, _Service] = {}
        self._lock = threading.Lock()
        self._closing = ExitStack()
        self._closing.callback(self._pool.close)
        self._finalizer = weakref.finalize(self, self._closing.close)
        if not self._addresses:
            self._pool.start()

    @property
    def operations(self) -> "OperationsClient":
        """The searches that `start` has left with the servers."""
        from floorwright.operations import OperationsClient

        return OperationsClient(self._addresses, self._remote)

    @property
    def layout(self) -> LayoutClient:
        return LayoutClient(self._planner("layout")._service, self)

    @property
    def scheduling(self) -> PlannerClient:
        return self._planner("scheduling")

    @property
    def storage(self) -> PlannerClient:
        return self._planner("storage")

    @property
    def fleet(self) -> PlannerClient:
        return self._planner("fleet")

    def plan(
        self,
        plant: "plant_pb2.Plant",
        *,
        time_limit_s: float | None = None,
        max_evaluations: int | None = None,
        seed: int = 0,
        workers: int | None = None,
        resize_fleet: bool = False,
        max_moves: int | None = None,
        variation: float = 0.1,
        runs: int | None = None,
        partial: bool = False,
    ) -> "PlantPlan":
        """Asks each planner whose question the plant poses. Raises Infeasible if one of them has no answer, unless the
        plan may be `partial`. The options are those of `floorwright plan`."""
        from floorwright.chain import plan_plant

        return plan_plant(
            self,
            plant,
            time_limit_s=time_limit_s,
            max_evaluations=max_evaluations,
            seed=seed,
            workers=workers,
            resize_fleet=resize_fleet,
            max_moves=max_moves,
            variation=variation,
            runs=runs,
            partial=partial,
        )

    def advise(self, problem: Any, **options: Unpack[Options]) -> "advice_pb2.Advice":
        """What to buy. `problem` is a `Plant`, or an `AdviceProblem` with prices; the scheduling service answers.

        `time_limit_s` is for the whole answer, and `max_evaluations` for each schedule.
        """
        from floorwright.advice.service import AdviceService
        from floorwright.v1 import advice_pb2, plant_pb2

        if options.get("warm_start") is not None:
            raise TypeError("advice takes no warm start")
        request = advice_pb2.AdviseRequest(
            problem={"plant": problem} if isinstance(problem, plant_pb2.Plant) else problem,
            options=self.scheduling._search("Solve", {}, options).options,
        )
        if "scheduling" not in self._addresses:
            return AdviceService(cast(Any, self._local("scheduling"))).advise(request, current_call()).result
        method = AdviceService.descriptor.methods_by_name["Advise"]
        return cast(advice_pb2.Advice, self._remote("scheduling").ask(method, request, current_call()).result)

    def close(self) -> None:
        self._finalizer()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def _planner(self, name: str) -> PlannerClient:
        return PlannerClient(self._remote(name) if name in self._addresses else self._local(name), self)

    def _remote(self, name: str) -> "RemoteService":
        from floorwright.planners import find_planner
        from floorwright.runtime.grpc.remote import RemoteService

        with self._lock:
            if name not in self._remotes:
                self._remotes[name] = RemoteService(find_planner(name), self._addresses[name], self._credentials)
                self._closing.callback(self._remotes[name].close)
            return self._remotes[name]

    def _local(self, name: str) -> _Service:
        from floorwright.planners import find_planner
        from floorwright.runtime.cluster import configured_cluster
        from floorwright.runtime.settings import load_settings
        from floorwright.runtime.solving.service import PlannerService

        with self._lock:
            if not self._locals and (cluster := configured_cluster(load_settings())):
                self._cluster = cluster
                self._closing.callback(cluster.close)
            if name not in self._locals:
                self._locals[name] = PlannerService(find_planner(name), self._pool, cluster=self._cluster)
            return self._locals[name]


def _read_addresses(server: str | Mapping[str, str]) -> dict[str, str]:
    from floorwright.model.validation import suggest
    from floorwright.planners import PLANNERS

    addresses = dict.fromkeys(PLANNERS, server) if isinstance(server, str) else dict(server)
    for name in addresses.keys() - set(PLANNERS):
        raise InvalidInput.at("server", f'planner "{name}" is unknown; {suggest(name, PLANNERS)}')
    return addresses
