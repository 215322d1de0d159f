// The planning page: open a plant, run a planner and watch it improve.

import { get, pause, post } from "./api.js";
import { Columns } from "./columns.js";
import { acting, byId, drawn, figures, fill, html, muted, number, offer, toast } from "./dom.js";
import { showResults } from "./results.js";
import { addView } from "./views.js";

const POLL_MS = 300;
const TRACE_MS = 1000; // drawing it takes time from the search
const RUNNING_PLANT = ":running";
const form = byId("run");
const columns = new Columns(byId("upload-columns"), () => open({ name: uploaded.name, settings: JSON.stringify(columns.settings) }, uploaded.data));
let uploaded;
let choices;
let plant;
let run;
let remembered = sessionStorage.getItem("run");

addView({ name: "planning", title: "Planning", show: showPlanning, needsTwin: false });

async function showPlanning() {
  if (remembered) attend(remembered);
  remembered = null;
  if (choices) return;
  choices = { algorithms: {} };
  try {
    choices = await get("choices");
  } catch (error) {
    toast(error.message);
    setTimeout(() => (choices = undefined), 10_000);
    return;
  }
  byId("example").append(...choices.examples.map((name) => html("option", { value: name }, name)));
  offerAlgorithms();
}

function offerAlgorithms() {
  offer(form.elements.algorithm, ["auto", ...(choices?.algorithms[form.elements.command.value] ?? [])]);
}

async function open(query, body) {
  byId("opened").replaceChildren(muted("Reading…"));
  byId("run-card").hidden = !run;
  plant = undefined;
  if (!run) {
    say("");
    sessionStorage.removeItem("run");
    for (const id of ["trace", "results"]) byId(id).replaceChildren();
  }
  const answer = await post("plants", query, body).catch(({ message }) => ({ faults: [{ place: "", message, excerpt: [] }] }));
  columns.show(answer.tables ?? []);
  if (answer.faults) {
    const count = answer.faults.length;
    const words = `The file has ${count} problem${count === 1 ? "" : "s"}. ${answer.tables?.length ? "Correct how it is read below; or correct the file" : "Correct it"}, and upload it again.`;
    byId("opened").replaceChildren(html("p", { class: "lead error" }, words), ...answer.faults.map(fault));
    return;
  }
  plant = answer.id;
  const notes = answer.notes.map((note) => html("p", { class: "note" }, note));
  byId("opened").replaceChildren(html("dl", { class: "figures" }, figures([["Plant", answer.name], ...answer.figures])), ...notes);
  [byId("run-card").hidden, byId("start").disabled] = [false, Boolean(run)];
  offerAlgorithms();
}

function fault({ place, message, excerpt }) {
  const line = ({ number: count, cells, faulty }) =>
    html("tr", { class: faulty && "faulty" }, html("td", { class: "muted" }, String(count)), cells.map((cell) => html("td", {}, cell)));
  return html("div", { class: "fault" }, html("b", {}, place), html("p", {}, message), html("table", {}, excerpt.map(line)));
}

async function start() {
  byId("start").disabled = true;
  const asked = post("runs", { plant, ...Object.fromEntries(new FormData(form)) });
  await attend(await asked.finally(() => (byId("start").disabled = false)));
}

/** The run is remembered, so that a reload of the page comes back to it. */
async function attend(id) {
  sessionStorage.setItem("run", (run = id));
  [byId("start").disabled, byId("run-card").hidden] = [true, false];
  for (const part of ["results", "trace"]) byId(part).replaceChildren();
  try {
    const { error, parts } = await watch();
    if (error) return say(error, "error");
    say("Drawing the result…");
    await showResults(run, parts);
    say("Done.");
  } catch (error) {
    sessionStorage.removeItem("run");
    say(error.message, "error");
  } finally {
    [run, byId("start").disabled, byId("stop").disabled] = [undefined, !plant, true];
  }
}

const say = (words, look = "muted") => fill(byId("progress"), words, () => html("p", { class: look }, words));

async function watch() {
  let traced = { key: "", at: 0 };
  for (;;) {
    try {
      const { done, stage, best, found, ...outcome } = await get(`runs/${run}`);
      byId("stop").disabled = done || !stage;
      if (traced.key !== `${stage} ${found}` && (done || performance.now() > traced.at + TRACE_MS)) {
        byId("trace").replaceChildren(drawn(await get(`runs/${run}/trace`)));
        traced = { key: `${stage} ${found}`, at: performance.now() };
      }
      if (done) return outcome;
      const words = best ? `the best plan so far was found after ${number(best[0])} s` : "no solution yet";
      say(stage ? `Searching (${stage}): ${words}.` : "Starting…");
    } catch (error) {
      if (error.status < 429) throw error;
      say(`${error.message} Trying again…`, "error");
    }
    await pause(POLL_MS);
  }
}

async function upload({ target }) {
  const [file] = target.files;
  byId("example").value = "";
  if (!file) return;
  uploaded = { name: file.name, data: new Blob([await file.arrayBuffer()]) };
  target.value = ""; // or the same file, corrected, could not be chosen again
  await columns.begin();
}

const openExample = ({ target: { value } }) => value && open(value === RUNNING_PLANT ? {} : { example: value });

byId("upload").addEventListener("change", acting(upload));
byId("example").addEventListener("change", acting(openExample));
byId("stop").addEventListener("click", acting(() => post(`runs/${run}/stop`)));
form.elements.command.addEventListener("change", offerAlgorithms);
form.addEventListener("submit", acting(start));
