"""Parses YAML and JSON into one kind of tree, with line numbers, within the limits, and with every value as text."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from floorwright.files.limits import MAX_ALIASED_VALUES, MAX_DEPTH, MAX_VALUES
from floorwright.model.errors import InvalidInput


class Entries(list[tuple["Node", "Node"]]):
    """The keys and values of a mapping, in order and with any repeats."""


@dataclass(slots=True)
class Node:
    value: "str | list[Node] | Entries | None"
    line: int


class _Merge(str):
    """A bare <<. In quotes, or in JSON, it is a key like any other."""


_MERGE = _Merge("<<")


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not come yet."""

    items: list[Node]
    is_mapping: bool
    line: int
    anchor: str | None
    size_before: int
    depth: int = 1


class _Builder:
    """Builds without recursion, and knows the size and depth that the tree has with its aliases expanded."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.stack = [_Open([], False, 1, None, 0)]
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._size = self._aliased = 0

    def refuse(self, line: int, message: str) -> NoReturn:
        raise InvalidInput.at(f"{self.name} line {line}", message)

    def scalar(self, value: str | None, line: int, anchor: str | None = None) -> None:
        node = Node(value, line)
        self.stack[-1].items.append(node)
        size = 1 + len(value or "") // 50  # an alias of a long text costs as much as many short ones
        if anchor:
            self._anchors[anchor] = (node, size, 0)
        self._grow(size, line)

    def open(self, is_mapping: bool, line: int, anchor: str | None = None) -> None:
        self._check_depth(1, line)
        self.stack.append(_Open([], is_mapping, line, anchor, self._size))
        self._grow(1, line)

    def close(self) -> None:
        done = self.stack.pop()
        node = Node(self._entries(done.items) if done.is_mapping else done.items, done.line)
        if done.anchor:
            self._anchors[done.anchor] = (node, self._size - done.size_before, done.depth)
        self._add(node, done.depth)

    def alias(self, anchor: str, line: int) -> None:
        if anchor not in self._anchors:
            self.refuse(line, f"*{anchor} refers to nothing; &{anchor} must stand, complete, further up")
        node, size, depth = self._anchors[anchor]
        self._size += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            self.refuse(line, f"the aliases expand to more than {MAX_ALIASED_VALUES:,} values, which is the limit")
        self._check_depth(depth, line)
        self._add(node, depth)

    def root(self) -> Node | None:
        documents = [node for node in self.stack[0].items if node.value is not None]
        if len(documents) > 1:
            self.refuse(documents[1].line, "a second document begins here; a file holds one")
        return documents[0] if documents else None

    def _grow(self, size: int, line: int) -> None:
        self._size += size
        if self._size > MAX_VALUES:
            self.refuse(line, f"the file holds more than {MAX_VALUES:,} values, which is the limit")

    def _add(self, node: Node, depth: int) -> None:
        self.stack[-1].items.append(node)
        self.stack[-1].depth = max(self.stack[-1].depth, depth + 1)

    def _check_depth(self, more: int, line: int) -> None:
        if len(self.stack) - 1 + more > MAX_DEPTH:
            self.refuse(line, f"this is nested more than {MAX_DEPTH} deep, which is the limit")

    def _entries(self, items: list[Node]) -> Entries:
        """With `<<` merged in: the mapping's own keys win, then those of the earlier mapping."""
        pairs = list(zip(items[::2], items[1::2], strict=True))
        entries = Entries(pair for pair in pairs if pair[0].value is not _MERGE)
        if len(entries) == len(pairs):
            return entries
        taken = {key.value for key, _ in entries if isinstance(key.value, str)}
        for merge, given in (pair for pair in pairs if pair[0].value is _MERGE):
            sources: Any = given.value if type(given.value) is list else [given]
            for source in sources:
                if not isinstance(source.value, Entries):
                    self.refuse(merge.line, "<< takes a mapping, such as *defaults, or a list of them")
                fresh = [pair for pair in source.value if isinstance(pair[0].value, str) and pair[0].value not in taken]
                taken.update(str(key.value) for key, _ in fresh)
                entries += fresh
        return entries


def parse_yaml(text: str, name: str) -> Node | None:
    import yaml

    if "\xa0" in text:  # as copied from a web page
        text = re.sub(r"(?m)^[ \xa0-]*(\w+\xa0?:\xa0+)?", lambda lead: lead[0].replace("\xa0", " "), text)
    tree = _Builder(name)
    event: Any
    try:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            kind, line = type(event), event.start_mark.line + 1
            if kind is yaml.ScalarEvent:
                is_null = not event.style and not event.tag and event.value in ("", "~", "null")
                value = event.value if event.style else event.value.replace("\xa0", " ")
                value = _MERGE if value == _MERGE and not event.style else value
                tree.scalar(None if is_null else value, line, event.anchor)
            elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
                tree.open(kind is yaml.MappingStartEvent, line, event.anchor)
            elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
                tree.close()
            elif kind is yaml.AliasEvent:
                tree.alias(event.anchor, line)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        shown = "".join(text.split("\n", line)[line - 1 : line])
        cure = "check the indentation and brackets, and put text that holds : or # in quotes"
        if "nesting depth" in str(error.problem):  # the parser looks ahead, and may get there first
            tree.refuse(line, f"this is nested more than {MAX_DEPTH} deep, which is the limit")
        if re.match(r" *\t", shown):
            cure = "indent with spaces, not tabs"
        tree.refuse(line, f"this is not valid YAML ({error.problem}); {cure}")
    except yaml.reader.ReaderError as error:
        line = text.encode().count(b"\n", 0, error.position) + 1
        tree.refuse(line, "this holds a control character, which YAML cannot; remove it")
    return tree.root()


_TOKEN = re.compile(
    r'(?P<skip>\s+|//[^\n]*|/\*.*?\*/)|(?P<text>"(?:[^"\\\n]++|\\.)*+")|(?P<word>[-+.\w]+)|(?P<sign>.)', re.DOTALL
)
_WORD = re.compile(r"true|false|null|NaN|-?Infinity|-?\d[\d.eE+-]*")


def parse_json(text: str, name: str) -> Node | None:
    """Comments and a comma after the last item are let pass, as editors write them."""
    tree = _Builder(name)
    awaited = ""  # the separator that must come before the next value
    for kind, token, line in _tokens(text):
        top, nested = tree.stack[-1], len(tree.stack) > 1
        has_key = top.is_mapping and len(top.items) % 2 == 1
        wants_key = top.is_mapping and not has_key
        if token == awaited and nested:
            awaited = ""
            continue
        if nested and token == "]}"[top.is_mapping] and not has_key:
            tree.close()
        elif awaited or (wants_key and kind != "text"):
            wanted = "the end of the file" if not nested else f'"{awaited}"' if awaited else "a key in double quotes"
            tree.refuse(line, f"this is not valid JSON; {wanted} is expected before {token[:20]}")
        elif token in ("{", "["):
            tree.open(token == "{", line)
            continue
        else:
            tree.scalar(_json_value(kind, token, line, tree), line)
        awaited = ":" if tree.stack[-1].is_mapping and len(tree.stack[-1].items) % 2 else ","
    if len(tree.stack) > 1:
        tree.refuse(tree.stack[-1].line, "this is not valid JSON; the bracket that opens here is never closed")
    return tree.root()


def _tokens(text: str) -> Iterator[tuple[str | None, str, int]]:
    line = 1
    for token in _TOKEN.finditer(text):
        if token.lastgroup == "skip":
            line += token[0].count("\n")
        else:
            yield token.lastgroup, token[0], line


def _json_value(kind: str | None, token: str, line: int, tree: _Builder) -> str | None:
    if kind == "word" and _WORD.fullmatch(token):
        return None if token == "null" else token
    if kind != "text":
        tree.refuse(line, f"this is not valid JSON; a value is expected, not {token[:20]}; put text in double quotes")
    try:
        return str(json.loads(token, strict=False)) if "\\" in token else token[1:-1]
    except ValueError:
        tree.refuse(line, "this is not valid JSON; write a backslash in text as \\\\")
