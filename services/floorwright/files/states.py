"""The words with which ERPs and MESs say how far an order or a step has come."""

import re
from enum import IntEnum
from functools import lru_cache

from floorwright.files.units import fold


class State(IntEnum):
    """Where several are stated, the later outranks the earlier."""

    OPEN = 0
    RUNNING = 1
    HELD = 2
    FINISHED = 3
    CANCELLED = 4


STATE_NAMES = {state.name.lower(): state for state in State}

_WORDS = {
    State.OPEN: "open, new, created, draft, planned, firm, firm planned, firmed, scheduled, unscheduled, released, "
    "unreleased, ready, pending, waiting, queued, in queue, to do, not started, not complete, not completed, "
    "incomplete, confirmed, approved, submitted, active, engineered, dispatched, material transferred, "
    "stock reserved, waiting for another wo, waiting for components, partial, partially complete, "
    "partially completed, partially confirmed, partly done, paused, interrupted, late, overdue, "
    "offen, angelegt, eröffnet, freigegeben, geplant, teilrückgemeldet, ouvert, abierto, pendiente",
    State.RUNNING: "running, started, in progress, in process, in work, in production, work in progress, wip, "
    "progress, processing, ongoing, setup, in setup, in arbeit, in bearbeitung, begonnen, gestartet, läuft, "
    "en cours, en proceso, en curso",
    State.HELD: "held, hold, on hold, suspended, stopped, locked, frozen, forecast, simulated, "
    "gesperrt, angehalten, gestoppt, suspendu",
    State.FINISHED: "finished, done, complete, completed, closed, to close, shipped, delivered, invoiced, ended, "
    "technically completed, technically complete, finally confirmed, fully confirmed, reported as finished, "
    "fertig, erledigt, beendet, abgeschlossen, rückgemeldet, terminé, clôturé, terminado, cerrado, completado, 完成",
    State.CANCELLED: "cancelled, canceled, cancel, aborted, deleted, void, voided, rejected, scrapped, obsolete, "
    "skipped, storniert, gelöscht, abgebrochen, annulé, cancelado, 取消",
}
_SAP = {
    State.OPEN: "CRTD REL PREL PCNF PDLV EROF FREI TFRE TRUC TGLI",
    State.HELD: "LKD SPER",
    State.FINISHED: "CNF TECO CLSD DLV RUCK TABG ABGS GLFT",
    State.CANCELLED: "DLFL DLT LOVM LOKZ",
}
"""SAP lists several of these in one cell, among others that say nothing of progress: "CNF PRT REL"."""
_BY_WORD = {fold(word): state for state, words in _WORDS.items() for word in words.split(",")}
_BY_CODE = {fold(code): state for state, codes in _SAP.items() for code in codes.split()}


@lru_cache(maxsize=1024)
def read_state(text: str, own: tuple[tuple[str, str], ...] = ()) -> State | None:
    """None for an unknown one. `own` gives the user's words, each with one of STATE_NAMES."""
    known = _BY_WORD | _BY_CODE | {fold(word): STATE_NAMES[state] for word, state in own}
    for word in (fold(text), fold(re.sub(r"^\d+\W+", "", text))):  # as in "40 - Released"
        if word in known:
            return known[word]
    if not text.isupper() or any(len(code) > 4 or code == "NOT" for code in text.split()):
        return None
    codes = _BY_CODE | {fold(word): STATE_NAMES[state] for word, state in own}
    return max((codes[fold(code)] for code in text.split() if fold(code) in codes), default=None)
