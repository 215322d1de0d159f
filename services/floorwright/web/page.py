"""The control room's one page, put together from the frame and a file for each view."""

from pathlib import Path

import jinja2

WEB = Path(__file__).parent


def room_page() -> str:
    views = sorted(path.name for path in (WEB / "templates" / "views").glob("*.html"))
    styles = sorted({path.name for path in (WEB / "static").glob("*.css")} - {"base.css", "room.css"})
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(WEB / "templates"), autoescape=True)
    return templates.get_template("room.html").render(views=views, styles=["base.css", "room.css", *styles])
