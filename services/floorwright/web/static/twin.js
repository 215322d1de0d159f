// Follows the twin, and reconnects for ever. `room` is what every view draws from.

import { get, pause } from "./api.js";
import { Plan } from "./plan.js";
import { setPresent, setZone } from "./time.js";

const REST_MS = 80;
const NEWS_PATIENCE_MS = 15_000; // the server answers within 8 s, so a tablet out of range soon says so
const RETRY_MS = 1000;
const MOVES_MS = 10_000;
const REPORTER_MS = 5000;

/** `state` and `plan` are of the moment shown: the present, or `pastH`. `present` is always the newest state. */
export const room = { caller: null, locked: false, plant: null, state: null, plan: null, needsPlan: false, present: null, pastH: null, trouble: "", busy: false };

const listeners = [];
export const onChange = (listener) => listeners.push(listener);
export const redraw = () => listeners.forEach((listener) => listener(room));

let planWanted = null;
let firstChart = null;
const planKey = (state) => `${state.revision} ${state.plant_version}`;

/** The state is drawn at once, and its plan, which may be large, when that has come. */
function show(state, pastH) {
  if (room.pastH !== pastH) return;
  room.state = state;
  if (planWanted !== planKey(state) && room.needsPlan) fetchPlan(state.revision, (planWanted = planKey(state)));
}

/** For a view that has just been opened. */
export function wantPlan(needsPlan) {
  room.needsPlan = needsPlan;
  if (room.state) show(room.state, room.pastH);
}

async function fetchPlan(revision, key) {
  try {
    let chart = await firstChart;
    firstChart = null;
    if (chart?.revision !== revision) chart = revision ? await get("plan", { revision, start_ms: room.plant.start_ms, version: room.present.plant_version }) : null;
    if (planWanted === key) room.plan = chart && new Plan(chart);
    if (chart?.moves_follow) setTimeout(() => planWanted === key && (planWanted = null), MOVES_MS);
  } catch (error) {
    // A past revision may be beyond retention. The present one is asked for again with the next state.
    if (planWanted === key && error.status === 404) room.plan = null;
    else if (planWanted === key) planWanted = null;
  }
  redraw();
}

const begun = new Map();

/** Of the steps that have begun, only those that have changed are sent. The list is new only if any has. */
function complete(present) {
  if (present.whole) begun.clear();
  for (const row of present.actual) begun.set(stepKey(row[0], row[1]), row);
  return { ...present, actual: present.whole || present.actual.length ? [...begun.values()] : room.present.actual };
}

export async function follow() {
  let fresh = true;
  for (;;) {
    try {
      if (fresh) {
        room.caller = await get("caller");
        if (room.caller.stations) room.trouble = "";
        redraw(); // planning needs no twin
        if (room.caller.stations) {
          await pause(REPORTER_MS); // it may read only its work lists, which fetch themselves
          continue;
        }
        if (room.needsPlan && !room.plant) firstChart = get("plan").catch(() => null); // a large one takes as long as all the rest
      }
      const present = await get("present", { seen: fresh ? 0 : room.present.version }, { patienceMs: NEWS_PATIENCE_MS });
      if (fresh) {
        const plant = await get("plant"); // after the state, so that it is never the older of the two
        if (plant.start_ms !== room.plant?.start_ms) Object.assign(room, { state: null, plan: null, pastH: null });
        setZone(plant);
        [room.plant, planWanted] = [plant, null];
      } else if (present.plant_version !== room.present.plant_version) {
        fresh = true; // an edit shows only together with the plant that it has made
        continue;
      }
      room.present = complete(present);
      setPresent(room.present.now_h);
      [fresh, room.trouble] = [room.present.start_ms !== room.plant.start_ms, ""];
      if (!fresh) show(room.present, null);
    } catch (error) {
      [fresh, room.trouble, room.busy] = [true, error.message, error.status === 429];
      if (error.status === 401) Object.assign(room, { caller: null, locked: true, trouble: "" });
    }
    redraw();
    if (room.locked) return;
    await pause(room.trouble ? RETRY_MS : REST_MS);
  }
}

let travelling = false;

/** Shows a past hour, or with null the present. Hours that the slider only passes over are not fetched. */
export async function travel(pastH) {
  room.pastH = pastH;
  if (travelling) return;
  travelling = true;
  try {
    let reached;
    while (reached !== room.pastH) {
      reached = room.pastH;
      show(reached === null ? room.present : await get("past", { at_h: reached }), reached);
      redraw();
    }
  } finally {
    travelling = false;
  }
}

export const stepKey = (load, step) => `${load}\n${step}`;
