"""The service's connection to the cluster's scheduler."""

import hashlib
import importlib.util
import logging
import math
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from floorwright.model.errors import InvalidInput
from floorwright.runtime.plugins import describe
from floorwright.runtime.solving.call import POLL_S
from floorwright.runtime.workers.channel import Calls, Kind

if TYPE_CHECKING:
    from floorwright.runtime.cluster.far_worker import FarWorker
    from floorwright.runtime.settings import Settings

log = logging.getLogger(__name__)

LOOK_S = 1
REST_S = 30
"""After a failure to connect, searches stay here for this long, so that not each of them waits for the same news."""
ITEMS_PER_TASK = 4
"""Once each thread has a task. Fewer would even out the load better, but a task costs about 10 ms."""


class ClusterUnavailable(Exception):
    """The cluster cannot do the work, through no fault of the work."""

    @property
    def warning(self) -> str:
        return f"{self}; the work was done without it"


@dataclass(frozen=True)
class ClusterSettings:
    address: str
    timeout_s: float
    ca_file: str
    certificate_file: str
    key_file: str


def configured_cluster(settings: "Settings") -> "Cluster | None":
    """Checks the section, and does not connect."""
    section = settings.message.cluster
    if not section.address:
        return None
    from floorwright.runtime.addresses import is_loopback, split_address
    from floorwright.runtime.security.certificates import check_authorities, check_pair

    scheme, _, rest = section.address.rpartition("://")
    secure = scheme == "tls" or (not scheme and bool(section.ca_file))
    with settings.locating():
        host, _ = split_address("cluster.address", rest)
        check_authorities("cluster.ca_file", section.ca_file)
        check_pair("cluster.", section.certificate_file, section.key_file)
        fault = ""
        if scheme not in ("", "tcp", "tls"):
            fault = f'"{scheme}" is unknown; write tcp://HOST:PORT or tls://HOST:PORT'
        elif secure and not (section.ca_file and section.certificate_file):
            fault = "Dask's TLS is mutual; set cluster.ca_file, cluster.certificate_file and cluster.key_file"
        elif not secure and (section.ca_file or section.certificate_file):
            fault = f"certificates are given, but it would not use them; write tls://{rest}"
        elif not (secure or is_loopback(host) or settings.message.security.insecure):
            fault = "whoever can pose as the cluster can run code here; use tls://, or set security.insecure"
        elif importlib.util.find_spec("distributed") is None:
            fault = 'Dask is not installed; run pip install "dask[distributed]"'
        if fault:
            raise InvalidInput.at("cluster.address", fault)
    address, timeout_s = f"{'tls' if secure else 'tcp'}://{rest}", settings.number("cluster.timeout_s", 5, 0.1, 600)
    return Cluster(ClusterSettings(address, timeout_s, section.ca_file, section.certificate_file, section.key_file))


class Cluster:
    """Connects at the first use, and again after a loss. Every method may raise ClusterUnavailable."""

    def __init__(self, settings: ClusterSettings) -> None:
        self._settings = settings
        self._lock = threading.Lock()
        self._client: Any = None
        self._failure = -math.inf, ""
        self._counted = -math.inf, 0
        self._sent = b""

    def threads(self) -> int:
        """How many tasks it runs at once; at least 1."""
        when, threads = self._counted
        if time.monotonic() - when > LOOK_S or not threads:
            with self.talking() as client:
                threads = sum(client.nthreads(callback_timeout=self._settings.timeout_s).values())
            self._counted = time.monotonic(), threads
        if not threads:
            raise self.unavailable("has no workers")
        return threads

    def worker(self) -> "FarWorker":
        from floorwright.runtime.cluster.far_worker import FarWorker

        return FarWorker(self)

    def map(self, calls: Calls, give_up: Callable[[], bool]) -> list[bytes] | None:
        """The answers in order, or None if given up. Raises ChildProcessError if the function ends its process."""
        from floorwright.runtime.cluster.tasks import make_calls

        threads = self.threads()
        parts = min(len(calls.items), threads * min(4, max(1, len(calls.items) // (threads * ITEMS_PER_TASK))))
        digest = hashlib.sha256(calls.function).digest()
        # The function may be large, so Dask workers keep it, and ask for it again if they have not.
        function, self._sent = None if digest == self._sent else calls.function, digest
        answers, missing = [b""] * len(calls.items), list(range(parts))
        while missing:
            arguments = [(digest, function, calls.items[part::parts]) for part in missing]
            with self.tasks(make_calls, arguments) as futures:
                if not self._wait(futures, give_up):
                    return None
                endings = dict(zip(missing, futures[0].client.gather(futures), strict=True))
            missing, function = [part for part, ending in endings.items() if ending is None], calls.function
            for part in endings.keys() - missing:
                answers[part::parts] = self._answers(*endings[part])
        return answers

    def close(self) -> None:
        with self._lock:
            if self._client is not None:
                with suppress(Exception):
                    self._client.close(timeout=1)

    @contextmanager
    def tasks(self, task: Callable[..., Any], arguments: list[Any]) -> Iterator[list[Any]]:
        """A future for each tuple of arguments. Leaving the block cancels those that are not done."""
        from floorwright.runtime.cluster.tasks import VERSION

        with self.talking() as client:
            keys = [f"floorwright-{uuid.uuid4().hex}" for _ in arguments]
            futures = client.map(task, [VERSION] * len(keys), *zip(*arguments, strict=True), key=keys)
            try:
                yield futures
            finally:
                for future in futures:
                    future.release()

    @contextmanager
    def talking(self) -> Iterator[Any]:
        """Gives the Dask client. Dask has no one class for its errors, so all count as the cluster's."""
        client = self._connect()
        try:
            yield client
        except ClusterUnavailable:
            raise
        except Exception as error:
            raise self.unavailable(f"failed ({describe(error)})") from error

    def check_progress(self, futures: list[Any], since: float) -> float:
        """Raises if none of these tasks has been seen at work for too long. Gives the time when one last was."""
        self.threads()
        timeout_s = self._settings.timeout_s
        if time.monotonic() - since < timeout_s:
            return since
        done = sum(future.done() for future in futures)
        with self.talking() as client:
            keys = [future.key for future in futures]
            for _ in range(2):  # one may have just ended, and the next not yet begun
                at_work = client.sync(client.scheduler.call_stack, keys=keys, callback_timeout=timeout_s)
                if at_work or sum(future.done() for future in futures) > done:
                    return time.monotonic()
                time.sleep(10 * POLL_S)
        raise self.unavailable("is busy with other work")

    def unavailable(self, how: str) -> ClusterUnavailable:
        return ClusterUnavailable(f"the Dask cluster at {self._settings.address} {how}")

    def _wait(self, futures: list[Any], give_up: Callable[[], bool]) -> bool:
        ended = threading.Semaphore(0)
        for future in futures:
            future.add_done_callback(lambda _: ended.release())
        for _ in futures:
            since = time.monotonic()
            while not ended.acquire(timeout=POLL_S):
                if give_up():
                    return False
                since = self.check_progress(futures, since)
        return True

    def _answers(self, kind: Kind, value: Any) -> Any:
        if kind is Kind.DIED:
            raise ChildProcessError(f"a process that it had shared its work with {value}")
        if kind is not Kind.DONE:
            raise self.unavailable(f"cannot load the algorithm's function ({value})")
        return value

    def _connect(self) -> Any:
        import distributed

        with self._lock:
            if self._client is not None and self._client.status == "running":
                return self._client
            when, how = self._failure
            if time.monotonic() - when < REST_S:
                raise self.unavailable(how)
            if self._client is not None:
                with suppress(Exception):
                    self._client.close(timeout=1)
                self._client = None
            settings = self._settings
            try:
                self._client = distributed.Client(
                    settings.address, timeout=settings.timeout_s, security=self._security(), set_as_default=False
                )
            except Exception as error:
                how = f"cannot be reached ({describe(error.__cause__ or error)})"
                self._failure = time.monotonic(), how
                log.warning("%s", self.unavailable(how))
                raise self.unavailable(how) from error
            return self._client

    def _security(self) -> Any:
        from distributed import Security

        settings = self._settings
        if not settings.ca_file:
            return None
        return Security(
            require_encryption=True,
            tls_ca_file=settings.ca_file,
            tls_client_cert=settings.certificate_file,
            tls_client_key=settings.key_file,
        )
