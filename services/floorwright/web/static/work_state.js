// A station's list as it will be once the taps that are on their way have arrived.

import { isWaiting } from "./taps.js";

export const [STARTED, FINISHED, SCRAPPED, COUNTED, LOST] = ["STARTED", "FINISHED", "SCRAPPED", "PIECES_DONE", "PIECES_SCRAPPED"].map(
  (name) => `STEP_ACTION_${name}`,
);
export const keyOf = ({ load, step }) => `${load}\n${step}`;

const MOST_REMEMBERED = 500;
const remembered = new Map();

/** An Undo with no network needs the step that the list has dropped, and a Start the one that was scanned. */
export function remember(items) {
  for (const item of items) {
    remembered.delete(keyOf(item));
    remembered.set(keyOf(item), item);
  }
  for (const key of [...remembered.keys()].slice(0, -MOST_REMEMBERED)) remembered.delete(key);
}

/** `list.taps` then has the entries too, the newest first, each marked if it is `waiting`. */
export function withTaps(given, entries, nowH) {
  const list = { ...structuredClone(given), now_h: nowH };
  const live = entries.filter(({ refusal }) => !refusal);
  const undone = new Map(live.map((entry) => [entry.tap.undo, entry]));
  for (const entry of live) {
    const stored = list.taps.find(({ id }) => id === (entry.tap.undo ?? entry.tap.id));
    if (entry.tap.undo && stored && !stored.undone) {
      reverse(list, Object.assign(stored, { undone: true, waiting: isWaiting(entry) }));
    } else if (!entry.tap.undo && !stored) {
      const tap = { ...entry.tap, time_h: nowH - (Date.now() - entry.madeMs) / 3_600_000, undone: undone.has(entry.tap.id) };
      list.taps.unshift({ ...tap, waiting: isWaiting(undone.get(tap.id) ?? entry), trouble: entry.trouble });
      if (!tap.undone) apply(list, tap);
    }
  }
  return list;
}

function take(list, report) {
  const item = [...list.running, ...list.next].find((each) => keyOf(each) === keyOf(report));
  [list.running, list.next] = [list.running, list.next].map((items) => items.filter((each) => each !== item));
  return item ?? structuredClone(remembered.get(keyOf(report)));
}

function apply(list, tap) {
  for (const report of tap.steps ?? []) {
    const item = take(list, report);
    if (!item) continue;
    if (report.action === STARTED) Object.assign(item, { start_h: tap.time_h, end_h: undefined, place: tap.station });
    if (report.action === COUNTED) item.pieces_done = report.pieces;
    if (report.action === LOST) [item.pieces, item.pieces_scrapped] = [item.pieces + item.pieces_scrapped - report.pieces, report.pieces];
    if (![FINISHED, SCRAPPED].includes(report.action) && item.pieces_done < item.pieces) list.running.push(item);
    else for (const other of list.next) other.waits_for = other.waits_for.filter((each) => keyOf(each) !== keyOf(item));
  }
  if (tap.up) list.station.down = false;
  if (tap.down) {
    const endH = tap.down.duration_h && tap.time_h + tap.down.duration_h;
    Object.assign(list.station, { down: true, down_reason: tap.down.reason, down_since_h: tap.time_h, expected_end_h: endH });
    if (!endH) list.next.unshift(...list.running.splice(0));
  }
}

function reverse(list, tap) {
  for (const report of tap.steps.filter(({ action }) => [STARTED, FINISHED, SCRAPPED].includes(action))) {
    const item = take(list, report);
    if (item) (report.action === STARTED ? list.next : list.running).unshift(item);
  }
  if (tap.up || tap.down) list.station.down = tap.up;
}
