// The figures, the journal's slider, alerts and unreadable messages.

import { get } from "./api.js";
import { acting, byId, figures, fill, html, muted, sentence } from "./dom.js";
import { clock, dated, hourOf } from "./time.js";
import { firstWhere } from "./plan.js";
import { room, travel } from "./twin.js";

const RECENT_H = 24;
const [slider, unreadable] = [byId("past"), byId("unreadable")];

export function showStatus({ plant, state, present, plan, pastH }) {
  const time = [`${pastH === null ? "Now" : "Past"}, in ${plant.time_zone}`, clock(state.now_h)];
  byId("figures").parentElement.classList.toggle("past", pastH !== null);
  byId("to-live").disabled = pastH === null;
  slider.setAttribute("aria-valuetext", pastH === null ? "live" : clock(pastH));
  const alerts = [
    ...state.stations.filter(({ down }) => down).map(({ id, until_h: untilH, reason }) => `Station ${id} is down${untilH === null ? "" : ` until ${clock(untilH)}`}${reason ? `: ${reason}` : ""}`),
    ...state.alerts.map((words) => sentence(dated(words))),
    ...(state.proposed ? [`Revision ${state.proposed} waits for approval`] : []),
  ];
  fill(byId("figures"), [time, ...state.figures, ...(plan ? utilization(state, plan) : []), ["Alerts", alerts.length ? String(alerts.length) : "none"]], figures);
  byId("figures").lastElementChild.classList.toggle("error", alerts.length > 0);
  fill(byId("alerts"), alerts, () =>
    alerts.length ? alerts.map((words) => html("li", {}, words)) : html("li", { class: "muted" }, "Nothing needs attention."),
  );
  unreadable.hidden = !present.unreadable;
  fill(unreadable.firstElementChild, `Unreadable messages: ${present.unreadable.toLocaleString("en")}`, String);
}

/** Work over shift time. A step that pauses over the night does not work all night. */
function utilization({ actual, now_h: nowH }, plan) {
  const [sinceH, closedOf] = [Math.max(0, nowH - RECENT_H), new Map(plan.stations.map(({ id, closed }) => [id, closed]))];
  const openH = (station, fromH, toH) => {
    const closed = closedOf.get(station) ?? [];
    let hours = toH - fromH;
    for (let at = firstWhere(closed, ({ end }) => end > fromH); closed[at]?.start < toH; at++) hours -= Math.min(toH, closed[at].end) - Math.max(fromH, closed[at].start);
    return hours;
  };
  const busyUntil = new Map(); // the loads of a batch count once
  let busyH = 0;
  for (const [, , station, startH, endH] of actual.filter((row) => row[4] > sinceH).sort((one, other) => one[3] - other[3])) {
    const [fromH, toH] = [Math.max(startH, busyUntil.get(station) ?? sinceH), Math.min(endH, nowH)];
    if (fromH < toH) busyH += openH(station, fromH, busyUntil.set(station, toH).get(station));
  }
  const allH = plan.stations.reduce((sum, { id }) => sum + openH(id, sinceH, nowH), 0);
  return [[`Utilization, last ${RECENT_H} h`, allH > 1e-6 ? `${Math.round((100 * busyH) / allH)} %` : "no shift"]];
}

async function listUnreadable() {
  if (!unreadable.open) return;
  const item = ({ received_ms: receivedMs, topic, reason, payload }) =>
    html("li", {}, html("p", {}, sentence(reason)), muted(`${clock(hourOf(receivedMs))} on ${topic}`), html("pre", {}, payload));
  unreadable.lastElementChild.replaceChildren(...(await get("unreadable")).map(item));
}

function slide() {
  const share = slider.value / slider.max;
  return travel(share < 1 ? share * room.present.now_h : null);
}

export function backToLive() {
  slider.value = slider.max;
  return room.pastH === null ? null : travel(null);
}

unreadable.addEventListener("toggle", acting(listUnreadable));
slider.addEventListener("input", acting(slide));
byId("to-live").addEventListener("click", acting(backToLive));
