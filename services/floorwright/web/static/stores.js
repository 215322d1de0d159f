// What the drawing of the floor has no place for: buffers and stacks with their loads, and each station in words.

import { html, muted, number } from "./dom.js";

const MOST_CELLS = 40;
const MOST_LEVELS = 12;

/** By stack, its elements from the bottom up; under "", those whose stack nobody has reported. */
export function stackedNow({ stacks, elements, stacked }, { now_h: nowH, places, complete }) {
  const piles = new Map([...stacks.map(({ id }) => [id, []]), ["", []]]);
  const isHere = (untilH) => untilH === null || nowH < untilH;
  for (const [name, stack, sinceH, untilH] of elements) if (sinceH <= nowH && isHere(untilH)) piles.get(stack).push(name);
  const seenAt = new Map(places.map(([place, load]) => [load, place]));
  for (const [load, product, dueH] of stacks.length ? complete : []) {
    if (stacked.includes(product) && isHere(dueH) && seenAt.get(load) !== "dock") (piles.get(seenAt.get(load)) ?? piles.get("")).push(load);
  }
  return piles;
}

function cells(loads, capacity, most) {
  const free = Math.max(0, Math.min(capacity ?? 0, most) - loads.length);
  return [
    ...loads.slice(0, most).map((load) => html("li", { class: "taken", title: load }, load)),
    loads.length > most && html("li", { class: "taken" }, `${number(loads.length - most)} more`),
    ...Array.from({ length: free }, () => html("li", { "aria-hidden": "true" })),
  ];
}

const heading = (name, words) => html("h3", {}, name, html("span", { class: "muted" }, ` ${words}`));

export function bufferPart({ id, capacity, after }, loads) {
  const words = `${number(loads.length)} of ${number(capacity)} places taken${after.length ? `, after ${after.slice(0, 4).join(", ")}` : ""}`;
  return html("section", { "data-store": id }, heading(id, words), html("ul", { class: "rack" }, cells(loads, capacity, MOST_CELLS)));
}

export function stacksPart(stacks, piles) {
  const unknown = piles.get("");
  const pile = ({ id, capacity }) =>
    html("div", { "data-store": id }, html("ul", { class: "pile" }, cells(piles.get(id), capacity ?? 1, MOST_LEVELS)), html("b", {}, id));
  const count = [...piles.values()].flat().length;
  return html(
    "section",
    {},
    heading("Stacks", `${number(count)} ${count === 1 ? "element waits" : "elements wait"} for delivery`),
    html("div", { class: "piles" }, stacks.map(pile)),
    unknown.length > 0 && [muted("Nobody has reported the stack of these:"), html("ul", { class: "rack" }, cells(unknown, 0, MOST_CELLS))],
  );
}

/** Each row is a station's name, its look and its words. */
export function stationsPart(rows) {
  const row = ([name, look, words]) => html("li", {}, html("i", { class: `station ${look}` }), html("b", {}, name), ` ${words}`);
  return html("ul", { class: "legend station-words" }, rows.map(row));
}
