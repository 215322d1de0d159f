"""The twin's configuration, validated and with its defaults filled in."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from floorwright.fleet_control.condition import LOW_BATTERY
from floorwright.model.instants import SECOND_US
from floorwright.model.validation import Faults
from floorwright.runtime.settings import Settings, load_settings
from floorwright.v1 import config_pb2

MAX_SEARCH_S = 3600


@dataclass(frozen=True)
class Config:
    message: config_pb2.Configuration
    name: str
    """Of its file, for messages."""
    settings: Settings
    max_skew_us: int
    max_leap_us: int
    tolerance_s: int
    frozen_s: int
    search_s: float
    min_gain: float
    forecast_runs: int
    forecast_interval_s: float
    kept_events: int
    kept_plans: int
    kept_unreadable: int
    kept_audit: int
    kept_orders_s: int
    low_battery: float

    def __reduce__(self) -> tuple[object, ...]:
        return build_config, (self.message, self.name)


def build_config(message: config_pb2.Configuration | None = None, name: str = "configuration") -> Config:
    message = message or config_pb2.Configuration()
    faults = Faults()

    def number(path: str, default: float, low: float = 0, high: float = 1e6) -> float:
        section, field = path.split(".")
        holder: Any = getattr(message, section)
        given = not holder.DESCRIPTOR.fields_by_name[field].has_presence or holder.HasField(field)
        return faults.number(path, getattr(holder, field), low, high) if given else default

    if set(message.mqtt.prefix) & set("+#\0"):
        faults.add("mqtt.prefix", f'"{message.mqtt.prefix}" holds a wildcard; write one such as floorwright/v1')
    for position, source in enumerate(message.sources):
        faults.number(f"sources[{position}].stale_after_s", source.stale_after_s)
        for index, topic in enumerate(source.topics):
            _check_filter(f"sources[{position}].topics[{index}]", topic, faults)
    config = Config(
        message,
        name,
        Settings(message),
        max_skew_us=round(number("clock.max_skew_s", 60, 0.001) * SECOND_US),
        max_leap_us=round(number("clock.max_leap_h", 480, 0.001) * 3600 * SECOND_US),
        tolerance_s=round(number("replanning.tolerance_h", 0.25, 0.001) * 3600),
        frozen_s=round(number("replanning.frozen_h", 0) * 3600),
        search_s=number("replanning.search_s", 2, high=MAX_SEARCH_S),
        min_gain=number("replanning.min_gain", 0.005, high=1),
        forecast_runs=int(number("forecast.runs", 40, 1, 10_000)),
        forecast_interval_s=number("forecast.interval_s", 30),
        kept_events=int(number("retention.events", 2_000_000, 1000, 2**32)),
        kept_plans=int(number("retention.plans", 500, 2, 2**32)),
        kept_unreadable=int(number("retention.unreadable", 10_000, 1, 2**32)),
        kept_audit=int(number("retention.audit", 1_000_000, 1, 2**32)),
        kept_orders_s=round(number("retention.orders_h", 2160, 1) * 3600),
        low_battery=number("dispatch.low_battery", LOW_BATTERY, high=1),
    )
    faults.raise_any()
    return config


def _check_filter(path: str, topic: str, faults: Faults) -> None:
    levels = topic.split("/")
    if not topic or "#" in levels[:-1] or any(len(level) > 1 and set(level) & set("+#") for level in levels):
        faults.add(path, f'"{topic}" is not a topic filter; "+" stands for one whole level, and "#" for the last')


def load_config(path: Path | None) -> Config:
    return config_of(load_settings(path))


def config_of(settings: Settings) -> Config:
    with settings.locating():
        return replace(build_config(settings.message, str(settings.file or "configuration")), settings=settings)
