// Steps and taps in words, on the tablet and on paper alike.

import { number } from "./dom.js";
import { clock, day, duration, timeOfDay } from "./time.js";
import { COUNTED, FINISHED, LOST, SCRAPPED, STARTED } from "./work_state.js";

export const piecesWords = (pieces) => `${number(pieces)} ${pieces === 1 ? "piece" : "pieces"}`;
export const quantity = ({ pieces, pieces_done: done }) => (done ? `${number(done)} of ${number(pieces)} done` : number(pieces));
export const due = ({ due_h: dueH }) => (dueH === undefined ? "none" : clock(dueH));
export const setUp = ({ setup_h: setupH }) => (setupH ? duration(setupH) : "none");

/** Without its day, if that is the day of `nowH`. */
export const near = (hour, nowH) => (day(hour) === day(nowH) ? timeOfDay(hour) : clock(hour));

/** Why the step cannot start yet. Empty if it can. */
export function obstacle({ load, waits_for: [before, ...others], settles_until_h: settlesH, released_h: releasedH }, nowH) {
  if (!before && releasedH > nowH) return `Not released until ${near(releasedH, nowH)}`;
  if (!before) return settlesH > nowH ? `Settles until ${near(settlesH, nowH)}` : "";
  const what = `${before.step}${before.load === load ? "" : ` of ${before.load}`}${before.station ? ` on ${before.station}` : ""}`;
  return `Waits for ${what}${others.length ? " and more" : ""}`;
}

export const place = (item) => item.place || "Not begun";

export function tapWords({ steps = [], sightings = [], down, up }) {
  if (up) return "Up";
  if (down) return `Down${down.duration_h ? ` for ${duration(down.duration_h)}` : ""}${down.reason ? `: ${down.reason}` : ""}`;
  const put = sightings.map((each) => `on ${each.place}`);
  if (!steps.length) return sightings.length ? `${sightings[0].load} put ${put[0]}` : "Undo";
  const [{ action, pieces }, loads] = [steps[0], steps.map(({ load }) => load).join(", ")];
  const words = {
    [STARTED]: `Started ${loads}`,
    [FINISHED]: `Finished ${loads}`,
    [SCRAPPED]: `Scrapped ${loads}`,
    [COUNTED]: `${piecesWords(pieces)} of ${loads} done`,
    [LOST]: `${piecesWords(pieces)} of ${loads} scrapped`,
  };
  return [words[action] ?? `Rework of ${loads}`, ...put.slice(0, 1)].join(", ");
}
