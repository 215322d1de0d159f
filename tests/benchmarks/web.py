"""The control room's speed, in Chromium against `floorwright up`: python -m tests.benchmarks.web"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import floorwright
from floorwright.v1.plant_pb2 import Plant
from tests.twin.outside import Peer
from tests.web.browser import LAPTOP, chromium
from tests.web.rooms import report, running

CONFIG = "replanning: {search_s: 0}\n"
NOTE_FIRST_DRAWING = """
new MutationObserver(() => requestAnimationFrame(() => (window.drawnMs ??= performance.now())))
  .observe(document, { subtree: true, attributeFilter: ["data-steps"] });
"""
NOTE_NEXT_CHANGE = """([name, selector, options]) => {
  window[name] = new Promise((resolve) => {
    const note = () => requestAnimationFrame(() => requestAnimationFrame(() => resolve(Date.now())));
    new MutationObserver(note).observe(document.querySelector(selector), options);
  });
}"""
NOTE_PREVIEW = """() => {
  const preview = document.querySelector("#preview");
  const when = (test) => new Promise((resolve) => {
    new MutationObserver(() => test() && requestAnimationFrame(() => resolve(Date.now())))
      .observe(preview, { childList: true });
  });
  [window.clashed, window.costed] = [when(() => true), when(() => preview.querySelector(".cost"))];
}"""
PAN = """async () => {
  const times = [];
  for (let frame = 0; frame < 180; frame++) {
    const wheel = new WheelEvent("wheel", { deltaX: frame % 60 < 30 ? 2 : -2, cancelable: true });
    document.querySelector("#gantt canvas").dispatchEvent(wheel);
    await new Promise(requestAnimationFrame);
    times.push(performance.now());
  }
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""


def large_plant() -> Plant:
    """Made up: 1,500 loads of eight steps on 16 stations, so that every step is in view at once."""
    route = [{"id": f"s{step}", "duration_h": 1 + step % 3} for step in range(8)]
    return Plant(
        id="large",
        stations=[{"id": "W", "count": 16, "capabilities": [step["id"] for step in route]}],
        products=[{"id": "unit", "route": route}],
        orders=[{"id": f"order-{order}", "product": "unit", "quantity": 50} for order in range(30)],
    )


def event_delays_s(page, addresses, events: int) -> Iterator[tuple[float, float, float]]:
    """From publishing a breakdown, or its end, until the frames that show it and its revision have been drawn.

    As soon as it is on screen a second station reports the same, which the twin hears only after its repair.
    """
    with floorwright.TwinClient(addresses["twin"]) as twin, Peer(addresses["broker"]) as peer:
        state = twin.state()

        def shown_after_s(station: str, count: int) -> float:
            page.evaluate(NOTE_NEXT_CHANGE, ["marked", "#floor", {"subtree": True, "attributeFilter": ["class"]}])
            sent = time.time()
            report(peer, state, station, "up" if count % 2 else "down", state.now_h + 0.01 * (count + 1))
            return page.evaluate("marked") / 1000 - sent

        for count in range(events):
            page.evaluate(NOTE_NEXT_CHANGE, ["revised", "#plan-title", {"childList": True}])
            began = time.time()
            delays_s = shown_after_s("W-3", count), shown_after_s("W-5", count)
            yield *delays_s, page.evaluate("revised") / 1000 - began
            while len(twin.plans(1)[0].outages) != (0 if count % 2 else 2):
                time.sleep(0.2)
            page.wait_for_timeout(1000)


def pin_delays_s(page, pins: int) -> Iterator[tuple[float, float]]:
    """From giving a step another start until what that breaks, and what it costs, have been drawn."""
    page.click("#zoom-now")
    for key in ("Enter", "ArrowRight", "ArrowRight"):
        page.press("#gantt canvas", key)
    start = page.locator("#pin [name=start]")
    planned = datetime.fromisoformat(start.input_value())
    for count in range(pins):
        page.evaluate(NOTE_PREVIEW)
        sent = time.time()
        start.fill(f"{planned + timedelta(hours=count + 1):%Y-%m-%dT%H:%M}")
        yield page.evaluate("clashed") / 1000 - sent, page.evaluate("costed") / 1000 - sent


def spread(delays_s) -> str:
    return f"median {statistics.median(delays_s):.2f} s, worst {max(delays_s):.2f} s of {len(delays_s)}"


def measure(browser, plant: Plant, events: int) -> Iterator[tuple[str, str, str]]:
    with tempfile.TemporaryDirectory() as folder, running(plant, Path(folder), CONFIG) as addresses:
        page = browser.new_page(viewport=LAPTOP)
        page.add_init_script(NOTE_FIRST_DRAWING)
        page.goto(addresses["room"])
        page.wait_for_function("() => window.drawnMs")
        name = f"{int(page.get_attribute('#gantt canvas', 'data-steps')):,} steps"
        yield f"{name}: first visit until the Gantt chart is drawn", "2 s", f"{page.evaluate('drawnMs') / 1000:.2f} s"
        page.click("#zoom-all")
        frames_ms = page.evaluate(PAN)
        rate = f"{1000 / statistics.mean(frames_ms):.0f} frames a second, the slowest {max(frames_ms):.0f} ms"
        yield f"{name}: panning with all in view", "smooth", rate
        marked_s, second_s, revised_s = zip(*event_delays_s(page, addresses, events), strict=True)
        yield f"{name}: MQTT event until it is on screen", "1 s", spread(marked_s)
        yield f"{name}: the same, until the repaired plan is", "", spread(revised_s)
        yield f"{name}: a second event, sent during that repair", "1 s", spread(second_s)
        clashed_s, costed_s = zip(*pin_delays_s(page, events), strict=True)
        yield f"{name}: a step is moved, until its clashes are on screen", "at once", spread(clashed_s)
        yield f"{name}: the same, until its cost is", "", spread(costed_s)
        page.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=4)
    parser.add_argument("--only", choices=["pbu-yard", "large"])
    given = parser.parse_args()
    plants = {"pbu-yard": floorwright.load_example("pbu-yard"), "large": large_plant()}
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    with chromium() as browser:
        for plant in [plants[given.only]] if given.only else plants.values():
            for row in measure(browser, plant, given.events):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
