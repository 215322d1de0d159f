// Draws the parts of the work list: the station's present state, what comes next, and the last reports.

import { figures, html, muted, number } from "./dom.js";
import { duration } from "./time.js";
import { keyOf } from "./work_state.js";
import { due, near, obstacle, piecesWords, place, quantity, setUp, tapWords } from "./work_words.js";

const SHOWN = 12;
const TAPS_SHOWN = 5;

const state = (look, ...words) => html("h2", { class: `work-state ${look}` }, ...words);
const title = (item) => html("p", { class: "lead" }, item.load, html("span", {}, ` ${item.step}`));
const facts = (pairs) => html("dl", { class: "figures" }, figures(pairs.filter(Boolean)));
const basics = (item) => [["Product", item.product], item.order !== item.load && ["Order", item.order], ["Quantity", quantity(item)], ["Due", due(item)]];

/** `picked` is what Start would begin. */
export function nowCard(list, picked) {
  const { station, running, now_h: nowH } = list;
  const parts = station.down ? downPart(station, nowH) : [];
  if (running.length) parts.push(state(station.down ? "" : "running", station.down ? "Paused" : "Running"));
  parts.push(...running.flatMap((item) => runningPart(item, nowH)));
  if (picked.length) parts.push(state("", running.length ? "To add to the batch" : "Next to start"));
  parts.push(...picked.flatMap((item) => pickedPart(item, station.station, nowH)));
  return parts.length ? parts : [state("", "Idle"), html("p", { class: "lead" }, "Nothing to do here")];
}

function downPart({ down_reason: reason, down_since_h: sinceH, expected_end_h: endH }, nowH) {
  const back = endH ? `It counts as up again at ${near(endH, nowH)}. Tap Down again if it takes longer.` : "Tap Up when it works again.";
  return [state("stopped", `Down since ${near(sinceH, nowH)}`), html("p", { class: "lead" }, reason || "No reason given"), html("p", {}, back)];
}

function runningPart(item, nowH) {
  const times = [["Began", near(item.start_h, nowH)], item.end_h ? ["Should end", near(item.end_h, nowH)] : ["Work", duration(item.work_h)]];
  return [
    title(item),
    facts([...basics(item), item.pieces_scrapped > 0 && ["Scrap", piecesWords(item.pieces_scrapped)], ...times]),
    item.pieces > 1 && html("progress", { max: item.pieces, value: item.pieces_done, "aria-label": "Pieces done" }),
  ];
}

function pickedPart(item, station, nowH) {
  const notes = [obstacle(item, nowH), item.station && item.station !== station && `Planned on ${item.station}`];
  const tools = item.tools.length > 0 && ["Tools", item.tools.join(", ")];
  return [
    title(item),
    facts([...basics(item), ["Set-up", setUp(item)], ["Work", duration(item.work_h)], tools, ["Where", place(item)]]),
    ...notes.map((words) => words && html("p", { class: "work-note" }, `${words}.`)),
  ];
}

const cell = (first, second, look = "") => html("td", {}, first, second && html("small", { class: look }, second));

export function nextTable({ next, more, revision, now_h: nowH }, picked, pick) {
  if (revision === "0") return muted("There is no plan yet.");
  if (!next.length) return muted("Nothing more is planned here.");
  const hasSetUps = next.some((item) => item.setup_h);
  const row = (item) => {
    const isPicked = picked.some((each) => keyOf(each) === keyOf(item));
    const isLate = item.end_h > item.due_h || nowH > item.due_h;
    return html(
      "tr",
      { class: isPicked && "picked", onclick: () => pick(item) },
      cell(html("button", { "aria-pressed": String(isPicked) }, item.load), item.step),
      cell(item.product, item.pieces_done ? quantity(item) : piecesWords(item.pieces)),
      cell(item.start_h === undefined ? "On hold" : near(item.start_h, nowH), duration(item.work_h)),
      hasSetUps && cell(setUp(item)),
      cell(due(item), isLate && "Late", "error"),
      cell(place(item), obstacle(item, nowH) || "Ready", obstacle(item, nowH) ? "" : "ready"),
    );
  };
  const columns = ["Load", "Product", "Planned", hasSetUps && "Set-up", "Due", "Where"].filter(Boolean);
  const head = html("tr", {}, columns.map((name) => html("th", { scope: "col" }, name)));
  const hidden = more + Math.max(0, next.length - SHOWN);
  return [
    html("table", {}, html("thead", {}, head), html("tbody", {}, next.slice(0, SHOWN).map(row))),
    hidden > 0 && muted(`${number(hidden)} more will follow. Scan a load to pick one of those.`),
  ];
}

export function tapRows({ taps, now_h: nowH }, discard) {
  const row = (tap) =>
    html(
      "li",
      {},
      html("span", { class: "muted" }, near(tap.time_h, nowH)),
      html(tap.undone ? "s" : "span", {}, tapWords(tap)),
      tap.undone && html("span", { class: "tag" }, "Undone"),
      tap.waiting && html("span", { class: "tag bad" }, "Waiting"),
      tap.trouble && html("span", { class: "error" }, tap.trouble),
      tap.trouble && html("button", { onclick: () => discard(tap.id) }, "Discard"),
    );
  const shown = taps.filter((tap, n) => n < TAPS_SHOWN || tap.waiting);
  return shown.length ? shown.map(row) : html("li", { class: "muted" }, "Nothing has been reported here yet.");
}

export function refusalNote({ tap, refusal }, dismiss) {
  const words = html("span", {}, html("b", {}, `Not stored: ${tapWords(tap)}. `), refusal);
  return html("p", { class: "work-note refused" }, words, html("button", { onclick: () => dismiss(tap.id) }, "OK"));
}
