// What the floor has reported, and how to correct a report or take it back.

import { post } from "./api.js";
import { closeDialog, openDialog, trying } from "./dialog.js";
import { byId, count, fill, html, muted, table, toast } from "./dom.js";
import { Feed } from "./feed.js";
import { build } from "./forms.js";
import { clock, hourOf, instant } from "./time.js";
import { room } from "./twin.js";
import { addView } from "./views.js";

const search = byId("report-search").elements.subject;
let subject = "";
const reports = new Feed("reports", ({ present }) => present.sequence, { queryOf: () => ({ subject }), restMs: 1000 });
const hourAt = (microseconds) => hourOf(Number(microseconds) / 1000);
const microseconds = (hour) => `${Date.parse(instant(hour))}000`;
const ACTIONS = {
  STEP_ACTION_STARTED: () => "Started",
  STEP_ACTION_FINISHED: (pieces) => (pieces ? `Finished, ${count(pieces, "piece")}` : "Finished"),
  STEP_ACTION_REWORK: () => "To be done again",
  STEP_ACTION_SCRAPPED: () => "Load scrapped",
  STEP_ACTION_PIECES_DONE: (pieces = 0) => `${count(pieces, "piece")} done`,
  STEP_ACTION_PIECES_SCRAPPED: (pieces = 0) => `${count(pieces, "piece")} scrapped`,
};

addView({ name: "corrections", title: "Corrections", show });

function show() {
  reports.update(room);
  fill(byId("reports"), [reports.data, reports.trouble, room.caller.operator], listing);
}

/** The station or place, what happened, the load and the step. */
function told({ step, station, sighting }) {
  if (step) return [step.station, ACTIONS[step.action](step.pieces), step.load, step.step];
  if (sighting) return [sighting.place, "Seen here", sighting.load, ""];
  const until = station.expected_end_us ? ` until ${clock(hourAt(station.expected_end_us))}` : "";
  return [station.station, station.down ? `Down${until}${station.reason ? `: ${station.reason}` : ""}` : "Up", "", ""];
}

function listing() {
  if (!reports.data) return muted(reports.trouble || "Loading…");
  if (!reports.data.length) return muted(subject ? `Nothing has been reported about "${subject}". Give the whole name.` : "The floor has not reported anything yet.");
  const fate = (report) => {
    if (report.retracted !== null) return html("span", { class: "tag" }, `Taken back${report.retracted ? `: ${report.retracted}` : ""}`);
    return room.caller.operator && html("button", { class: "link", "aria-label": `Correct report ${report.sequence}`, onclick: () => correct(report) }, "Correct");
  };
  const rows = reports.data.map((report) => [clock(hourAt(report.event.time_us)), ...told(report.event), report.event.source, fate(report)]);
  const element = table(["Time", "Station", "Report", "Load", "Step", "From", html("span", { class: "unseen" }, "Correction")], rows);
  reports.data.forEach(({ retracted }, at) => element.tBodies[0].rows[at].classList.toggle("retracted", retracted !== null));
  return element;
}

function correct({ sequence, event }) {
  const kind = ["step", "station", "sighting"].find((name) => event[name]);
  const until = event.station?.expected_end_us;
  const before = { ...event[kind], time_h: hourAt(event.time_us), ...(until ? { until_h: hourAt(until) } : {}) };
  const [values, note, trouble] = [{ ...before }, {}, html("p", { class: "error", role: "alert" })];
  const text = (key, label, required = true) => ({ key, label, type: "text", required });
  const fields = [
    { key: "time_h", label: "Time", type: "instant", required: true },
    kind === "sighting" ? text("place", "Place") : { key: "station", label: "Station", type: "select", options: room.plant.stations },
    kind !== "station" && text("load", "Load"),
    kind === "step" && text("step", "Step", false),
    /PIECES|FINISHED/.test(values.action) && { key: "pieces", label: "Pieces", type: "number", min: 0, hint: values.action.includes("PIECES") ? "0" : "all" },
    values.down && { key: "until_h", label: "Expected back", type: "instant" },
    values.down && text("reason", "Down because of", false),
  ];
  const send = async (correction) => {
    await post("reports/correct", {}, { sequence, ...note, correction });
    closeDialog();
    reports.refresh();
    toast(correction ? "The report is corrected." : "The report is taken back.");
  };
  const corrected = () => {
    if (JSON.stringify(values) === JSON.stringify(before)) throw new Error("Nothing has been changed.");
    const { time_h: timeH, until_h: untilH, ...report } = values;
    if (values.down) report.expected_end_us = untilH === undefined ? undefined : microseconds(untilH);
    return { time_us: timeH === before.time_h ? event.time_us : microseconds(timeH), [kind]: report };
  };
  const save = html("button", { class: "primary" }, "Save the correction");
  const retract = html("button", { type: "button", class: "danger", onclick: () => trying(retract, trouble, () => send(undefined)) }, "It never happened");
  const onsubmit = (submission) => {
    submission.preventDefault();
    trying(save, trouble, () => send(corrected()));
  };
  const form = html("form", { onsubmit }, build(values, fields), build(note, [text("reason", "Why, for the audit record", false)]), trouble, html("div", { class: "row buttons" }, save, retract));
  openDialog(`Correct: ${told(event).filter(Boolean).join(", ")}`, form);
}

byId("report-search").addEventListener("submit", (event) => {
  event.preventDefault();
  subject = search.value.trim();
  reports.refresh();
});
search.addEventListener("input", () => search.value || byId("report-search").requestSubmit());
