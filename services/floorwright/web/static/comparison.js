// Scenarios side by side with the plan in force: their figures, and each order that any of them changes.

import { html, muted, sentence } from "./dom.js";
import { fateTag, shiftWords } from "./order_words.js";
import { clock, dated } from "./time.js";
import { figuresOf, verdict } from "./trial.js";

const MOST_ORDERS = 200;

const row = (title, cells) => html("tr", {}, html("th", { scope: "row" }, title), cells.map((cell) => html("td", {}, cell)));
const heads = (titles) => html("thead", {}, html("tr", {}, titles.map((title) => html("th", { scope: "col" }, title))));

/** A column has a `name`, and a `result` or an `error` once it has been planned. */
export function comparison(columns, inForce, { release, draw }) {
  const results = columns.flatMap(({ result }) => result ?? []);
  const each = (write) => columns.map(({ name, result }) => (result ? write(result, name) : ""));
  const figure = ([key, [title, write, differ]]) => {
    const before = results[0].figures[key][0];
    const values = [before, ...results.map(({ figures }) => figures[key][1])].filter((value) => value !== null);
    const best = new Set(values).size > 1 ? Math.min(...values) : null;
    const cell = (value) => (value === null ? "–" : html(value === best ? "mark" : "span", {}, write(value)));
    const change = (pair) => !pair.includes(null) && pair[0] !== pair[1] && html("small", { class: "muted" }, ` (${differ(...pair)})`);
    return row(title, [cell(before), ...each(({ figures }) => [cell(figures[key][1]), change(figures[key])])]);
  };
  const words = ({ result, error }) =>
    result ? [verdict(result), ...result.effects.map((effect) => muted(`${sentence(dated(effect))}.`))] : error ? html("span", { class: "error" }, error) : muted("Planning…");
  const buttons = (_, name) =>
    html("div", { class: "row" }, html("button", { class: "primary", "aria-label": `Release ${name}`, onclick: () => release(name) }, "Release…"), html("button", { "aria-label": `Chart of ${name}`, onclick: () => draw(name) }, "Chart"));
  const body = [
    row("Orders", ["", ...columns.map(words)]),
    ...(results.length ? [...figuresOf(results).map(figure), row("Steps that move", ["", ...each((result) => result.moved_count.toLocaleString("en"))]), row("Decide", ["", ...each(buttons)])] : []),
  ];
  const stale = results.some(({ revision }) => revision !== inForce) && html("p", { class: "note" }, `Revision ${inForce} has come into force since. Compare again for figures against that.`);
  const title = results.length ? `In force, revision ${results[0].revision}` : "In force";
  return [stale, html("table", { class: "compared" }, heads(["Figure", title, ...columns.map(({ name }) => name)]), html("tbody", {}, body)), orderTable(columns.filter(({ result }) => result))];
}

function orderTable(columns) {
  const lists = columns.map(({ result }) => new Map(result.orders.map((order) => [order.id, order])));
  const all = columns.flatMap(({ result }) => result.orders).sort((one, other) => !one.fate - !other.fate);
  const orders = [...new Map(all.map((order) => [order.id, order])).values()].slice(0, MOST_ORDERS);
  if (!orders.length) return null;
  const when = (hour) => (hour === null ? "" : clock(hour));
  const cell = (order, known, { result }) => {
    if (!order) return html("span", { class: "muted" }, known.before_h === null ? "" : result.orders_count > result.orders.length ? "not listed" : "same");
    const change = order.before_h !== null && order.after_h !== null && html("small", { class: "muted" }, ` (${shiftWords(order.before_h, order.after_h)}) `);
    return [when(order.after_h), change || " ", fateTag(order.fate)];
  };
  const rows = orders.map((order) => row(order.id, [when(order.due_h), when(order.before_h), ...lists.map((list, at) => cell(list.get(order.id), order, columns[at]))]));
  const element = html("table", {}, heads(["Order", "Due", "Finish in force", ...columns.map(({ name }) => name)]), html("tbody", {}, rows));
  return html("details", {}, html("summary", {}, "Order by order"), html("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": "Order by order" }, element));
}
