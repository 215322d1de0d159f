"""Units of measure: those that end a field's name, and the ways in which people spell them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

TIME = "time"
RATE = "rate"


@dataclass(frozen=True)
class Unit:
    dimension: str
    suffix: str
    size: float

    def to(self, other: "Unit", value: float) -> float:
        return value if self is other else value * self.size / other.size


_TIMES = {
    "s": (1, "sec secs second seconds sek sekunden secondes segundos с сек 秒"),  # noqa: RUF001
    "min": (60, "m mn mins minute minutes minuten minutos minuti мин 分 分钟 분"),
    "h": (3600, "hr hrs hour hours std stunde stunden heure heures hora horas ore uur ч час 小时 時間 시간"),
    "d": (86400, "day days tag tage jour jours dia dias 天"),
    "wk": (604800, "w week weeks"),
}
_TABLE: dict[str, dict[str, tuple[float, str]]] = {
    "speed": {"m_per_s": (3600, "mps"), "m_per_min": (60, ""), "km_per_h": (1000, "kmh kph")},
    RATE: {
        f"per_{suffix}": (604800 / size, " ".join(f"per{word}" for word in words.split() if word != "m"))
        for suffix, (size, words) in _TIMES.items()
    },
    TIME: dict(_TIMES),
    "length": {
        "m": (1000, "metre metres meter meters"),
        "mm": (1, "millimetres millimeters"),
        "cm": (10, "centimetres centimeters"),
        "km": (1e6, ""),
        "ft": (304.8, "foot feet"),
        "inch": (25.4, "inches"),
    },
    "mass": {"kg": (1, "kgs kilograms"), "t": (1000, "tonne tonnes"), "lb": (0.45359237, "lbs pounds")},
}
UNITS = [Unit(dimension, suffix, size) for dimension, units in _TABLE.items() for suffix, (size, _) in units.items()]
_SPELLINGS = {
    (unit.dimension, spelling): unit
    for unit in UNITS
    for spelling in (unit.suffix.replace("_", ""), *_TABLE[unit.dimension][unit.suffix][1].split())
}
SECONDS, HOURS = _SPELLINGS[TIME, "s"], _SPELLINGS[TIME, "h"]


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """The words of a key or header, whatever its case, accents, spacing and punctuation."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", plain))
    return tuple(re.findall(r"[^\W_]+", spaced.replace("/", " per ").casefold()))


def fold(text: str) -> str:
    return "".join(words_of(text))


def find_unit(text: str, dimension: str) -> Unit | None:
    return _SPELLINGS.get((dimension, fold(text)))


def split_unit(name: str) -> tuple[str, Unit | None]:
    """`duration_h` is "duration" and hours. A compound unit that is not in the table stays part of the name."""
    for unit in UNITS:
        stem = name.removesuffix(f"_{unit.suffix}")
        if stem != name and "per" not in stem.split("_")[1:]:
            return stem, unit
    return name, None
