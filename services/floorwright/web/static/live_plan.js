// The plan in force: its chart, the search box, and the selected step. The card moves to the view that is open.

import { post } from "./api.js";
import { acting, byId, count, fill, html, offer, toast } from "./dom.js";
import { colourNumber, describe, Gantt } from "./gantt.js";
import { SERIES } from "./gantt_paint.js";
import { isLate, workH } from "./plan.js";
import { Preview } from "./preview.js";
import { clock, fromInput, toInput } from "./time.js";
import { Trial } from "./trial.js";
import { redraw, room } from "./twin.js";
import { Viewport } from "./viewport.js";
import { WhatIfForm } from "./what_if.js";

const HINT = matchMedia("(pointer: coarse)").matches ? "Drag to pan, tap a step to select it." : "Drag to pan, Ctrl and wheel to zoom, click a step to select it.";
const DRAG_HINT = " Then drag it to try it elsewhere.";
const STEPS_IN_VIEW = 24;
const SEARCH_S = 10;

export const viewport = new Viewport();
const gantt = new Gantt(byId("gantt"), viewport);
const trialGantt = new Gantt(byId("trial-gantt"), viewport);
const preview = new Preview(gantt);
const trial = new Trial(byId("trial-words"), {
  onPlan: (plan) => {
    trialGantt.setPlan(plan, gantt.plan);
    redraw();
  },
  onClose: () => {
    gantt.select(gantt.selected);
    gantt.canvas.focus({ preventScroll: true });
  },
});
const whatIf = new WhatIfForm(byId("what-if"), "Try it", (scenario) => trial.run(scenario));
const [card, pinForm, findBox, looks] = [byId("plan-card"), byId("pin"), byId("find").elements.text, byId("looks").elements];
let proposed = { text: "", startH: 0 };

/** `place` is where the card stands in this view. If that is `large`, it has rows for tools, crews and vehicles too. */
export function showPlan({ plant, state, plan }, place, large = false) {
  if (card.parentElement !== place) place.append(card);
  card.classList.toggle("large", large);
  const look = { colouring: looks.colouring.value, resources: large && looks.resources.checked, mostHeight: large ? Math.max(420, innerHeight - 290) : 420 };
  for (const chart of [gantt, trialGantt]) chart.setLook(look);
  if (gantt.plan !== plan) {
    gantt.setPlan(plan);
    if (plan && !viewport.span) viewport.span = usualSpan(plan);
  }
  if (viewport.hiding !== looks.hiding.checked) viewport.hideOffShift(looks.hiding.checked);
  const blocked = plan?.blocked ? `, ${count(plan.blocked, "step")} blocked` : "";
  fill(byId("plan-title"), plan ? `Plan against actual, revision ${plan.revision}${blocked}` : "Waiting for the plan…", String);
  gantt.setState(state);
  trialGantt.setState(room.present);
  showLegend(plant, state, plan);
  if (viewport.following) viewport.follow(state.now_h);
  offer(pinForm.elements.station, plant.stations);
  whatIf.update(room);
  byId("what-if").hidden = room.pastH !== null;
  showSelected();
}

export function findOrder(text) {
  findBox.value = text;
  const found = gantt.find(text);
  const next = found[found.indexOf(gantt.selected) + 1 || found.findIndex(({ end }) => end > gantt.nowH)] ?? found[0];
  if (next) gantt.reveal(next);
  else if (text) toast(`No order, load or product of the plan is named "${text}".`);
  return found;
}

let legendFor = [];

function showLegend(plant, state, plan) {
  const colouring = looks.colouring.value;
  if (!plan || (legendFor[0] === plan && legendFor[1] === colouring)) return;
  legendFor = [plan, colouring];
  const has = {
    frozen: state.frozen_h,
    shifts: plant.has_shifts,
    setups: plan.stations.some(({ setups }) => setups.length),
    pauses: plan.bars.some(({ pauses }) => pauses?.length),
    batches: plan.bars.some(({ slots }) => slots > 1),
    dues: plan.dues.length,
    late: plan.orders.some(isLate),
    resources: plan.resources.length,
  };
  for (const key of card.querySelectorAll("[data-if]")) key.hidden = !has[key.dataset.if];
  const key = (colour, words) => html("li", {}, html("i", { class: `series-${colour}` }), words);
  const names = colouring === "order" ? plan.orders.map(({ id }) => id) : [...new Set(plan.bars.map(({ product }) => product))];
  if (colouring === "lateness") return byId("order-colours").replaceChildren(key(0, "On time"), key(1, "Late"));
  const numbers = names.map((name) => colourNumber(colouring, name));
  const distinct = names.length <= SERIES.length && new Set(numbers).size === names.length;
  byId("order-colours").replaceChildren(...(distinct ? names.map((name, at) => key(numbers[at], name)) : [key(0, `Planned; ${colouring}s take the colours in turn`)]));
}

function usualSpan({ bars, endH }) {
  const meanH = bars.reduce((sum, bar) => sum + workH(bar), 0) / bars.length;
  return Math.min(1.1 * endH, STEPS_IN_VIEW * meanH) || 24;
}

const actualOf = (bar) => room.state.actual.find(([load, step]) => load === bar.load && step === bar.step);

function showSelected() {
  const bar = gantt.selected;
  const actual = bar && actualOf(bar);
  const fate = actual ? ` It began on ${actual[2]}, ${clock(actual[3])}${actual[5] ? "" : `, and ended ${clock(actual[4])}`}.` : "";
  fill(byId("step-words"), bar ? describe(bar) + fate : HINT + (room.caller?.operator ? DRAG_HINT : ""), String);
  byId("step-words").classList.toggle("muted", !bar);
  pinForm.hidden = !bar || !gantt.mayDrag(bar);
  if (pinForm.hidden && !byId("preview").hidden) gantt.select(bar); // it has begun meanwhile, or is gone
  byId("unpin").hidden = !bar?.pinned;
}

/** The field shows minutes. A start that follows another step keeps its seconds until the field is edited. */
function propose({ station, start }) {
  proposed = { text: toInput(start), startH: start };
  [pinForm.elements.station.value, pinForm.elements.start.value] = [station, proposed.text];
}

function proposedPin() {
  const { load, step } = gantt.selected;
  const { station, start } = pinForm.elements;
  return { load, step, station: station.value, start_h: start.value === proposed.text ? proposed.startH : fromInput(start.value) };
}

function previewPin() {
  if (!pinForm.checkValidity()) return;
  const pin = proposedPin();
  gantt.carry(gantt.selected, pin.station, pin.start_h);
  preview.ask(pin);
}

/** The preview answers first. The what-if, with its forecast, follows. */
async function tryPin() {
  previewPin();
  await trial.run({ pins: [proposedPin()] }, { search_s: 0 }, preview.settled());
}

async function unpin() {
  const { load, step } = gantt.selected;
  await post("unpin", {}, { load, step });
}

async function replan({ target }) {
  Object.assign(target, { disabled: true, textContent: "Searching…" });
  const changed = await post("replan", { search_s: SEARCH_S }).finally(() => Object.assign(target, { disabled: false, textContent: "Replan" }));
  toast(changed ? "A better plan was found." : `No better plan was found in ${SEARCH_S} s.`);
}

gantt.mayDrag = (bar) => room.caller?.operator && room.pastH === null && !actualOf(bar);
gantt.addEventListener("select", ({ detail }) => {
  if (detail) propose(detail);
  preview.close();
  showSelected();
});
gantt.addEventListener("drag", ({ detail }) => {
  if (!gantt.selected) return;
  propose(detail);
  preview.ask(proposedPin());
});
gantt.addEventListener("drop", acting(tryPin));
pinForm.addEventListener("input", previewPin);
pinForm.addEventListener("submit", acting(tryPin));
byId("unpin").addEventListener("click", acting(unpin));
byId("replan").addEventListener("click", acting(replan));
findBox.addEventListener("input", () => gantt.find(findBox.value.trim()));
byId("find").addEventListener("submit", acting(() => findOrder(findBox.value.trim())));
byId("zoom-in").addEventListener("click", () => viewport.zoom(0.5));
byId("zoom-out").addEventListener("click", () => viewport.zoom(2));
byId("zoom-all").addEventListener("click", () => viewport.show(0, room.plan?.endH || 24));
byId("zoom-now").addEventListener("click", () => {
  if (room.plan) viewport.span = usualSpan(room.plan);
  viewport.follow(gantt.nowH);
});
addEventListener("resize", redraw);

const kept = JSON.parse(localStorage.getItem("looks") ?? "{}");
[looks.colouring.value, looks.hiding.checked, looks.resources.checked] = [kept.colouring ?? "order", kept.hiding ?? true, kept.resources ?? true];
byId("looks").addEventListener("change", () => {
  localStorage.setItem("looks", JSON.stringify({ colouring: looks.colouring.value, hiding: looks.hiding.checked, resources: looks.resources.checked }));
  redraw();
});
