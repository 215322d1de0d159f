// Orders by their risk of lateness, from the twin's forecast.

import { get } from "./api.js";
import { byId, fill, hours, html, muted, sentence, table } from "./dom.js";
import { findOrder } from "./live_plan.js";
import { redraw } from "./twin.js";

const REFRESH_MS = 15_000;
const LEAST_REST_MS = 2000;
let forecast;
let trouble = "";
let asked = { revision: 0, at: -Infinity };

export function showOrders({ present }) {
  const restMs = asked.revision === present.revision && !trouble ? REFRESH_MS : LEAST_REST_MS;
  if (present.revision && !document.hidden && performance.now() > asked.at + restMs) refresh(present.revision);
  if (!forecast) return fill(byId("orders"), trouble ? `There is no forecast. ${trouble}` : "Waiting for the forecast…", muted);
  const progress = new Map(present.orders.map(([id, done, loads]) => [id, `${done} of ${loads}`]));
  const orders = forecast.orders.map((order) => ({ ...order, done: progress.get(order.id) ?? "" }));
  const outdated = forecast.revision === present.revision ? "" : `, for revision ${forecast.revision}; a new one is on its way`;
  fill(byId("orders"), { ...forecast, orders, outdated }, list);
}

async function refresh(revision) {
  const began = performance.now();
  asked = { revision, at: Infinity };
  try {
    [forecast, trouble] = [await get("forecast"), ""];
  } catch (error) {
    trouble = error.message;
  }
  // A large plant's forecast takes the twin a while, and must not take most of its time.
  asked = { revision, at: performance.now() + 2 * (performance.now() - began) };
  redraw();
}

function list({ orders, more, outdated, score, now_h: nowH }) {
  if (!orders.length) return muted("Every order is complete.");
  const rows = orders.map((order) => [
    html("button", { class: "link", onclick: () => findOrder(order.id) }, order.id),
    order.done,
    order.finish,
    order.due_h === null ? "none" : hours(order.due_h),
    order.due_h === null && !order.reason
      ? ""
      : html("span", { class: `tag ${order.reason ? "bad" : "good"}` }, `${Math.round(100 * order.on_time)} %`),
  ]);
  const listing = table(["Order", "Done", "Complete at", "Due", "On time"], rows);
  [...listing.tBodies[0].rows].forEach((row, index) => {
    if (orders[index].reason) row.after(html("tr", { class: "reason" }, html("td", { colspan: 5, class: "muted" }, sentence(orders[index].reason))));
  });
  const rest = more ? ` ${more} orders at less risk are left out.` : "";
  return [listing, muted(`Forecast at ${hours(nowH)}${outdated}.${rest} ${score}`)];
}
