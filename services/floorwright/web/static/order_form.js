// Adds, changes and cancels an order, and says when a new one can be promised.

import { get, post } from "./api.js";
import { closeDialog, confirmFirst, openDialog, trying } from "./dialog.js";
import { count, html, muted, toast } from "./dom.js";
import { build } from "./forms.js";
import { book } from "./order_book.js";
import { namesAre, shiftTable } from "./order_words.js";
import { against, clock } from "./time.js";
import { Trial } from "./trial.js";
import { room } from "./twin.js";

const fieldsOf = (order, listed) => [
  { key: "id", label: "Order", type: "text", required: true, readonly: Boolean(listed) },
  { key: "product", label: "Product", type: "select", options: room.plant.products, required: true, readonly: listed?.status === "running" },
  !order.loads && { key: "quantity", label: "Quantity", type: "number", hint: "1" },
  !order.loads && { key: "lot_size", label: "Pieces in a load", type: "number", hint: "1" },
  { key: "priority", label: "Priority", type: "number", min: 0, step: "any", hint: "1" },
  { newLine: true },
  { key: "release_h", label: "Not before", type: "instant" },
  { key: "due_h", label: listed ? "Due" : "Due, or asked for", type: "instant" },
];

function finish(words) {
  closeDialog();
  book.refresh();
  toast(words);
}

/** `listed` is its row of the table, or null for a new order. */
export async function editOrder(listed) {
  const order = listed ? await get("order", { id: listed.id }).catch(({ message }) => toast(message)) : {};
  if (!order) return;
  const [trouble, answer] = [html("p", { class: "error", role: "alert" }), html("div", { "aria-live": "polite" })];
  const button = (words, work, look = false) =>
    html("button", { type: "button", class: look, onclick: ({ target }) => form.reportValidity() && trying(target, trouble, work) }, words);
  const save = async () => {
    await post("order", listed ? {} : { new: 1 }, order);
    finish(`Order ${order.id} is ${listed ? "saved" : "added"}.`);
  };
  const promise = async () => {
    const place = html("div", {}, muted("Fitting it into the plan…"));
    answer.replaceChildren(place);
    const ways = await post("order/promise", {}, order).finally(() => place.replaceChildren());
    const harmless = ways.filter((way) => way.harmless);
    const advised = harmless.findLast((way) => way.finish_h <= order.due_h) ?? harmless[0];
    place.append(...ways.map((way) => promiseCard(way, { ...order }, way === advised)));
  };
  const preview = () => new Trial(answer.appendChild(html("div")), { onClose: (done) => done && closeDialog() }).run({ orders: [order] });
  const cancel = () =>
    confirmFirst(`Cancel order ${order.id}?`, "No further step of it will start. Work that is done or running stays on record.", "Cancel the order", async () => {
      await post("order/cancel", { id: order.id });
      finish(`Order ${order.id} is cancelled.`);
    });
  const buttons = !listed
    ? [button("When can we promise this?", promise, "primary"), button("Add it now", save)]
    : [button(listed.status === "cancelled" ? "Take it on again" : "Save", save, "primary"), button("Preview", () => answer.replaceChildren() ?? preview())];
  const remove = listed && listed.status !== "cancelled" && html("button", { type: "button", class: "danger", onclick: cancel }, "Cancel the order…");
  const form = html("form", { oninput: () => answer.replaceChildren(), onsubmit: (event) => event.preventDefault() }, build(order, fieldsOf(order, listed)), trouble, html("div", { class: "row buttons" }, buttons, remove));
  openDialog(listed ? `Order ${listed.id}` : "New order", form, answer);
}

function promiseCard({ id, finish_h: finishH, range, due_h: dueH, harmless, delayed, delayed_count: delays }, order, isAdvised) {
  const trouble = html("p", { class: "error", role: "alert" });
  const accept = async () => {
    await post("adopt", { id });
    finish(`Order ${order.id} is promised for ${clock(dueH)}.`);
  };
  const harmed = (fate) => delayed.filter((each) => each.fate === fate).map((each) => each.id);
  const harm = [namesAre(harmed("now late"), "then late"), namesAre(harmed("still late"), "then still later"), namesAre(harmed("blocked"), "then blocked")].filter(Boolean).join("; ");
  const effect = !delays ? "No other order is delayed." : harmless ? `${namesAre(delayed.map((each) => each.id), "delayed", 4, delays)}, but no order becomes late.` : `It delays ${count(delays, "order")}: ${harm}.`;
  const asked = order.due_h === undefined ? "" : ` That is ${against(finishH, order.due_h)} for the date asked for.`;
  const safe = range && range[1] > finishH + 1 / 60 ? ` With the usual delays, 19 forecasts in 20 finish by ${clock(range[1])}.` : "";
  return html(
    "section",
    { class: `promise${isAdvised ? " advised" : ""}` },
    html("div", { class: "row" }, html("h3", {}, `Complete ${clock(finishH)}`), html("button", { class: isAdvised && "primary", onclick: ({ target }) => trying(target, trouble, accept) }, `Promise ${clock(dueH)}`)),
    html("p", { class: harmless ? false : "error" }, effect),
    asked + safe ? muted(asked + safe) : null,
    delays ? html("details", {}, html("summary", {}, "The orders that it delays"), shiftTable(delayed, delays)) : null,
    trouble,
  );
}
