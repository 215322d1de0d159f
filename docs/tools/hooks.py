"""MkDocs hooks. The pages are written to be read in the repository; these fit them to the site."""

import logging
import posixpath
import re
from typing import Any

log = logging.getLogger("mkdocs.hooks")


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    def name_instead_of_link(link: re.Match[str]) -> str:
        """A file outside `docs/` is not on the site."""
        path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page.file.src_uri), link[2]))
        if path.startswith("docs/"):
            return link[0]
        return link[1] if path in link[1] else f"{link[1]} (`{path}` in the source)"

    def unescape_bars(row: re.Match[str]) -> str:
        """In a table's code, GitHub needs a backslash before a bar, and Python-Markdown would show it."""
        return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row[0])

    markdown = re.sub(r"\[([^]]+)\]\((\.\./[^)#]+)[^)]*\)", name_instead_of_link, markdown)
    return re.sub(r"^\|.*", unescape_bars, markdown, flags=re.MULTILINE)


def on_post_page(output: str, page: Any, **_: Any) -> None:
    """A plant's network often has no way out. A warning fails the strict build."""
    for address in re.findall(r"<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=\"((?:https?:)?//[^\"]+)", output):
        log.warning("%s loads %s from another host", page.file.src_uri, address)
