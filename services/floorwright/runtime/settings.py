"""The one configuration of a process: a file, overridden by environment variables."""

import codecs
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.validation import Faults
from floorwright.runtime.logs import conceal
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.running_pb2 import Secret

FILE_VARIABLE = "FLOORWRIGHT_CONFIG"
PREFIX = "FLOORWRIGHT_"


@dataclass(frozen=True)
class Settings:
    """Each method takes a field's path, and raises InvalidInput with the line or the variable that set it."""

    message: Configuration = field(default_factory=Configuration)
    file: Path | None = None
    places: Mapping[str, str] = field(default_factory=dict)

    def fault(self, path: str, message: str) -> InvalidInput:
        return InvalidInput([self._locate(Fault(path, message))])

    @contextmanager
    def locating(self) -> Iterator[None]:
        try:
            yield
        except InvalidInput as error:
            raise InvalidInput(map(self._locate, error.faults)) from None

    def number(self, path: str, default: float, low: float = 0, high: float = 1e6) -> float:
        holder, name = self._find(path)
        if holder.DESCRIPTOR.fields_by_name[name].has_presence and not holder.HasField(name):
            return default
        faults = Faults()
        value = faults.number(path, getattr(holder, name), low, high)
        with self.locating():
            faults.raise_any()
        return value

    def secret(self, path: str) -> str:
        """Empty if the field is not set. From now on, logs do not show it."""
        holder, name = self._find(path)
        secret: Secret = getattr(holder, name)
        if secret.HasField("file"):
            data = self.contents(f"{path}.file")
            is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as Windows PowerShell writes
            text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
            source = secret.file
        elif secret.HasField("env"):
            text = os.environ.get(secret.env, "")
            # What does not look like a name may be the secret itself, put here by mistake.
            source = f"the variable {secret.env}" if re.fullmatch("[A-Z][A-Z0-9]*(_+[A-Z0-9]+)*", secret.env) else "it"
        else:
            return ""
        if not text.strip():
            raise self.fault(path, f"{source} is empty or not set; it must hold the secret")
        if "\0" in text or "\ufffd" in text:
            raise self.fault(path, f"{source} is not UTF-8 text; save it as that")
        return conceal(text.strip())

    def contents(self, path: str) -> bytes:
        """Of the file that the field names; empty if it names none."""
        holder, name = self._find(path)
        file = getattr(holder, name)
        try:
            return Path(file).read_bytes() if file else b""
        except OSError as error:
            raise self.fault(path, f"{file} cannot be read: {error.strerror}") from None

    def _find(self, path: str) -> tuple[Any, str]:
        *steps, name = re.findall(r"\w+", path)
        holder: Any = self.message
        for step in steps:
            holder = holder[int(step)] if step.isdigit() else getattr(holder, step)
        return holder, name

    def _locate(self, fault: Fault) -> Fault:
        from floorwright.files.plant_file import locate

        return locate(fault, "", self.places, str(self.file or "configuration"))


def use_file(path: Path | None) -> None:
    """Makes it the configuration of this process, of the clients that it opens and of the processes that it starts."""
    if path:
        os.environ[FILE_VARIABLE] = str(path)


def ignore_settings() -> None:
    """For this process and those that it starts."""
    for name in [name for name in os.environ if name == FILE_VARIABLE or _is_setting(name)]:
        del os.environ[name]


def load_settings(path: Path | None = None, environment: Mapping[str, str] = os.environ) -> Settings:
    """With no `path`, the file that FLOORWRIGHT_CONFIG names, if any."""
    path = path or (Path(environment[FILE_VARIABLE]) if environment.get(FILE_VARIABLE) else None)
    variables = {name: text for name, text in environment.items() if _is_setting(name)}
    message, places = Configuration(), {}
    if path:
        places = _read_file(path, message)
    if variables:
        from floorwright.files.variables import override

        places |= override(message, variables, PREFIX)
    return Settings(message, path, places)


def _is_setting(variable: str) -> bool:
    """Kubernetes makes up other names, such as FLOORWRIGHT_TWIN_PORT."""
    name = variable.removeprefix(PREFIX)
    return name != variable and ("__" in name or name.lower() in Configuration.DESCRIPTOR.fields_by_name)


def _read_file(path: Path, message: Configuration) -> dict[str, str]:
    from floorwright.files import read_message, read_text

    if all(line.strip()[:1] in ("", "#") for line in read_text(path).splitlines()):
        return {}
    places = read_message(path, message)
    _anchor_files(message, path.absolute().parent)
    return places


def _anchor_files(message: Any, folder: Path) -> None:
    for descriptor, value in message.ListFields():
        if descriptor.message_type is None:
            if descriptor.name == "file" or descriptor.name.endswith("_file"):
                setattr(message, descriptor.name, str(folder / Path(value).expanduser()))
        elif not descriptor.message_type.GetOptions().map_entry:
            for inner in value if descriptor.is_repeated else [value]:
                _anchor_files(inner, folder)
