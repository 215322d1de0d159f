"""Write the reference pages that follow from the source; with --check, only fail if they are stale."""

import sys
from pathlib import Path

from command_page import command_page
from proto_pages import proto_pages

REFERENCE = Path(__file__).resolve().parents[1] / "reference"
NOTICE = "\n\n<!-- Written by `python docs/tools/generate.py`. Edit the source, not this page. -->\n\n"


def main() -> None:
    bare = proto_pages() | {"commands.md": command_page()}
    pages = {name: text.replace("\n\n", NOTICE, 1) for name, text in bare.items()}  # MkDocs wants the title first
    paths = {name: REFERENCE / name for name in pages}
    stale = [name for name, path in paths.items() if not path.exists() or path.read_text("utf-8") != pages[name]]
    if stale and "--check" in sys.argv:
        sys.exit(f"stale pages: {', '.join(stale)}; run `python docs/tools/generate.py`")
    for name in stale:
        paths[name].write_text(pages[name], "utf-8", newline="\n")


if __name__ == "__main__":
    main()
