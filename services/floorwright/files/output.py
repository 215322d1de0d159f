"""Writes a file, or a folder, whole or not at all."""

import os
import shutil
import threading
from collections.abc import Mapping
from pathlib import Path

from floorwright.model.errors import InvalidInput


def write_whole(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or device, such as /dev/stdout, cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = _draft_of(target)
        try:
            _write_through(draft, data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InvalidInput.at(str(path), f"cannot be written: {error.strerror}") from None


def write_folder(path: Path, files: Mapping[str, bytes]) -> None:
    """The folder must be new or empty: a table left over from before would become part of the plant."""
    target = path.resolve()
    try:
        if target.is_dir() and any(target.iterdir()):
            raise InvalidInput.at(str(path), "the folder is not empty; remove it or choose another")
        draft = _draft_of(target)
        try:
            draft.mkdir()
            for name, data in files.items():
                _write_through(draft / name, data)
            if target == Path.cwd():  # replacing it would strand the user's shell
                for name in files:
                    (draft / name).replace(target / name)
            else:
                draft.replace(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InvalidInput.at(str(path), f"cannot be written: {error.strerror}") from None


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:60]}.{os.getpid()}.{threading.get_native_id()}.part")


def _write_through(path: Path, data: bytes) -> None:
    """To the disk, so that a power cut cannot leave the new name on an empty file."""
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
