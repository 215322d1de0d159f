// A run's sections, as in its report, with fronts to click and moves to play.

import { download, get } from "./api.js";
import { acting, byId, drawn, html, muted } from "./dom.js";
import { Player } from "./player.js";
import { address } from "./views.js";

export async function showResults(run, parts) {
  const { html: sections, notes } = await get(`runs/${run}/sections`);
  const results = byId("results");
  const picked = { layout: {}, schedule: {} };
  const button = (file, words, query) => html("button", { onclick: acting(() => download(`runs/${run}/${file}`, query)) }, words);
  const files = [
    button("report.html", "Report"),
    button("result.json", "JSON"),
    ...parts.map((part) => button(`${part}.csv`, `${part}.csv`, picked[part])),
    parts.includes("layout") && button("plant.yaml", "Plant with the layout shown", picked.layout),
    parts.includes("layout") && html("button", { onclick: () => (location.hash = address("layout", { run, ...picked.layout })) }, "Adjust the layout shown"),
  ];
  const downloads = html("section", { class: "card" }, html("div", { class: "row" }, html("b", {}, "Download"), files), notes.map((note) => muted(note)));
  results.replaceChildren(downloads, drawn(sections));
  for (const [part, query] of Object.entries(picked)) makeClickable(results, run, part, query);
  const yard = results.querySelector("[data-role=yard]");
  if (yard) new Player(yard, await get(`runs/${run}/moves`)).attach();
}

/** `picked` is given the index of the point in view. */
function makeClickable(results, run, part, picked) {
  const front = results.querySelector(`[data-role=${part}-front]`);
  if (!front) return;
  front.querySelector("figcaption").append(html("span", { class: "muted" }, ` Click a point to see its ${part}.`));
  const indexOf = (point) => Number(point.id.replace(`${part}-`, ""));
  const points = [...front.querySelectorAll(`[id^=${part}-]`)].sort((one, other) => indexOf(one) - indexOf(other));
  const choose = async (point) => {
    picked.index = indexOf(point);
    for (const each of points) {
      each.setAttribute("aria-pressed", each === point);
      each.setAttribute("tabindex", each === point ? 0 : -1);
    }
    point.focus({ preventScroll: true });
    const figure = await get(`runs/${run}/point`, { part, index: indexOf(point) });
    if (picked.index === indexOf(point)) results.querySelector(`[data-role=${part}]`).replaceWith(drawn(figure));
  };
  points.forEach((point, index) => {
    point.setAttribute("role", "button");
    point.setAttribute("aria-label", `${part === "layout" ? "Layout" : "Schedule"} ${index + 1}`);
    point.setAttribute("tabindex", index ? -1 : 0);
    point.addEventListener("keydown", (event) => {
      const next = points[index + { Enter: 0, " ": 0, ArrowRight: 1, ArrowLeft: -1 }[event.key]];
      if (next) acting(() => choose(next))(event);
    });
  });
  // The nearest point, as they are small and close together, and a finger is not.
  const distance = (point, { clientX, clientY }) => {
    const { x, y, width, height } = point.getBoundingClientRect();
    return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
  };
  const nearest = (event) => points.reduce((best, point) => (distance(point, event) < distance(best, event) ? point : best));
  front.querySelector("svg").addEventListener("click", acting((event) => choose(event.target.closest("[role=button]") ?? nearest(event))));
}
