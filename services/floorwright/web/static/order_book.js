// The orders as the views show them. Their chances and the reasons for lateness are slower, and are filled in later.

import { sentence } from "./dom.js";
import { Feed } from "./feed.js";
import { dated } from "./time.js";

const [FORECAST_MS, BEHIND_MS] = [15_000, 2000];
const AT_RISK = 0.95;

const list = new Feed("orders", ({ present }) => [present.revision, present.sequence], { restMs: 1000 });
const reasons = new Feed("orders/reasons", ({ present }) => [present.revision, present.plant_version], { restMs: 2000 });
const chances = new Feed("orders/chances", ({ present }) => [present.revision, Math.floor(performance.now() / (isBehind(present) ? BEHIND_MS : FORECAST_MS))], { restMs: BEHIND_MS });

/** While the twin works on the forecast of a new plan, it answers with that of an earlier one. */
const isBehind = (present) => chances.data?.revision < present.revision;

export const book = { orders: null, version: "", trouble: "", forecast: null, isBehind: false, forecastTrouble: "", refresh: () => list.refresh() };

export const isOpen = ({ status }) => status !== "finished" && status !== "cancelled";
export const isLate = ({ slackH }) => slackH !== null && slackH < 0;
export const isAtRisk = (order) => isOpen(order) && (isLate(order) || order.status === "blocked" || (order.chance ?? 1) < AT_RISK);

export function updateBook(room) {
  list.update(room);
  if (list.data && room.present.revision) {
    chances.update(room);
    if (book.orders?.some(isLate)) reasons.update(room);
  }
  Object.assign(book, { trouble: list.trouble, forecast: chances.data, isBehind: isBehind(room.present), forecastTrouble: chances.trouble });
  const version = [list.version, reasons.version, chances.version, book.isBehind].join();
  if (!list.data || version === book.version) return;
  const [waits, outlooks] = [new Map(reasons.data), new Map(chances.data?.orders.map(([id, ...rest]) => [id, rest]))];
  book.version = version;
  book.orders = list.data.map(([id, product, status, pieces, finished, scrapped, done, dueH, finishH]) => {
    const slackH = dueH === null || finishH === null ? null : Math.round(3600 * (dueH - finishH)) / 3600;
    const order = { id, product, status, pieces, finished, scrapped, done, dueH, finishH, slackH, chance: null, range: null };
    const [chance, range = null, risk = ""] = (isOpen(order) && !(book.isBehind && status === "blocked") && outlooks.get(id)) || [];
    if (dueH !== null && chance !== undefined) order.chance = chance;
    return Object.assign(order, { range, reason: sentence(reasonFor(order, waits.get(id), risk)) });
  });
}

function reasonFor(order, waits, risk) {
  if (order.status === "unplanned") return "the plan in force does not have it yet";
  if (isLate(order) && waits) return waits;
  if (book.isBehind && order.status === "blocked") return "it is blocked";
  return book.isBehind && risk ? "it was at risk in an earlier plan" : dated(risk);
}
