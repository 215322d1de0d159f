"""A service's log: text or JSON lines, with the request that each belongs to, and never a secret."""

import json
import logging
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from floorwright.runtime.security.visits import current_visit

if TYPE_CHECKING:
    from floorwright.runtime.settings import Settings

LEVELS = ("debug", "info", "warning", "error")
_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
_secrets: set[str] = set()


def conceal(secret: str) -> str:
    """Nothing logs a secret on purpose; this catches one that a library puts into an error."""
    _secrets.add(secret)
    return secret


def concealed(text: str) -> str:
    for secret in sorted(_secrets, key=len, reverse=True):
        text = text.replace(secret, "***")
    return text


def start_logs(settings: "Settings", service: str) -> None:
    """The level is Floorwright's own. Libraries stay at warnings, since their chatter can hold whole messages."""
    level = settings.message.logs.level.lower() or "warning"
    if level not in LEVELS:
        raise settings.fault("logs.level", f'"{level}" is unknown; choose from {", ".join(LEVELS)}')
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(service, settings.message.logs.json))
    logging.basicConfig(handlers=[handler], level="ERROR" if level == "error" else "WARNING", force=True)
    logging.getLogger("floorwright").setLevel(level.upper())
    logging.captureWarnings(True)


class _Formatter(logging.Formatter):
    """What is logged with `extra=` becomes a field."""

    def __init__(self, service: str, as_json: bool) -> None:
        super().__init__()
        self._service = service
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        message = concealed(record.getMessage())
        trace = concealed(self.formatException(record.exc_info)) if record.exc_info else ""
        fields: dict[str, Any] = {}
        if visit := current_visit():
            fields = {"request_id": visit.request_id, "caller": visit.caller.name}
        for name in sorted(vars(record).keys() - _STANDARD):
            value = vars(record)[name]
            fields[name] = value if isinstance(value, int | float) else concealed(str(value))
        if self._as_json:
            head = {"time": time, "level": record.levelname.lower(), "service": self._service, "logger": record.name}
            return json.dumps(head | {"message": message} | fields | ({"exception": trace} if trace else {}))
        pairs = "".join(f" {name}={json.dumps(value, ensure_ascii=False)}" for name, value in fields.items())
        # Indented, so that no name from outside can pass for a line of the log.
        return f"{time} {record.levelname} {self._service}: {message}{pairs}\n{trace}".rstrip().replace("\n", "\n  ")
