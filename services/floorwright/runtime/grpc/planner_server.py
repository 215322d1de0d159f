"""One planner as a server: its workers, limits, cluster, operations and metrics, as the configuration has them."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prometheus_client import REGISTRY, Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from floorwright.runtime.cluster import configured_cluster
from floorwright.runtime.grpc.server import Server
from floorwright.runtime.grpc.servicer import OPERATIONS, add_planner, add_service
from floorwright.runtime.operations.record import UNFINISHED
from floorwright.runtime.operations.runner import Keeping, Runner
from floorwright.runtime.operations.service import Operations, StorePlace
from floorwright.runtime.planner import Planner
from floorwright.runtime.security.access import Access
from floorwright.runtime.settings import Settings
from floorwright.runtime.solving.admission import MAX_ISLANDS, MAX_TIME_LIMIT_S, MAX_WORKERS, Limits
from floorwright.runtime.solving.service import PlannerService
from floorwright.runtime.workers.pool import WorkerPool

if TYPE_CHECKING:
    from floorwright.runtime.store import Store


class PlannerServer(ExitStack):
    """Answers calls from `start` on, and reports ready after `prepare`. Operations are kept in `data`, unless the
    configuration names a database. Each of `beside` is the class of a further service that is built on the planner's,
    and has a `descriptor` and `behaviours`."""

    def __init__(
        self, planner: Planner[Any, Any], listen: str, access: Access, data: Path, beside: Sequence[Any] = ()
    ) -> None:
        super().__init__()
        settings = access.settings
        services = planner.service, OPERATIONS, *(further.descriptor for further in beside)
        self.server = Server(listen, [service.full_name for service in services], access)
        limits = _limits(settings, self.server.calls)
        niceness = int(settings.number("limits.batch_niceness", 10, 0, 19))
        self._pool = WorkerPool(max(limits.searches, limits.live_searches))
        self.callback(self._pool.close)
        if cluster := configured_cluster(settings):
            self.callback(cluster.close)
        self._service = PlannerService(planner, self._pool, limits, cluster, niceness)
        self._operations = Operations(self._service, _store_place(settings, data), _keeping(settings))
        self.callback(self._operations.close)
        add_planner(self.server, self._service, self._operations)
        for further in beside:
            add_service(self.server, further.descriptor, further(self._service).behaviours)

    def start(self) -> None:
        metrics = _Metrics(self._service, self._operations.runner)
        REGISTRY.register(metrics)
        self.callback(REGISTRY.unregister, metrics)
        self.server.grpc.start()

    def prepare(self, lazy: bool) -> None:
        self._pool.catalogue() if lazy else self._service.warm_up()
        self._operations.runner.start()
        self.server.ready()

    def stop(self, grace_s: float) -> None:
        """Operations go first, so that another replica has them while the last calls end here."""
        self.server.ready(False)
        self._operations.runner.stop()
        self.server.stop(grace_s)


def _limits(settings: Settings, calls: int) -> Limits:
    """Batch work and waiting are held to shares of the calls in progress, so that live work always has room."""
    searches, queue = settings.number("limits.searches", 4, 1, 1024), settings.number("limits.queue", calls // 4)
    if (
        given := [name for name in ("queue", "searches") if settings.message.limits.HasField(name)]
    ) and searches + queue > calls // 2:
        why = f"{searches:g} searches and {queue:g} waiting would hold more than half of limits.calls, which is {calls}"
        raise settings.fault(f"limits.{given[0]}", f"{why}; lower them or raise that")
    return Limits(
        time_limit_s=settings.number("limits.time_limit_s", 24 * 3600, 0.001, MAX_TIME_LIMIT_S),
        workers=int(settings.number("limits.workers", 64, 1, MAX_WORKERS)),
        islands=int(settings.number("limits.islands", 64, 1, MAX_ISLANDS)),
        searches=int(searches),
        live_searches=int(settings.number("limits.live_searches", 4, 1, 1024)),
        queue=int(queue),
        waits=calls // 8,
    )


def _keeping(settings: Settings) -> Keeping:
    return Keeping(
        unfinished=int(settings.number("operations.unfinished", Keeping.unfinished, 1, 10_000)),
        kept=int(settings.number("operations.kept", Keeping.kept, 1, 100_000)),
        keep_h=settings.number("operations.keep_h", Keeping.keep_h, 0.01, 100_000),
        lease_s=settings.number("operations.lease_s", Keeping.lease_s, 1, 3600),
    )


def _store_place(settings: Settings, data: Path) -> StorePlace:
    def open_it() -> "Store":
        from floorwright.runtime.store import open_configured_store

        return open_configured_store(settings, data)

    return StorePlace(open_it, lambda: bool(settings.message.store.url) or any(data.glob("*.sqlite")))


class _Metrics(Collector):
    """Read off when asked for, as the same classes serve one-shot commands, which should not import Prometheus."""

    def __init__(self, service: PlannerService, runner: Runner) -> None:
        self._service, self._runner = service, runner

    def collect(self) -> Iterator[Metric]:
        running = GaugeMetricFamily("floorwright_searches", "Calls and operations at work.", labels=["lane"])
        waiting = GaugeMetricFamily("floorwright_queue", "Those that wait for a place.", labels=["lane"])
        for name, lane in self._service.lanes.by_name().items():
            running.add_metric([name], lane.running)
            waiting.add_metric([name], lane.waiting)
        text = "Searches in which an algorithm went wrong."
        failures = CounterMetricFamily("floorwright_plugin_failures", text, labels=["algorithm", "how"])
        for labels, count in self._service.failures.copy().items():
            failures.add_metric(labels, count)
        text = "Unfinished operations of all replicas."
        operations = GaugeMetricFamily("floorwright_operations", text, labels=["state"])
        for state in UNFINISHED:
            operations.add_metric([state], self._runner.counts[state])
        text = "1 unless the store of operations is full or out of reach."
        store = GaugeMetricFamily("floorwright_operations_store_up", text, not self._runner.trouble)
        yield from (running, waiting, failures, operations, store)
