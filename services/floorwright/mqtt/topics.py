"""The topics of one plant."""

from dataclasses import dataclass

from floorwright.model.names import topic_level

DEFAULT_PREFIX = "floorwright/v1"


@dataclass(frozen=True)
class Topics:
    root: str

    @classmethod
    def of(cls, plant_id: str, prefix: str = "") -> "Topics":
        return cls(f"{prefix.rstrip('/') or DEFAULT_PREFIX}/{topic_level(plant_id) or 'plant'}")

    def client_id(self, role: str) -> str:
        """As distinct as the topics are. Mosquitto's access patterns refuse an id with a slash."""
        return f"{self.root}/{role}".replace("/", ":")

    @property
    def plan(self) -> str:
        return f"{self.root}/plan"

    @property
    def moves(self) -> str:
        return f"{self.root}/moves"

    @property
    def transports(self) -> str:
        return f"{self.root}/transports"

    @property
    def transport_events(self) -> str:
        return f"{self.root}/transports/events"

    @property
    def status(self) -> str:
        return f"{self.root}/status"

    @property
    def alerts(self) -> str:
        return f"{self.root}/alerts"

    @property
    def clock(self) -> str:
        return f"{self.root}/clock"

    @property
    def mishaps(self) -> str:
        """Only the emulated floor listens."""
        return f"{self.root}/emulator/mishaps"

    def station_events(self, station: str) -> str:
        return f"{self.root}/stations/{topic_level(station)}/events"

    def work_list(self, station: str) -> str:
        return f"{self.root}/stations/{topic_level(station)}/work"

    def vehicle(self, manufacturer: str, vehicle: str, name: str) -> str:
        return f"{self.root}/uagv/v2/{manufacturer}/{vehicle}/{name}"

    def reads(self, reader: str) -> str:
        return f"{self.root}/rfid/{topic_level(reader)}/reads"
