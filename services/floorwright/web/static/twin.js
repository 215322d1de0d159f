// Follows the twin, and reconnects for ever. `room` is what every view draws from.

import { get, pause } from "./api.js";

const REST_MS = 100;
const RETRY_MS = 1000;

/** `state` and `plan` are of the moment shown: the present, or `pastH`. `present` is always the newest state. */
export const room = { plant: null, state: null, plan: null, present: null, pastH: null, trouble: "" };

const listeners = [];
export const onChange = (listener) => listeners.push(listener);
export const redraw = () => listeners.forEach((listener) => listener(room));

let fetched = null;

/** The state is drawn at once, and its plan, which may be large, when that has come. */
async function show(state, pastH) {
  if (room.pastH !== pastH) return;
  room.state = state;
  if (fetched === state.revision) return;
  redraw();
  const plan = state.revision ? await get("plan", { revision: state.revision }) : null;
  if (room.state.revision === state.revision) [room.plan, fetched] = [plan, state.revision];
}

export async function follow() {
  let fresh = true;
  for (;;) {
    try {
      if (fresh) {
        const plant = await get("plant");
        if (plant.start_ms !== room.plant?.start_ms) Object.assign(room, { state: null, plan: null, pastH: null });
        [room.plant, fetched] = [plant, null];
      }
      room.present = await get("state", fresh ? {} : { after: room.present.sequence });
      [fresh, room.trouble] = [false, ""];
      await show(room.present, null);
    } catch (error) {
      [fresh, room.trouble] = [true, error.message];
    }
    redraw();
    await pause(fresh ? RETRY_MS : REST_MS);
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
      await show(reached === null ? room.present : await get("state", { at_h: reached }), reached);
      redraw();
    }
  } finally {
    travelling = false;
  }
}

const clocks = new Map();

/** An hour of the plant as a day and time in its zone. */
export function clock(hour) {
  const { start_ms: startMs, time_zone: timeZone } = room.plant;
  if (!clocks.has(timeZone)) {
    const parts = { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" };
    clocks.set(timeZone, new Intl.DateTimeFormat("en-GB", { ...parts, timeZone }));
  }
  return clocks.get(timeZone).format(startMs + hour * 3_600_000);
}

export const stepKey = (load, step) => `${load}\n${step}`;
