"""Markdown that reads the same in the repository and on the site."""

import re
from collections.abc import Iterable, Sequence


def prose(text: str) -> str:
    """Plain text on one line, with nothing outside its `code` that Markdown would take for a tag or for stress."""
    parts = " ".join(text.split()).split("`")
    parts[::2] = [re.sub(r"([*\\])", r"\\\1", part).replace("<", "&lt;") for part in parts[::2]]
    return "`".join(parts)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def page(blocks: Iterable[str]) -> str:
    return "\n\n".join(block.strip() for block in blocks if block) + "\n"
