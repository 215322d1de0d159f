// The plan at full width, and each day's load against its capacity.

import { byId, fill, html, muted, number } from "./dom.js";
import { Feed } from "./feed.js";
import { findOrder, showPlan, viewport } from "./live_plan.js";
import { day, fromInput, midnight } from "./time.js";
import { redraw } from "./twin.js";
import { addView, query } from "./views.js";

const GROUPS = { RESOURCE_KIND_STATION: "Stations", RESOURCE_KIND_TOOL: "Tools", RESOURCE_KIND_CREW: "Crews" };
const loads = new Feed("load", ({ present }) => [present.revision, present.plant_version, day(present.now_h)]);
const daysShown = () => (innerWidth < 1000 ? 7 : 14);
let firstDay = 0;

addView({ name: "schedule", title: "Schedule", needsPlan: true, show });

function show(room) {
  showPlan(room, byId("schedule-plan"), true);
  if (query().has("find") && room.plan?.revision === room.present.revision) {
    const found = findOrder(query().get("find"));
    if (found.length) viewport.show(found[0].start, found[0].order.finishH);
    history.replaceState(null, "", "#schedule");
  }
  if (room.present.revision) loads.update(room);
  const days = loads.data?.days.length ?? 0;
  if (firstDay >= days) firstDay = 0;
  [byId("load-earlier").disabled, byId("load-later").disabled] = [!firstDay, firstDay + daysShown() >= days];
  fill(byId("load"), [loads.version, firstDay, daysShown(), loads.trouble], () => (days ? loadTable(loads.data) : muted(loads.trouble || "Waiting for the plan…")));
}

function loadTable({ days, loads: all = [] }) {
  const shown = days.map((date, at) => [fromInput(date), at]).slice(firstDay, firstDay + daysShown());
  const heading = ([dayH]) => html("th", { scope: "col" }, html("button", { class: "link", title: "Show this day in the chart", onclick: () => showDay(dayH) }, day(dayH)));
  const group = ([kind, name]) => {
    const rows = all.filter((each) => each.kind === kind).map((each) => html("tr", {}, html("th", { scope: "row" }, each.id), shown.map(([, at]) => cell(each, at))));
    const title = kind !== "RESOURCE_KIND_STATION" && html("tr", {}, html("th", { scope: "rowgroup", colspan: shown.length + 1, class: "group" }, name));
    return rows.length ? html("tbody", {}, title, rows) : null;
  };
  return html("table", { class: "load" }, html("thead", {}, html("tr", {}, html("th", { scope: "col" }, "Station"), shown.map(heading))), Object.entries(GROUPS).map(group));
}

function cell({ load_h: loadsH, capacity_h: capacitiesH, setup_h: setupsH }, at) {
  const [loadH, capacityH, setupH] = [loadsH[at], capacitiesH[at], setupsH?.[at]];
  if (!loadH && !capacityH) return html("td", { class: "off" }, "closed");
  const [share, hours] = [capacityH ? loadH / capacityH : 2, (value) => number(Math.round(10 * value) / 10)];
  const title = `${hours(loadH)} h of work in ${hours(capacityH)} h${setupH ? `; ${hours(setupH)} h of it are set-ups` : ""}`;
  const element = html("td", { class: share > 1.005 ? "over" : share >= 0.9 ? "full" : "", title }, html("b", {}, capacityH ? `${Math.round(100 * share)} %` : "extra"), html("small", {}, `${hours(loadH)} / ${hours(capacityH)} h`));
  element.style.setProperty("--share", `${Math.min(100, 100 * share)}%`);
  return element;
}

function showDay(dayH) {
  viewport.show(dayH, midnight(dayH, 1));
  byId("plan-card").scrollIntoView({ behavior: "smooth" });
}

for (const [id, by] of [["load-earlier", -1], ["load-later", 1]]) {
  byId(id).addEventListener("click", () => {
    firstDay = Math.max(0, firstDay + by * daysShown());
    redraw();
  });
}
