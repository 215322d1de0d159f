"""For plugins that connect an MES: they bring it orders, and take plans and actuals back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol

from floorwright.model.errors import InvalidInput
from floorwright.plugin_api.algorithm import Parameter, Parameters

__all__ = ["SENDING", "Connector", "Document", "Gateway", "InvalidInput", "Outcome", "Receipt"]

SENDING = (
    Parameter(
        "format",
        "json",
        "Of the documents that are sent.",
        choices=("json", "b2mml", "b2mml-v0600", "b2mml-v0600-production"),
    ),
    Parameter("plans", True, "Whether to send each new plan."),
    Parameter(
        "performance",
        "step",
        "When to send an order's actuals: as steps start and finish, once it is over, or never.",
        choices=("step", "order", "never"),
    ),
)
"""The parameters that a connector declares if it calls `Gateway.send`."""


@dataclass(frozen=True)
class Outcome:
    """What became of one order. `reason` says why it was rejected, and `notes` what was assumed or passed over."""

    order: str
    status: Literal["accepted", "unchanged", "cancelled", "rejected"]
    reason: str = ""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Receipt:
    """The answer to one document. With an `error`, it could not be read at all, and has no outcomes."""

    orders: Sequence[Outcome] = ()
    error: str = ""

    @property
    def accepted(self) -> bool:
        return not self.error and all(outcome.status != "rejected" for outcome in self.orders)

    def as_json(self) -> dict[str, Any]:
        orders = [{"order": o.order, "status": o.status, "reason": o.reason, "notes": [*o.notes]} for o in self.orders]
        return {"accepted": self.accepted, "error": self.error, "orders": orders}

    def as_b2mml(self) -> bytes:
        """As a ConfirmBOD."""
        from floorwright.files.b2mml import confirmation

        return confirmation(self.as_json())


@dataclass(frozen=True)
class Document:
    """A plan, or one order's performance. One that is sent again has the same `id`."""

    id: str
    kind: Literal["plan", "performance"]
    order: str
    """Empty for a plan."""
    media_type: Literal["application/json", "application/xml"]
    body: bytes


class Gateway(Protocol):
    """What a connector is given. Its methods may be called from any thread."""

    @property
    def name(self) -> str:
        """The connector's, in the configuration."""

    def submit(self, data: bytes, source: str) -> Receipt:
        """Takes in orders as JSON, B2MML, CSV or a workbook. `source` names the document in reasons.

        Raises ConnectionError if the twin cannot be reached. It is safe to submit the same again.
        """

    def submit_rows(self, columns: Sequence[str], rows: Iterable[Sequence[object]], source: str) -> Receipt:
        """As `submit`, for a table whose cells are text, numbers, dates, durations or None."""

    def send(self, deliver: Callable[[Document], None]) -> None:
        """Calls `deliver` with each document, in order and at least once, also across restarts.

        While it raises, it is called again with the same document, after ever longer pauses.
        """

    def every(self, interval_s: float, poll: Callable[[], None]) -> None:
        """Calls `poll` on a thread of its own until the end. What it raises is logged."""

    def at_close(self, close: Callable[[], object]) -> None:
        """Calls `close` at the end."""

    def path(self, written: str) -> Path:
        """A path as a setting has it, which is relative to the configuration file."""

    def secret(self, stem: str) -> str:
        """The secret in the file or variable that the setting `<stem>_file` or `<stem>_env` names; else ""."""


@dataclass(frozen=True, kw_only=True)
class Connector:
    """`start(gateway, settings)` sets it going and returns, with a few words on where it can be reached.

    For a wrong setting it raises `InvalidInput.at(setting, cure)`.
    """

    name: str
    description: str
    start: Callable[[Gateway, Parameters], str]
    parameters: Sequence[Parameter] = ()
