"""Runs the configured connectors against a twin."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from pathlib import Path

from floorwright.files import read_text
from floorwright.mes.intake import Intake, log, log_refusals
from floorwright.mes.references import References
from floorwright.mes.reports import Reports
from floorwright.mes.sender import Sender
from floorwright.mes.settings import Choice, MesSettings
from floorwright.model.errors import Fault, InvalidInput
from floorwright.mqtt.access import Broker
from floorwright.plugin_api.connecting import Document, Receipt
from floorwright.runtime.logs import conceal
from floorwright.runtime.plugins import describe
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import Caller, Visit, request_id, visiting
from floorwright.twin.client import TwinClient

GATHER_S = 0.25
"""Changes that come within this time go out together, as each round asks the twin for its whole state."""
RETRY_S = 1
STOP_WAIT_S = 2


class Exchange(ExitStack):
    """What the connectors share. Leaving it stops them."""

    def __init__(
        self,
        settings: MesSettings,
        twin: str,
        broker: Broker | str,
        references: References,
        access: Access | None = None,
    ) -> None:
        super().__init__()
        self.access = access or Access()
        self.grace_s = 0.5
        self.servers = ExitStack()
        """They stop first, so that the requests in progress still have the twin."""
        self.settings = settings
        self.broker = broker
        self.stop = threading.Event()
        self.twin = TwinClient(twin)
        self.intake = Intake(self.twin, settings.conventions, settings.b2mml, references)
        self.reports = Reports(self.twin, references)
        self._threads: list[threading.Thread] = []

    def start(self) -> Mapping[str, str]:
        """Returns where each connector can be reached, by its name."""
        found = {}
        try:
            for choice in self.settings.choices:
                try:
                    found[choice.name] = choice.connector.start(ConnectorGateway(self, choice), choice.settings)
                except InvalidInput as error:
                    raise InvalidInput(Fault(choice.place(f.place), f.message) for f in error.faults) from None
        finally:
            self.callback(self._halt)
        for thread in self._threads:  # only now, so that every way out hears of the first order that comes in
            thread.start()
        return found

    def repeat(self, name: str, interval_s: float, turn: Callable[[], None]) -> None:
        def run() -> None:
            trouble = ""
            while not self.stop.is_set():
                try:
                    turn()
                    trouble = ""
                except Exception as error:
                    if describe(error) != trouble and not self.stop.is_set():
                        log.warning("%s: %s; trying again", name, describe(error))
                    trouble = describe(error)
                self.stop.wait(max(interval_s, RETRY_S) if trouble else interval_s)

        self._threads.append(threading.Thread(target=run, name=name, daemon=True))

    def _halt(self) -> None:
        self.servers.close()
        self.stop.set()
        self.twin.close()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(STOP_WAIT_S / len(self._threads))


@dataclass(frozen=True)
class ConnectorGateway:
    """The `floorwright.sdk.connecting.Gateway` of one connector."""

    exchange: Exchange
    choice: Choice

    @property
    def name(self) -> str:
        return self.choice.name

    def submit(self, data: bytes, source: str) -> Receipt:
        with self._visiting():
            return self.exchange.intake.submit(data, source)

    def submit_rows(self, columns: Sequence[str], rows: Iterable[Sequence[object]], source: str) -> Receipt:
        with self._visiting():
            receipt = self.exchange.intake.submit_rows(columns, rows, source)
            log_refusals(receipt, source)
        return receipt

    def send(self, deliver: Callable[[Document], None]) -> None:
        exchange, settings = self.exchange, self.choice.settings
        if settings["plans"] or settings["performance"] != "never":
            sender = Sender(self.name, exchange.twin, exchange.reports, settings, deliver, exchange.stop)
            exchange.repeat(self.name, GATHER_S, sender.send_next)

    def every(self, interval_s: float, poll: Callable[[], None]) -> None:
        self.exchange.repeat(self.name, interval_s, poll)

    def at_close(self, close: Callable[[], object]) -> None:
        self.exchange.callback(close)

    def path(self, written: str) -> Path:
        return self.exchange.settings.folder / os.path.expanduser(written)

    def secret(self, stem: str) -> str:
        in_file, in_variable = f"{stem}_file", f"{stem}_env"
        settings = self.choice.settings
        if settings.get(in_file) and settings.get(in_variable):
            raise InvalidInput.at(in_variable, f"{in_file} is set too; remove one")
        if settings.get(in_file):
            try:
                secret = read_text(self.path(settings[in_file])).strip()
            except InvalidInput as error:
                raise InvalidInput.at(in_file, str(error)) from None
        else:
            secret = os.environ.get(settings.get(in_variable, ""), "").strip()
        if not secret and (given := next(filter(settings.get, (in_file, in_variable)), None)):
            raise InvalidInput.at(given, "what it names is empty or unset; put the secret there")
        return secret and conceal(secret)

    def _visiting(self) -> AbstractContextManager[None]:
        """So that the audit says which way an order came in."""
        return visiting(Visit(Caller(f"connector {self.name}", is_operator=True), request_id()))
