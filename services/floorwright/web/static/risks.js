// The orders that are least likely to be on time.

import { byId, count, fill, html, muted, table } from "./dom.js";
import { findOrder } from "./live_plan.js";
import { book, isAtRisk, isOpen, updateBook } from "./order_book.js";
import { chanceTag, slackWords } from "./order_words.js";
import { clock } from "./time.js";

const SHOWN = 30;

export function showRisks(room) {
  updateBook(room);
  fill(byId("orders"), [book.version, book.trouble, book.forecastTrouble], list);
}

function list() {
  if (!book.orders) return muted(book.trouble || "Loading…");
  const open = book.orders.filter(isOpen);
  if (!open.length) return muted("No order is open.");
  const slack = (order) => (order.status === "blocked" ? -1e9 : (order.slackH ?? 1e9));
  const orders = open.sort((one, other) => isAtRisk(other) - isAtRisk(one) || slack(one) - slack(other)).slice(0, SHOWN);
  const rows = orders.map((order) => [
    html("button", { class: "link", onclick: () => findOrder(order.id) }, order.id),
    order.finishH === null ? order.status : clock(order.finishH),
    slackWords(order),
    chanceTag(order),
  ]);
  const listing = table(["Order", "Planned finish", "Slack", "On time"], rows);
  [...listing.tBodies[0].rows].forEach((row, index) => {
    if (orders[index].reason) row.after(html("tr", { class: "reason" }, html("td", { colspan: 4, class: "muted" }, orders[index].reason)));
  });
  const rest = open.length > SHOWN && muted(html("a", { href: "#orders" }, `All ${count(open.length, "open order")}`));
  return [listing, rest, book.forecast && muted(`Forecast of ${clock(book.forecast.now_h)}${book.isBehind ? ", for an earlier plan" : ""}. ${book.forecast.score}`), book.forecastTrouble && muted(`There is no forecast. ${book.forecastTrouble}`)];
}
