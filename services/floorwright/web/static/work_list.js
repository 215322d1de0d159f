// What one station does now and next, in large type. Its address can be kept as a bookmark.

import { byId, fill, hours, html, muted, offer, table } from "./dom.js";
import { clock } from "./time.js";
import { stepKey } from "./twin.js";
import { addView } from "./views.js";

const SHOWN = 12;
const choice = byId("work-station");
choice.addEventListener("change", () => (location.hash = `work?${new URLSearchParams({ station: choice.value })}`));

addView({ name: "work", title: "Work list", show: showWorkList });

function showWorkList({ plant, state, plan }) {
  offer(choice, plant.stations);
  const wanted = new URLSearchParams(location.hash.split("?")[1]).get("station");
  if (plant.stations.includes(wanted) && document.activeElement !== choice) choice.value = wanted;
  const station = state.stations.find(({ id }) => id === choice.value);
  if (!station) return fill(byId("work-now"), "The plant has no stations.", muted);
  const running = state.actual.find(([load, step]) => load === station.load && step === station.step);
  const trouble = new Map(state.troubled).get(station.id);
  fill(byId("work-now"), [station, running, trouble, clock(state.now_h)], () => [
    html("h2", {}, `Now, ${clock(state.now_h)} (${plant.time_zone})`),
    ...present(station, running, state.now_h),
    trouble && html("p", { class: "error" }, `This station's reports are ${trouble}.`),
  ]);
  const begun = new Set(state.actual.map(([load, step]) => stepKey(load, step)));
  const next = (plan?.steps ?? []).filter(([load, step, at]) => at === station.id && !begun.has(stepKey(load, step)));
  next.sort((one, other) => one[3] - other[3]);
  const places = new Map(state.places.map(([place, load]) => [load, place]));
  const shown = next.slice(0, SHOWN).map((step) => [...step.slice(0, 5), places.get(step[0]) ?? ""]);
  fill(byId("work-next"), [shown, next.length, plan?.revision], coming);
}

function present({ down, until_h: untilH, load, step }, running, nowH) {
  if (down) return [html("p", { class: "lead error" }, untilH === null ? "Down" : `Down until ${clock(untilH)}`)];
  if (!running) return [html("p", { class: "lead" }, load ? `Load ${load}, step ${step}` : "Idle")];
  const [startH, endH] = running.slice(3);
  return [
    html("p", { class: "lead" }, `Load ${load}, step ${step}`),
    html("progress", { max: endH - startH || 1, value: nowH - startH, "aria-label": "Time used" }),
    muted(`Began ${clock(startH)}; should end ${clock(endH)}.`),
  ];
}

function coming([steps, count, revision]) {
  if (!revision) return muted("Waiting for the plan…");
  if (!count) return muted("Nothing more is planned here.");
  const rows = steps.map(([load, step, , startH, endH, place]) => [html("b", {}, load), step, clock(startH), hours(endH - startH), place]);
  return [table(["Load", "Step", "Start", "Takes", "Last seen at"], rows), muted(`${steps.length} of ${count} steps, by revision ${revision}.`)];
}
