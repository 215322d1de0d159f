// A run's sections, as in its report, with a front to click and moves to play.

import { get } from "./api.js";
import { acting, byId, drawn, html, muted } from "./dom.js";
import { Player } from "./player.js";

export async function showResults(run, parts) {
  const { html: sections, notes } = await get(`runs/${run}/sections`);
  const link = (file, words) => html("a", { href: `api/runs/${run}/${file}`, download: file }, words);
  const links = [link("report.html", "Report"), link("result.json", "JSON"), ...parts.map((part) => link(`${part}.csv`, `${part}.csv`))];
  const downloads = html("section", { class: "card" }, html("div", { class: "row" }, html("b", {}, "Download"), links), notes.map((note) => muted(note)));
  const results = byId("results");
  results.replaceChildren(downloads, drawn(sections));
  makeFrontClickable(results, run);
  const yard = results.querySelector("[data-role=yard]");
  if (yard) new Player(yard, await get(`runs/${run}/moves`)).attach();
}

function makeFrontClickable(results, run) {
  const points = [...results.querySelectorAll("[data-role=front] [id^=layout-]")];
  if (points.length) results.querySelector("[data-role=front] figcaption").append(" Click a point to see its layout.");
  const indexOf = (point) => Number(point.id.replace("layout-", ""));
  points.sort((one, other) => indexOf(one) - indexOf(other));
  let wanted;
  const choose = async (point) => {
    wanted = point;
    for (const each of points) {
      each.setAttribute("aria-pressed", each === point);
      each.setAttribute("tabindex", each === point ? 0 : -1);
    }
    point.focus({ preventScroll: true });
    const figure = await get(`runs/${run}/layout`, { index: indexOf(point) });
    if (wanted === point) results.querySelector("[data-role=layout]").replaceWith(drawn(figure));
  };
  points.forEach((point, index) => {
    point.setAttribute("role", "button");
    point.setAttribute("aria-label", `Layout ${index + 1}`);
    point.setAttribute("tabindex", index ? -1 : 0);
    point.addEventListener("click", acting(() => choose(point)));
    point.addEventListener("keydown", (event) => {
      const next = points[index + { Enter: 0, " ": 0, ArrowRight: 1, ArrowLeft: -1 }[event.key]];
      if (next) acting(() => choose(next))(event);
    });
  });
}
