"""The control room's speed, in Chromium against `floorwright up`: python -m tests.benchmarks.web"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Iterator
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
NOTE_NEXT_CHANGE = """() => {
  window.changed = new Promise((resolve) => {
    const note = () => requestAnimationFrame(() => requestAnimationFrame(() => resolve(Date.now())));
    new MutationObserver(note).observe(document.querySelector("#floor"), { subtree: true, attributeFilter: ["class"] });
  });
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


def event_delays_s(page, addresses, events: int) -> Iterator[float]:
    """From publishing a breakdown, or its end, until the frame that shows it has been drawn."""
    with floorwright.TwinClient(addresses["twin"]) as twin, Peer(addresses["broker"]) as peer:
        state = twin.state()
        for count in range(events):
            page.evaluate(NOTE_NEXT_CHANGE)
            sent = time.time()
            report(peer, state, "W-3", "up" if count % 2 else "down", state.now_h + 0.01 * (count + 1))
            yield page.evaluate("window.changed") / 1000 - sent
            page.wait_for_timeout(1000)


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
        delays_s = list(event_delays_s(page, addresses, events))
        delay = f"median {statistics.median(delays_s):.2f} s, worst {max(delays_s):.2f} s of {events}"
        yield f"{name}: MQTT event until it is on screen", "1 s", delay
        page.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=6)
    events = parser.parse_args().events
    print("| Work | Target | Measured |\n| --- | --- | --- |")
    with chromium() as browser:
        for plant in (floorwright.load_example("pbu-yard"), large_plant()):
            for row in measure(browser, plant, events):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
