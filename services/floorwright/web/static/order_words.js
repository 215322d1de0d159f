// How an order's slack, its chance, and what a change does to it are written.

import { html, muted, sentence, table } from "./dom.js";
import { book, isAtRisk, isLate } from "./order_book.js";
import { against, clock, elapsed } from "./time.js";

const LOOKS = { "now late": "bad", "still late": "bad", blocked: "bad", "still blocked": "bad", "now on time": "good" };

export const slackWords = (order) => (order.slackH === null ? "" : isLate(order) ? html("b", { class: "error" }, `${elapsed(-order.slackH)} late`) : elapsed(order.slackH));

export function chanceTag(order) {
  if (order.chance === null) return "";
  const title = order.range ? `Nine forecasts in ten finish between ${clock(order.range[0])} and ${clock(order.range[1])}` : false;
  return html("span", { class: `tag ${book.isBehind ? "" : isAtRisk(order) ? "bad" : "good"}`, title }, `${Math.round(100 * order.chance)} %`);
}

/** "2 h later", "3 d sooner" or "same". */
export const shiftWords = (beforeH, afterH) => (Math.abs(afterH - beforeH) < 1 / 120 ? "same" : `${elapsed(Math.abs(afterH - beforeH))} ${afterH > beforeH ? "later" : "sooner"}`);

/** "A, B and 4 more are now late" */
export function namesAre(names, words, most = 3, all = names.length) {
  const shown = all > most ? [...names.slice(0, most - 1), `${(all - most + 1).toLocaleString("en")} more`] : names;
  return names.length ? `${new Intl.ListFormat("en-GB").format(shown)} ${names.length > 1 ? "are" : "is"} ${words}` : "";
}

export const fateTag = (fate) => (fate ? html("span", { class: `tag ${LOOKS[fate] ?? ""}` }, sentence(fate)) : "");

/** Orders, each in the plan in force and in another. */
export function shiftTable(orders, all) {
  const rows = orders.map(({ id, fate, due_h: dueH, before_h: beforeH, after_h: afterH }) => [
    id,
    dueH === null ? "" : clock(dueH),
    afterH === null ? "" : clock(afterH),
    beforeH === null || afterH === null ? "" : shiftWords(beforeH, afterH),
    dueH === null || afterH === null ? "" : against(afterH, dueH),
    fateTag(fate),
  ]);
  const more = all > orders.length && muted(`And ${(all - orders.length).toLocaleString("en")} more.`);
  return html("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": "Orders that change" }, table(["Order", "Due", "Finish", "Change", "Against due", "Result"], rows), more);
}
