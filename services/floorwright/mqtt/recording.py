"""Reads a file of recorded messages."""

import json
import re
from pathlib import Path

from floorwright.files import read_text
from floorwright.files.text import unfence
from floorwright.model.errors import InvalidInput
from floorwright.plugin_api.decoding import Message

_FORMS = 'write the topic, a space and the payload, or {"topic": ..., "payload": ...}'


def read_recording(path: Path) -> dict[int, Message]:
    """By line. The lines of a JSON payload that was sent with line breaks belong to the line that begins it."""
    lines, messages, position = unfence(read_text(path)).split("\n"), {}, 0
    while position < len(lines):
        line, position = lines[position].strip(), position + 1
        if not line or line.startswith(("#", "// ")):
            continue
        number, (topic, payload) = position, _split(line)
        while payload.startswith(("{", "[")) and position < len(lines) and lines[position][:1] in (" ", "\t", "}", "]"):
            payload, position = payload + lines[position], position + 1
        try:
            messages[number] = _from_json(line) if line.startswith("{") else Message(topic, payload.encode())
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InvalidInput.at(f"{path} line {number}", f"this is no recorded message; {_FORMS}") from None
    if not messages:
        raise InvalidInput.at(str(path), f"it holds no message; {_FORMS}")
    return messages


def _split(line: str) -> tuple[str, str]:
    """A topic may hold spaces. It ends where JSON begins, or else at the first space of its last level."""
    if found := re.search(r' [{\["]', line):
        return line[: found.start()], line[found.start() + 1 :]
    end = line.find(" ", max(0, line.rfind("/"))) if " " in line.rpartition("/")[2] else line.find(" ")
    return (line[:end], line[end + 1 :]) if end >= 0 else (line, "")


def _from_json(line: str) -> Message:
    fields = json.loads(line)
    if not isinstance(fields["topic"], str):
        raise TypeError
    if "payload_hex" in fields:
        payload = bytes.fromhex(fields["payload_hex"])
    else:
        given = "" if fields["payload"] is None else fields["payload"]
        payload = (given if isinstance(given, str) else json.dumps(given)).encode()
    return Message(fields["topic"], payload, bool(fields.get("retain")))
