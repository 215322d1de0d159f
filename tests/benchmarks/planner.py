"""The order table and the Gantt chart with 10,000 orders and 100,000 steps: python -m tests.benchmarks.planner"""

import argparse
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from floorwright.v1.plant_pb2 import Plant
from tests.benchmarks.web import PAN
from tests.web.browser import LAPTOP, chromium
from tests.web.rooms import running

CONFIG = "replanning: {search_s: 0}\nforecast: {runs: 1, interval_s: 0}\n"
STEPS = 10
NOTE_DRAWINGS = """
window.drawnMs = {};
const note = (name) => requestAnimationFrame(() => setTimeout(() => (drawnMs[name] ??= performance.now())));
new MutationObserver(() => {
  if (document.querySelector("#gantt [data-steps]")) note("schedule");
  if (document.querySelector("[data-orders]")) note("orders");
}).observe(document, { subtree: true, childList: true, attributeFilter: ["data-steps"] });
"""
TIMED = """async (action) => {
  const began = performance.now();
  const search = document.querySelector("#order-choice [name=text]");
  if (action === "sort") document.querySelector("#order-table th button").click();
  else Object.assign(search, { value: action }).dispatchEvent(new Event("input", { bubbles: true }));
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - began;
}"""


def large_plant(orders: int) -> Plant:
    """Made up: orders of ten steps for 20 products, on 50 stations with set-ups and two shifts. Some are late."""
    chance = random.Random(1)
    plant = Plant(id="large", time_zone="Europe/Berlin", objective={"tardiness": 1})
    plant.start_time.FromJsonString("2027-03-01T05:00:00Z")
    plant.calendars.add(id="two", shifts=[{"days": ["mon-fri"], "start": "06:00", "end": "22:00"}])
    for step in range(STEPS):
        plant.stations.add(id=f"S{step}", count=5, calendar="two", capabilities=[f"s{step}"])
    for product in range(20):
        route = [{"id": f"s{n}", "duration_h": chance.randint(2, 8) / 10, "setup_h": 0.1} for n in range(STEPS)]
        plant.products.add(id=f"P{product}", route=route)
    for order in range(orders):
        release_h = order // 4
        product, due_h = f"P{chance.randrange(20)}", release_h + chance.randint(60, 200)
        plant.orders.add(id=f"WO-{order}", product=product, release_h=release_h, due_h=due_h)
    return plant


def visit(browser, address: str, view: str):
    """A new browser context, which has nothing cached."""
    page = browser.new_page(viewport=LAPTOP)
    page.set_default_timeout(600_000)
    page.add_init_script(NOTE_DRAWINGS)
    page.goto(address.replace("#", f"#{view}?"))
    page.wait_for_function(f"() => drawnMs.{view}")
    return page, page.evaluate(f"drawnMs.{view}") / 1000


def panning(page) -> str:
    """The CPU time of the page's main thread tells most on a machine that has other work."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    frames_ms = page.evaluate(PAN)
    used_s = next(
        each["value"] for each in tools.send("Performance.getMetrics")["metrics"] if each["name"] == "TaskDuration"
    )
    tools.detach()
    rate = f"{1000 / statistics.mean(frames_ms):.0f} frames a second, the slowest {max(frames_ms):.0f} ms"
    return f"{rate}; {1000 * used_s / len(frames_ms):.1f} ms of CPU a frame"


def measure(browser, addresses: dict[str, str], picture: Path | None) -> Iterator[tuple[str, str, str]]:
    page, first_s = visit(browser, addresses["room"], "schedule")
    name = f"{int(page.get_attribute('#gantt canvas', 'data-steps')):,} steps"
    yield f"{name}: the room's first visitor, until the Gantt chart is drawn", "2 s", f"{first_s:.2f} s"
    page.close()
    page, later_s = visit(browser, addresses["room"], "schedule")
    yield f"{name}: the next visitor", "2 s", f"{later_s:.2f} s"
    page.wait_for_selector("#load table")
    yield f"{name}: panning", "smooth", panning(page)
    page.click("#zoom-all")
    yield f"{name}: panning with the whole plan in view", "smooth", panning(page)
    page.get_by_label("Hide off-shift time").uncheck()
    page.click("#zoom-all")
    yield f"{name}: the same, with off-shift time shown", "smooth", panning(page)
    if picture:
        page.screenshot(path=picture)
    page.close()
    page, first_s = visit(browser, addresses["room"], "orders")
    name = f"{int(page.get_attribute('#order-table table', 'data-orders')):,} orders"
    yield f"{name}: first visit, until the table is drawn", "2 s", f"{first_s:.2f} s"
    for what, actions in (("sorting by name", ["sort"] * 3), ("a key in the search", ["w", "wo-1", "wo-12", ""])):
        yield f"{name}: {what}", "quick", f"at most {max(page.evaluate(TIMED, each) for each in actions):.0f} ms"
    page.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=10_000)
    parser.add_argument("--picture", type=Path, help="Where to save the chart with the whole plan in view.")
    given = parser.parse_args()
    plant = large_plant(given.orders)
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    with (
        tempfile.TemporaryDirectory() as folder,
        running(plant, Path(folder), CONFIG) as addresses,
        chromium() as browser,
    ):
        for row in measure(browser, addresses, given.picture):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
