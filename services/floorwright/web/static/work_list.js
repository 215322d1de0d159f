// What one station does now and next, with the buttons that report it. Its address can be kept as a bookmark.

import { get } from "./api.js";
import { byId, fill, offer } from "./dom.js";
import { keepForReload, lastSeen } from "./offline.js";
import { catchScans } from "./scanner.js";
import { dropTap, forgetSent, makeTap, openTaps, tapsAt, waitingCount } from "./taps.js";
import { clock, setPresent, setZone } from "./time.js";
import { onChange, room } from "./twin.js";
import { address, addView, query } from "./views.js";
import { nextTable, nowCard, refusalNote, tapRows } from "./work_cards.js";
import { chosen, confirmed, counted, downtime } from "./work_dialogs.js";
import { COUNTED, FINISHED, keyOf, LOST, remember, SCRAPPED, STARTED, withTaps } from "./work_state.js";
import { obstacle, tapWords } from "./work_words.js";

const REFRESH_MS = 2000;
const PATIENCE_MS = 8000;
const REST_MS = 600;
const [view, choice, buttons] = [byId("view-work"), byId("work-station"), byId("work-buttons").elements];

/** By station, the last list that came, and when. */
const fetched = new Map();
let [wanted, firstStation, trouble, scanWords, asked, answered, restingUntil] = [null, "", "", "", 0, 0, 0];
/** What the operator has picked, in place of what the plan has next. */
let picks = [];
let offered = "";

async function refresh() {
  const [turn, station, askedMs] = [++asked, wanted, performance.now()];
  try {
    const list = await get("work", { station }, { patienceMs: PATIENCE_MS });
    if (turn < answered) return;
    take(list, Date.now());
    if (station && station === wanted && station !== list.station.station) location.replace(address("work", { station: list.station.station })); // it was renamed
    if (room.caller?.stations) keepForReload({ caller: room.caller, list, atMs: Date.now() });
    forgetSent(list.station.station, askedMs);
    trouble = "";
  } catch ({ message, status }) {
    if (turn < answered) return;
    trouble = message;
    if (station && [403, 422].includes(status) && !firstStation) offerStations();
  }
  answered = turn;
  draw();
}

function take(list, atMs) {
  if (!fetched.size) setZone(list);
  [firstStation] = list.stations;
  fetched.set(list.station.station, { list, atMs });
  remember([...list.next, ...list.running]);
  openTaps(list, (stored) => (stored ? refresh() : draw()));
}

const caller = () => room.caller ?? lastSeen()?.caller ?? {};

/** For a bookmark whose station is gone, or is not the caller's. */
async function offerStations() {
  const list = await get("work").catch(() => null);
  if (list) [firstStation] = list.stations;
  offer(choice, list?.stations ?? []);
  choice.selectedIndex = -1;
}

function present() {
  const { list, atMs } = fetched.get(wanted || firstStation) ?? {};
  return list && withTaps(list, tapsAt(list.station.station), list.now_h + (Date.now() - atMs) / 3_600_000);
}

/** What Start begins. By the plan, that is the first step with those that share its batch. */
function toStart(list) {
  const space = list.batch_capacity - list.running.length;
  const begun = new Set(list.running.map(keyOf));
  const own = picks.filter((item) => !begun.has(keyOf(item))).map((item) => list.next.find((each) => keyOf(each) === keyOf(item)) ?? item);
  const planned = list.running.length ? [] : list.next.filter((item) => item.start_h === list.next[0].start_h);
  return { picked: own.length ? own : planned.slice(0, space), fits: space >= Math.max(1, own.length) };
}

function pick(item) {
  const [list, others] = [present(), picks.filter((each) => keyOf(each) !== keyOf(item))];
  const space = Math.max(1, list.batch_capacity - list.running.length);
  [picks, scanWords] = [space > 1 && others.length < picks.length ? others : [...others, item].slice(-space), ""];
  draw();
}

function draw() {
  const [list, waiting] = [present(), waitingCount()];
  const kept = waiting ? `${waiting} ${waiting === 1 ? "tap is" : "taps are"} waiting, and will be sent.` : "You can go on: your taps are kept.";
  const note = [trouble && `${trouble} ${list ? kept : ""}`, scanWords].filter(Boolean).join(" ");
  byId("work-trouble").hidden = !note;
  fill(byId("work-trouble"), note, String);
  view.classList.toggle("unknown", !list);
  if (!list) return;
  const { picked, fits } = toStart(list);
  const next = picked.map(keyOf).join();
  if (offered && next && next !== offered && !picks.length) rest(); // a new plan must not swap the load under a finger
  offered = next;
  setPresent(list.now_h);
  offer(choice, list.stations);
  if (document.activeElement !== choice) choice.value = list.station.station;
  if (caller().stations) fill(byId("plant-name"), list.plant, String);
  fill(byId("work-clock"), clock(list.now_h), String);
  const minute = clock(list.now_h);
  fill(byId("work-now"), [list.station, list.running, picked, minute], () => nowCard(list, fits ? picked : []));
  fill(byId("work-next"), [list.next, list.more, list.revision, picked, minute], () => nextTable(list, picked, pick));
  const taps = list.taps.map(({ id, undone, waiting: waits, trouble: why }) => [id, undone, waits, why]);
  fill(byId("work-taps"), [taps, minute], () => tapRows(list, dropTap));
  const refused = tapsAt(list.station.station).filter(({ refusal }) => refusal);
  fill(byId("work-refused"), refused, () => refused.map((entry) => refusalNote(entry, dropTap)));
  showButtons(list, fits && picked.length > 0);
}

function rest() {
  restingUntil = performance.now() + REST_MS;
  setTimeout(draw, REST_MS + 20);
}

function showButtons({ station: { down }, running, taps }, canStart) {
  const [last, mayReport] = [taps.find(({ undone }) => !undone), Boolean(caller().operator || caller().stations)];
  const runs = running.length > 0;
  const enabled = { start: canStart && !down, finish: runs && !down, count: running.some(isLot), scrap: runs, down: true, up: down, undo: last };
  for (const [name, is] of Object.entries(enabled)) buttons[name].disabled = !(is && mayReport) || performance.now() < restingUntil;
  fill(byId("work-undoes"), mayReport ? (last ? `Last: ${tapWords(last)}` : "") : "Sign in to report.", String);
}

const isLot = (item) => item.pieces + item.pieces_scrapped > 1;
const reports = (action, items, more = {}) => items.map(({ load, step }) => ({ action, load, step, ...more }));

async function oneOf(items) {
  const load = items.length > 1 ? await chosen("Which load?", items.map((item) => item.load)) : items[0].load;
  return items.find((item) => item.load === load);
}

/** Each gives what its tap tells, or nothing if the operator has thought better of it. */
const ACTIONS = {
  async start(list) {
    const { picked } = toStart(list);
    const early = picked.find((item) => obstacle(item, list.now_h));
    const effect = early?.waits_for.length ? " If you go on, the earlier steps count as finished." : "";
    if (early && !(await confirmed(`${early.load} is not ready`, `${obstacle(early, list.now_h)}.${effect}`, "Start anyway"))) return null;
    picks = [];
    remember(picked);
    return { steps: reports(STARTED, picked) };
  },
  async finish({ running, stacks }) {
    const [stacked, steps] = [running.filter((item) => item.stacked), reports(FINISHED, running)];
    const place = stacked.length ? await chosen("Which stack does it go on?", [...stacks, "Not known"]) : "";
    return place !== null && { steps, sightings: stacks.includes(place) ? stacked.map(({ load }) => ({ load, place })) : [] };
  },
  async count({ running }) {
    const item = await oneOf(running.filter(isLot));
    const pieces = item && (await counted(`Good pieces of ${item.load}`, "Give the total so far.", item.pieces_done, item.pieces));
    return Number.isInteger(pieces) && { steps: reports(COUNTED, [item], { pieces }) };
  },
  async scrap({ running }) {
    const item = await oneOf(running);
    if (!item) return null;
    if (!isLot(item)) {
      const sure = await confirmed(`Scrap ${item.load}?`, "It will be made again from its first step.", "Scrap it");
      return sure && { steps: reports(SCRAPPED, [item]) };
    }
    const most = item.pieces + item.pieces_scrapped - item.pieces_done;
    const pieces = await counted(`Scrapped pieces of ${item.load}`, "Give the total at this step.", Math.min(most, item.pieces_scrapped + 1), most);
    return Number.isInteger(pieces) && { steps: reports(LOST, [item], { pieces }) };
  },
  async down({ station, now_h: nowH, running }) {
    const down = await downtime(station.station, nowH, running.map(({ load }) => load).join(", "));
    return down && { down };
  },
  up: () => ({ up: true }),
  undo: ({ taps }) => ({ undo: taps.find(({ undone }) => !undone).id }),
};

for (const [name, action] of Object.entries(ACTIONS)) {
  buttons[name].addEventListener("click", async () => {
    const list = present();
    const told = await action(list);
    if (!told) return;
    scanWords = "";
    rest(); // a glove may hit twice
    makeTap(list.station.station, told);
  });
}

/** The list itself is tried first, which needs no network. */
async function scanned(text) {
  const list = present();
  if (!list) return;
  const isNamed = ({ code, load }) => [code, load].some((name) => name.toLowerCase() === text.toLowerCase());
  const isRunning = (item) => list.running.some((each) => keyOf(each) === keyOf(item));
  let item = [...list.running, ...list.next].find(isNamed);
  try {
    // The step that it waits for may be one that this station can do as well.
    if (!item || item.waits_for.length) [item] = (await get("work", { station: list.station.station, find: text }, { patienceMs: PATIENCE_MS })).found;
  } catch ({ message, status }) {
    scanWords = status ? message : `"${text}" is not on this list, and cannot be looked for without the network.`;
  }
  if (item && isRunning(item)) {
    scanWords = `${item.load} is running here.`;
  } else if (item) {
    if (!picks.some((each) => keyOf(each) === keyOf(item))) pick(item);
    scanWords = list.running.length < list.batch_capacity ? "" : `${item.load} is picked. Finish ${list.running[0].load} first.`;
  }
  draw();
}

function show() {
  const station = query().get("station") ?? "";
  if (station === wanted) return;
  [wanted, picks, scanWords] = [station, [], ""];
  draw();
  refresh();
}

/** The page was loaded with no network, so nobody has said who the caller is. */
function resume() {
  const seen = !room.caller && room.trouble && !view.hidden && lastSeen();
  if (seen && !fetched.size) take(seen.list, seen.atMs);
  if (seen) show();
}

onChange(() => setTimeout(resume)); // after the frame has opened the view
choice.addEventListener("change", () => (location.hash = address("work", { station: choice.value })));
catchScans(byId("work-scan"), () => !view.hidden && !room.locked, scanned);
setInterval(() => wanted !== null && !view.hidden && !document.hidden && !room.locked && answered === asked && refresh(), REFRESH_MS);
addView({ name: "work", title: "Work list", show, needsTwin: false, forReporters: true });
