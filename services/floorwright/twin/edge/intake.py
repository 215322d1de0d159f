"""From MQTT messages to journal events. A message that cannot be read is kept and explained, and stops nothing."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from google.protobuf.json_format import MessageToJson
from paho.mqtt.client import topic_matches_sub

from floorwright.fleet_control.topics import vehicle_filters
from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US
from floorwright.model.names import topic_level
from floorwright.model.validation import Faults
from floorwright.mqtt.topics import Topics
from floorwright.opcua import settings as opcua
from floorwright.plugin_api.decoding import Decode, Decoder, Listening, Message
from floorwright.runtime.plugins import PluginHost, describe
from floorwright.runtime.store import StoreFailed
from floorwright.twin import metrics
from floorwright.twin.edge.admission import Admission, fingerprint_of
from floorwright.twin.edge.carriers import Carriers
from floorwright.twin.edge.known import TwinKnowledge
from floorwright.twin.twin import Twin
from floorwright.v1.config_pb2 import Source
from floorwright.v1.twin_state_pb2 import UnreadableMessage

log = logging.getLogger(__name__)

MAX_PAYLOAD_BYTES = 4 * 2**20
KEPT_BYTES = 8192
LOG_INTERVAL_US = 5_000_000


@dataclass(frozen=True)
class Route:
    topics: Sequence[str]
    decode: Decode
    stale_after_s: float


def installed_decoders() -> dict[str, Decoder]:
    host = PluginHost()
    decoders: dict[str, Decoder] = {}
    for _, decoder in host.collect("floorwright_decoders", Decoder):
        decoders.setdefault(decoder.name, decoder)
    for plugin, why in host.failures.items():
        log.warning('plugin "%s" failed to load: %s', plugin, why)
    return decoders


class Intake:
    def __init__(self, twin: Twin, topics: Topics, publish: Callable[[str, bytes], None] = lambda *_: None) -> None:
        self.heard: dict[str, tuple[int, float]] = {}
        """By device: when it last sent, by the wall clock, and how long it may be silent."""
        self._twin = twin
        self.admission = Admission(twin)
        self.notes: list[str] | None = None
        """If it is a list, the decoders' remarks on the messages are added to it."""
        self._known, carriers = TwinKnowledge(twin), Carriers(twin, self._note)
        self._known.carriers = carriers.loads
        self._greetings: list[Callable[[], None]] = []
        self._routes = _open_routes(twin, topics, publish, self._known, self._greetings.append, self._note)
        self.listen(f"{topics.root}/carriers/+", carriers.decode)
        self._route = lru_cache(maxsize=20_000)(self._find_route)
        dispatch = twin.config.message.dispatch
        self._dispatched = {vehicle.id for vehicle in dispatch.vehicles if dispatch.enabled}
        self.logs = True
        self._logged_us = 0
        self._lag = metrics.EVENT_LAG.labels(twin.plant_id)

    @property
    def topics(self) -> list[str]:
        """The filters to subscribe to."""
        return list(
            dict.fromkeys(
                topic for route in self._routes for topic in route.topics if not topic.startswith(opcua.TOPIC)
            )
        )

    def listen(self, topic: str, decode: Decode) -> None:
        """For a topic of the twin's own. Call it before the first message."""
        self._routes.insert(0, Route([topic], decode, 0))

    def greet(self) -> None:
        """Tells the decoders that the broker is heard, for the first time or again."""
        for greeting in self._greetings:
            self._twin.writer.call(greeting)

    def take(self, messages: Iterable[Message]) -> None:
        """When it returns they are in the store, and may be acknowledged."""
        twin = self._twin
        oldest_us = twin.write(lambda: self._take(messages))
        # An emulator's events have its own time, and no age by ours.
        if oldest_us is not None and not any(twin.snapshot.facts.ticks):
            self._lag.observe(max(0, twin.clock.wall_us() - oldest_us) / SECOND_US)

    def take_early(self) -> None:
        """For the writer: takes in the reports that have waited for their order."""
        for event, reason in self.admission.admit_early():
            message = Message("", MessageToJson(event, preserving_proto_field_name=True, indent=None).encode())
            self._keep(message, f"it came before its order, and does not fit it: {reason}", self._twin.clock.wall_us())

    def _take(self, messages: Iterable[Message]) -> int | None:
        self.take_early()
        wall_us, self.admission.oldest_us = self._twin.clock.wall_us(), None
        for message in messages:
            if route := self._route(message.topic):
                self._read(route, message, wall_us)
            else:
                self._keep(message, "no source lists its topic; add it to a source's topics if it is wanted", wall_us)
        return self.admission.oldest_us

    def _note(self, text: str) -> None:
        if self.notes is not None:
            self.notes.append(text)

    def _find_route(self, topic: str) -> Route | None:
        return next((r for r in self._routes if any(_matches(wanted, topic) for wanted in r.topics)), None)

    def _read(self, route: Route, message: Message, wall_us: int) -> None:
        reasons = []
        try:
            if len(message.payload) > MAX_PAYLOAD_BYTES:
                raise ValueError(f"the payload has {len(message.payload):,} bytes; the limit is {MAX_PAYLOAD_BYTES:,}")
            self._known.was_asked = False
            for number, event in enumerate(route.decode(message)):
                if self._dispatched and event.HasField("sighting") and event.source in self._dispatched:
                    continue  # the master control says where such a vehicle's load is
                is_inferred = self._known.was_asked and event.HasField("step")
                sent = (
                    fingerprint_of(b"%d %b %b" % (number, message.topic.encode(), message.payload))
                    if is_inferred
                    else 0
                )
                try:
                    self.admission.admit(event, message.retained, sent)
                except ValueError as error:
                    reasons.append(str(error))
                else:
                    if not message.retained or event.source not in self.heard:
                        self.heard[event.source] = wall_us, route.stale_after_s
        except ValueError as error:
            reasons.append(str(error))
        except StoreFailed:  # the message must not be acknowledged
            raise
        except Exception as error:
            reasons.append(f"its decoder could not read it: {describe(error)}")
        if reasons:
            self._keep(message, "; ".join(reasons[:3]), wall_us)

    def _keep(self, message: Message, reason: str, wall_us: int) -> None:
        reason = reason[:1000].encode(errors="replace").decode()
        kept = UnreadableMessage(topic=message.topic[:1000], payload=message.payload[:KEPT_BYTES], reason=reason)
        kept.received.FromMicroseconds(wall_us)
        self._twin.journal.add_unreadable(kept)
        if self.logs and wall_us - self._logged_us >= LOG_INTERVAL_US:
            self._logged_us = wall_us
            log.warning("unreadable message %d, on %r: %s", kept.number, kept.topic, reason)


def _matches(wanted: str, topic: str) -> bool:
    """The messages of a shared subscription come under their own topics."""
    return bool(topic_matches_sub(wanted.split("/", 2)[-1] if wanted.startswith("$share/") else wanted, topic))


def _open_routes(
    twin: Twin,
    topics: Topics,
    publish: Callable[[str, bytes], None],
    known: TwinKnowledge,
    on_connect: Callable[[Callable[[], None]], None],
    note: Callable[[str], None],
) -> list[Route]:
    """Configured sources first, so that they win a topic that a usual filter matches too."""
    decoders, faults = installed_decoders(), Faults()
    sources = list(twin.config.message.sources)
    named = {source.decoder for source in sources}
    servers = {}
    for number, entry in enumerate(twin.config.message.opcua):
        for source in opcua.sources_of(number, entry):
            servers[len(sources)] = number
            sources.append(source)
    sources += (Source(decoder=name) for name, decoder in decoders.items() if decoder.always and name not in named)
    routes = []
    for number, source in enumerate(sources):
        place = f"{twin.config.name}: " + (f"opcua[{servers[number]}]" if number in servers else f"sources[{number}]")
        if decoder := faults.lookup(f"{place}.decoder", "decoder", source.decoder, decoders):
            filters = [_spell(topic, twin, topics) for topic in source.topics or decoder.topics]
            if not filters:
                faults.add(f"{place}.topics", f'"{decoder.name}" has no usual topics; list those of your devices')
            stale_after_s = source.stale_after_s if source.HasField("stale_after_s") else decoder.stale_after_s
            listening = Listening(source, twin.plant_file, topics.root, publish, known, on_connect, note)
            try:
                decode = decoder.open(listening)
            except InvalidInput as error:
                raise error.under(place) from None
            except ValueError as error:
                faults.add(place, str(error))
            else:
                routes.append(Route(filters, decode, stale_after_s))
    faults.raise_any()
    if "vda5050" in decoders and (unheard := _unheard_vehicles(twin, topics, routes)):
        decoder, listening = decoders["vda5050"], Listening(Source(), twin.plant_file, topics.root, publish, known)
        routes.append(Route(unheard, decoder.open(listening), decoder.stale_after_s))
    return routes


def _spell(topic: str, twin: Twin, topics: Topics) -> str:
    return topic.replace("{root}", topics.root).replace("{plant}", topic_level(twin.plant_id))


def _unheard_vehicles(twin: Twin, topics: Topics, routes: Sequence[Route]) -> list[str]:
    """A vehicle that is listed for dispatch is this plant's, wherever its topics are."""
    wanted = (
        f"{topic}/{name}"
        for vehicle in twin.config.message.dispatch.vehicles
        for topic in vehicle_filters(vehicle, topics.root)
        for name in ("state", "connection", "visualization", "factsheet")
    )
    return [t for t in wanted if not any(_matches(heard, t) for route in routes for heard in route.topics)]
