// Named scenarios: what each changes, how their plans compare, and the release of one to the floor.

import { post } from "./api.js";
import { showAdvice } from "./advice.js";
import { comparison } from "./comparison.js";
import { closeDialog, confirmFirst, openDialog } from "./dialog.js";
import { acting, byId, fill, html, muted, sentence, toast } from "./dom.js";
import { Feed } from "./feed.js";
import { build } from "./forms.js";
import { Gantt } from "./gantt.js";
import { Plan } from "./plan.js";
import { clock, dated, hourOf } from "./time.js";
import { verdict } from "./trial.js";
import { redraw, room } from "./twin.js";
import { Viewport } from "./viewport.js";
import { addView, query } from "./views.js";
import { WhatIfForm } from "./what_if.js";

const REFRESH_MS = 5000;
const MOST_COMPARED = 6;
const kept = new Feed("scenarios", ({ present }) => [present.revision, Math.floor(performance.now() / REFRESH_MS)]);
const viewport = new Viewport();
const gantt = new Gantt(byId("scenario-gantt"), viewport);
const ticked = new Set();
/** By name: its `version`, and the `result` or the `error`; neither while it is being planned. */
let compared = new Map();

addView({ name: "scenarios", title: "Scenarios", needsPlan: true, show });

function show() {
  if (query().has("try")) {
    const name = query().get("try");
    history.replaceState(null, "", "#scenarios");
    scrollTo(0, 0);
    ticked.clear();
    ticked.add(name);
    kept.refresh();
    compare([name]);
  }
  kept.update(room);
  showAdvice(room);
  const open = (kept.data ?? []).filter(({ released }) => !released).map(({ name }) => name);
  byId("compare").disabled = !open.some((name) => ticked.has(name));
  fill(byId("scenario-list"), [kept.data, kept.trouble, [...ticked], room.caller.operator], list);
  const columns = [...compared].map(([name, column]) => ({ name, ...column }));
  byId("comparison-card").hidden = !columns.length;
  const key = columns.map(({ name, result, error }) => [name, result?.id, error]);
  fill(byId("comparison"), [key, room.present.revision], () => (columns.length ? comparison(columns, room.present.revision, { release, draw }) : ""));
  gantt.setState(room.present);
}

function list() {
  if (!kept.data) return muted(kept.trouble || "Loading…");
  if (!kept.data.length) return muted('No scenario is kept yet. Begin one here, or choose "Keep in a scenario" in any preview.');
  return kept.data.toSorted((one, other) => Boolean(one.released) - Boolean(other.released) || other.saved_ms - one.saved_ms).map(card);
}

function card({ name, version, author, saved_ms: savedMs, released, changes }) {
  const may = room.caller.operator;
  const tick = () => {
    if (!ticked.delete(name)) ticked.add(name);
    redraw();
  };
  const link = (words, label, work) => html("button", { class: "link", "aria-label": label, onclick: acting(work) }, words);
  const remove = (index) => post("scenarios/remove", { name, version, index }).finally(() => changed(name));
  const forget = () => confirmFirst(`Delete scenario "${name}"?`, released ? "What it changed on the floor stays as it is." : "Its changes are lost.", "Delete", () => post("scenarios/delete", { name }).then(() => changed(name)));
  const change = (words, index) => html("li", {}, sentence(dated(words)), " ", may && !released && link("✕", `Remove change ${index + 1} of ${name}`, () => remove(index)));
  const title = released || !may ? html("b", {}, name) : html("label", {}, html("input", { type: "checkbox", checked: ticked.has(name), onchange: tick }), html("b", {}, name));
  return html(
    "article",
    { class: "scenario", "aria-label": name },
    html("div", { class: "row" }, title, released ? html("span", { class: "tag good" }, `Released as revision ${released}`) : null),
    changes.length ? html("ul", {}, changes.map(change)) : muted("It changes nothing."),
    html("div", { class: "row" }, html("small", { class: "muted" }, `Saved ${clock(hourOf(savedMs))}${author ? ` by ${author}` : ""}`), may && !released && link("Add a change", `Add a change to ${name}`, () => addChange(name)), may && link("Delete", `Delete ${name}`, forget)),
  );
}

/** What was planned for it no longer holds. */
function changed(name) {
  if (compared.delete(name)) draw(null);
  kept.refresh();
}

function addChange(name) {
  const [chosen, form] = [{ name }, html("form")];
  if (!name) form.append(build(chosen, [{ key: "name", label: "Name of the scenario", type: "text", required: true }]));
  const add = async (scenario) => {
    await post("scenarios/add", chosen, scenario);
    closeDialog();
    ticked.add(chosen.name);
    changed(chosen.name);
  };
  const whatIf = new WhatIfForm(form, "Keep", add);
  whatIf.update(room);
  openDialog(name ? `Add a change to "${name}"` : "New scenario", form, muted("To put any other edit of the plant, of an order or a pin into a scenario, preview it and choose “Keep in a scenario”."));
}

/** One after another, each from the state of the plant as it is now. */
async function compare(names) {
  const mine = (compared = new Map(names.map((name) => [name, {}])));
  draw(null);
  for (const name of names) {
    redraw();
    const asked = { name, search_s: byId("compare-search").value, proposed: room.present.proposed };
    const column = await post("scenarios/try", asked).then((result) => ({ result }), ({ message }) => ({ error: message }));
    if (mine !== compared) return;
    if (mine.has(name)) mine.set(name, column);
  }
  if (names.length === 1 && mine.get(names[0])?.result) draw(names[0]);
  redraw();
}

function draw(name) {
  const plan = name && new Plan(compared.get(name).result.plan);
  gantt.setPlan(plan, room.plan);
  Object.assign(byId("scenario-chart"), { hidden: !plan }).firstElementChild.textContent = `The plan of "${name}". Steps that do not move are pale.`;
  if (plan) viewport.show(room.present.now_h, plan.endH);
  gantt.setState(room.present);
}

function release(name) {
  const { result } = compared.get(name);
  confirmFirst(`Release "${name}" to the floor?`, `Its changes become real, and its plan goes to the work lists. ${verdict(result)}`, "Release", async () => {
    const revision = await post("scenarios/release", { name, id: result.id });
    compared = new Map();
    ticked.delete(name);
    draw(null);
    kept.refresh();
    toast(`Scenario "${name}" is in force, as revision ${revision}.`);
  });
}

byId("scenario-add").addEventListener("click", () => addChange());
byId("compare").addEventListener("click", () => {
  const names = kept.data.filter(({ name, released }) => ticked.has(name) && !released).map(({ name }) => name);
  if (names.length > MOST_COMPARED) toast(`Tick at most ${MOST_COMPARED} scenarios.`);
  else compare(names);
});
