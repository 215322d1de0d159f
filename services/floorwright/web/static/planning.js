// The planning page: open a plant, run a planner and watch it improve.

import { get, pause, post } from "./api.js";
import { acting, byId, figures, html, muted, number, offer, svg, toast } from "./dom.js";
import { showResults } from "./results.js";

const POLL_MS = 300;
const RUNNING_PLANT = "the running plant";
const form = byId("run");
let choices;
let plant;
let run;

export async function showPlanning() {
  if (choices) return;
  choices = { algorithms: {} };
  try {
    choices = await get("choices");
  } catch (error) {
    toast(error.message);
    setTimeout(() => (choices = undefined), 10_000);
    return;
  }
  offer(byId("example"), ["", RUNNING_PLANT, ...choices.examples]);
  byId("example").options[0].label = "choose…";
  offerAlgorithms();
}

function offerAlgorithms() {
  offer(form.elements.algorithm, ["auto", ...(choices?.algorithms[form.elements.command.value] ?? [])]);
}

async function open(query, body) {
  byId("opened").replaceChildren(muted("Reading…"));
  byId("run-card").hidden = !run;
  plant = undefined;
  if (!run) for (const id of ["progress", "results"]) byId(id).replaceChildren();
  const answer = await post("plants", query, body).catch(({ message }) => ({ faults: [{ place: "", message, excerpt: [] }] }));
  if (answer.faults) {
    const count = answer.faults.length;
    const words = `The file has ${count} problem${count === 1 ? "" : "s"}. Correct it, and upload it again.`;
    byId("opened").replaceChildren(html("p", { class: "lead error" }, words), ...answer.faults.map(fault));
    return;
  }
  plant = answer.id;
  byId("opened").replaceChildren(html("dl", { class: "figures" }, figures([["Plant", answer.name], ...answer.figures])));
  byId("run-card").hidden = false;
  offerAlgorithms();
}

function fault({ place, message, excerpt }) {
  const line = ({ number: count, cells, faulty }) =>
    html("tr", { class: faulty && "faulty" }, html("td", { class: "muted" }, String(count)), cells.map((cell) => html("td", {}, cell)));
  return html("div", { class: "fault" }, html("b", {}, place), html("p", {}, message), html("table", {}, excerpt.map(line)));
}

async function start() {
  byId("start").disabled = true;
  try {
    run = await post("runs", { plant, ...Object.fromEntries(new FormData(form)) });
    byId("results").replaceChildren();
    const { error, parts, history } = await watch();
    const say = (words) => byId("progress").replaceChildren(words, ...(error ? [] : trace(history)));
    if (error) return say(html("p", { class: "error", role: "alert" }, error));
    say(muted("Drawing the result…"));
    await showResults(run, parts);
    say(muted("Done."));
  } finally {
    [run, byId("start").disabled, byId("stop").disabled] = [undefined, false, true];
  }
}

async function watch() {
  for (;;) {
    const progress = await get(`runs/${run}`);
    const best = progress.history.at(-1);
    byId("stop").disabled = progress.done || !progress.stage;
    if (progress.done) return progress;
    const words = best ? `the best objective so far is ${number(best[1])}, found after ${number(best[0])} s` : "no solution yet";
    byId("progress").replaceChildren(muted(progress.stage ? `Searching (${progress.stage}): ${words}.` : "Starting…"), ...trace(progress.history));
    await pause(POLL_MS);
  }
}

/** The objective over time, redrawn several times a second. */
function trace(history) {
  const [[, worst] = [], [endS, best] = []] = [history[0], history.at(-1)];
  if (history.length < 2 || worst === best) return [];
  const x = (seconds) => 90 + (540 * seconds) / (endS || 1);
  const y = (objective) => 10 + (80 * (worst - objective)) / (worst - best);
  const steps = history.map(([seconds, objective], index) => (index ? `H${x(seconds)}V${y(objective)}` : `M${x(seconds)} ${y(objective)}`));
  const label = (atX, atY, words) => svg("text", { x: atX, y: atY, "text-anchor": "end" }, words);
  return [
    svg(
      "svg",
      { class: "trace", viewBox: "0 0 640 116", role: "img", "aria-label": "The objective over time" },
      svg("path", { class: "axes", d: "M90 4V96H630" }),
      svg("path", { d: steps.join("") }),
      [label(84, 14, number(worst)), label(84, 54, "objective"), label(84, 94, number(best))],
      [label(100, 112, "0 s"), label(630, 112, `${number(endS)} s`)],
    ),
  ];
}

async function upload({ target }) {
  const [file] = target.files;
  byId("example").value = "";
  if (file) await open({ name: file.name }, file);
  target.value = ""; // or the same file, corrected, could not be chosen again
}

const openExample = ({ target: { value } }) => value && open(value === RUNNING_PLANT ? {} : { example: value });

byId("upload").addEventListener("change", acting(upload));
byId("example").addEventListener("change", acting(openExample));
byId("stop").addEventListener("click", acting(() => post(`runs/${run}/stop`)));
form.elements.command.addEventListener("change", offerAlgorithms);
form.addEventListener("submit", acting(start));
