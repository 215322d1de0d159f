// The figures, the journal's slider, alerts and unreadable messages.

import { get } from "./api.js";
import { acting, byId, figures, fill, hours, html, muted, sentence } from "./dom.js";
import { clock } from "./time.js";
import { room, travel } from "./twin.js";

const [slider, unreadable] = [byId("past"), byId("unreadable")];

export function showStatus({ state, present, pastH }) {
  const time = [`${pastH === null ? "Now" : "Past"}: ${clock(state.now_h)}`, hours(state.now_h)];
  byId("figures").parentElement.classList.toggle("past", pastH !== null);
  byId("to-live").disabled = pastH === null;
  slider.setAttribute("aria-valuetext", pastH === null ? "live" : hours(pastH));
  const alerts = [
    ...state.stations.filter(({ down }) => down).map(({ id }) => `Station ${id} is down`),
    ...state.alerts.map(sentence),
    ...(state.proposed ? [`Revision ${state.proposed} waits for approval`] : []),
  ];
  fill(byId("figures"), [time, ...state.figures, ["Alerts", alerts.length ? String(alerts.length) : "none"]], figures);
  byId("figures").lastElementChild.classList.toggle("error", alerts.length > 0);
  fill(byId("alerts"), alerts, () =>
    alerts.length ? alerts.map((words) => html("li", {}, words)) : html("li", { class: "muted" }, "Nothing needs attention."),
  );
  unreadable.hidden = !present.unreadable;
  fill(unreadable.firstElementChild, `Unreadable messages: ${present.unreadable.toLocaleString("en")}`, String);
}

async function listUnreadable() {
  if (!unreadable.open) return;
  const item = ({ received, topic, reason, payload }) =>
    html("li", {}, html("p", {}, sentence(reason)), muted(`${received} on ${topic}`), html("pre", {}, payload));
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
