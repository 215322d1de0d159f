// The order table: search, filter, sort and export.

import { byId, count, fill, html, muted, sentence } from "./dom.js";
import { book, isAtRisk, isLate, isOpen, updateBook } from "./order_book.js";
import { editOrder } from "./order_form.js";
import { chanceTag, slackWords } from "./order_words.js";
import { clock, fromInput, midnight, toInput } from "./time.js";
import { redraw, room } from "./twin.js";
import { address, addView } from "./views.js";

const PAGE = 100;
const FILTERS = {
  open: isOpen,
  late: (order) => isOpen(order) && isLate(order),
  risk: isAtRisk,
  finished: ({ status }) => status === "finished",
  cancelled: ({ status }) => status === "cancelled",
  all: () => true,
};
const STATUSES = { planned: "Planned", running: "Begun", finished: "Finished", cancelled: "Cancelled", blocked: "Blocked", unplanned: "Not planned" };
const when = (hour) => (hour === null ? "" : clock(hour));
const COLUMNS = [
  ["id", "Order", ({ id, finishH }) => (finishH === null ? id : html("a", { href: address("schedule", { find: id }), title: "Show it in the schedule" }, id))],
  ["product", "Product", ({ product }) => product],
  ["pieces", "Quantity", ({ pieces, scrapped }) => pieces.toLocaleString("en") + (scrapped ? ` (${scrapped} scrapped)` : "")],
  ["done", "Status", ({ status, done }) => (status === "running" ? `Begun, ${Math.floor(100 * done)} %` : STATUSES[status])],
  ["dueH", "Due", ({ dueH }) => when(dueH)],
  ["finishH", "Planned finish", ({ finishH }) => when(finishH)],
  ["slackH", "Slack", slackWords],
  ["chance", "On time", chanceTag],
  ["reason", "Reason", ({ reason }) => reason],
];
const isNarrow = () => innerWidth < 1200; // a reason then has a line of its own
const collator = new Intl.Collator("en", { numeric: true });
const choice = byId("order-choice").elements;
let [sorting, page, chosen, chosenFor] = [{ key: "slackH", way: 1 }, 0, [], ""];

addView({ name: "orders", title: "Orders", show });

function show() {
  updateBook(room);
  if (!book.orders) return fill(byId("order-table"), book.trouble || "Loading…", muted);
  const key = JSON.stringify([book.version, sorting, choice.text.value, choice.filter.value, choice.until.value]);
  if (key !== chosenFor) [chosen, chosenFor] = [choose(), key];
  page = Math.min(page, Math.max(0, Math.ceil(chosen.length / PAGE) - 1));
  fill(byId("order-table"), [key, page, isNarrow(), room.caller.operator], listing);
  fill(byId("order-figures"), [book.version, book.forecastTrouble], summary);
  const range = chosen.length > PAGE ? `${(page * PAGE + 1).toLocaleString("en")} to ${Math.min(chosen.length, (page + 1) * PAGE).toLocaleString("en")} of ` : "";
  fill(byId("order-count"), range + count(chosen.length, "order"), String);
  Object.assign(byId("orders-before"), { hidden: !range, disabled: !page });
  Object.assign(byId("orders-after"), { hidden: !range, disabled: (page + 1) * PAGE >= chosen.length });
}

/** An order with no value comes last, whichever way the column is sorted. */
function choose() {
  const [words, untilH] = [choice.text.value.toLowerCase().split(/\s+/).filter(Boolean), fromInput(choice.until.value)];
  const endH = untilH === null ? null : midnight(untilH, 1);
  const matches = ({ id, product, reason }) => words.every((word) => `${id} ${product} ${reason}`.toLowerCase().includes(word));
  const value = (order) => (sorting.key === "slackH" && order.status === "blocked" ? -1e9 : order[sorting.key] === "" ? null : order[sorting.key]);
  const compare = (one, other) => (one === null || other === null ? (one === null) - (other === null) : sorting.way * (typeof one === "string" ? collator.compare(one, other) : one - other));
  return book.orders
    .filter((order) => FILTERS[choice.filter.value](order) && (endH === null || (order.dueH ?? Infinity) < endH) && matches(order))
    .sort((one, other) => compare(value(one), value(other)));
}

function summary() {
  const [open, late, risk, finished] = ["open", "late", "risk", "finished"].map((name) => book.orders.filter(FILTERS[name]).length.toLocaleString("en"));
  const forecast = book.isBehind ? " The grey chances are of an earlier plan; new ones are on their way." : book.forecast ? "" : book.forecastTrouble ? ` There is no forecast: ${book.forecastTrouble}` : " The forecast is on its way.";
  return `${open} open, ${late} planned late, ${risk} at risk, ${finished} finished.${forecast}`;
}

function listing() {
  if (!chosen.length) return muted(book.orders.length ? "No order fits this search and filter." : "There are no orders yet. Add one, or import an export.");
  const heading = ([key, name]) => {
    const title = key === "finishH" && !chosen.every(isOpen) ? "Finish" : name;
    const [isSorted, sort] = [sorting.key === key, () => change(() => (sorting = { key, way: sorting.key === key ? -sorting.way : 1 }))];
    return html("th", { scope: "col", "aria-sort": isSorted && (sorting.way > 0 ? "ascending" : "descending") }, html("button", { class: "link", onclick: sort }, title));
  };
  const edit = (order) => room.caller.operator && order.status !== "finished" && html("button", { class: "link", "aria-label": `Edit ${order.id}`, onclick: () => editOrder(order) }, "Edit");
  const columns = isNarrow() ? COLUMNS.slice(0, -1) : COLUMNS;
  const row = (order) => [
    html("tr", {}, columns.map(([key, , cell]) => html("td", { class: key }, cell(order))), html("td", {}, edit(order))),
    isNarrow() && order.reason ? html("tr", { class: "below" }, html("td", { class: "reason", colspan: COLUMNS.length }, order.reason)) : null,
  ];
  const head = html("tr", {}, columns.map(heading), html("th", { scope: "col" }, html("span", { class: "unseen" }, "Edit")));
  return html("table", { "data-orders": chosen.length }, html("thead", {}, head), html("tbody", {}, chosen.slice(page * PAGE, (page + 1) * PAGE).map(row)));
}

function change(work = () => {}, to = 0) {
  work();
  page = to;
  redraw();
}

/** Every row that is chosen, not only this page. A spreadsheet must not run a name as a formula. */
function exportOrders() {
  const text = (words) => `"${words.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;
  const time = (hour) => (hour === null || hour === undefined ? "" : toInput(hour).replace("T", " "));
  const figure = (value) => (value === null ? "" : Number(value.toFixed(3)));
  const rows = chosen.map((order) => [
    ...[order.id, order.product, sentence(order.status)].map(text),
    order.pieces, order.finished, order.scrapped, time(order.dueH), time(order.finishH), figure(order.slackH), figure(order.chance),
    time(order.range?.[0]), time(order.range?.[1]), text(order.reason),
  ]);
  const head = "order,product,status,quantity,pieces_finished,pieces_scrapped,due,finish,slack_h,on_time,finish_low,finish_high,reason";
  const href = URL.createObjectURL(new Blob([`\ufeff${[head, ...rows].join("\r\n")}\r\n`], { type: "text/csv" }));
  html("a", { href, download: "orders.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

byId("order-choice").addEventListener("input", () => change());
byId("order-choice").addEventListener("submit", (event) => event.preventDefault());
byId("orders-before").addEventListener("click", () => change(undefined, page - 1));
byId("orders-after").addEventListener("click", () => change(undefined, page + 1));
byId("orders-export").addEventListener("click", exportOrders);
byId("order-add").addEventListener("click", () => editOrder(null));
