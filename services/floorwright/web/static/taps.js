// An operator's taps. Each is kept on the device until the twin has it, and the twin knows a repeat by its id.

import { pause, post } from "./api.js";

const RETRY_MS = 2000;
const PATIENCE_MS = 10_000;
const REFUSALS = [404, 413, 422]; // any other answer may be different later, as after signing in again

/** By id: { tap, madeMs, tried, sentMs, refusal, trouble }. */
const kept = new Map();
const sending = new Set();
let [prefix, changed] = ["", () => {}];

/** Takes up what an earlier page has left of this plant's taps. `listener(stored)` is told of every change. */
export function openTaps({ plant, start_ms: startMs }, listener) {
  const wanted = `tap ${JSON.stringify([plant, startMs])} `;
  if (prefix === wanted) return;
  [prefix, changed] = [wanted, listener];
  kept.clear();
  for (const key of Object.keys(localStorage).filter((each) => each.startsWith(prefix))) {
    const entry = JSON.parse(localStorage.getItem(key));
    kept.set(entry.tap.id, entry);
  }
  for (const { tap } of kept.values()) send(tap.station);
}

/** The oldest first. */
export const tapsAt = (station) => [...kept.values()].filter(({ tap }) => tap.station === station).sort((a, b) => a.madeMs - b.madeMs);

export const isWaiting = ({ sentMs, refusal }) => !sentMs && !refusal;
export const waitingCount = () => [...kept.values()].filter(isWaiting).length;

/** Each has a key of its own, so that two tabs do not overwrite each other's. */
function keep(entry, news) {
  kept.set(entry.tap.id, Object.assign(entry, news));
  try {
    if (entry.sentMs) localStorage.removeItem(prefix + entry.tap.id);
    else localStorage.setItem(prefix + entry.tap.id, JSON.stringify(entry));
  } catch {
    // The storage is full. The tap is still sent while this page is open.
  }
}

export function dropTap(id) {
  kept.delete(id);
  localStorage.removeItem(prefix + id);
  changed(false);
}

/** A list that was asked for after a tap was stored shows that tap itself. */
export function forgetSent(station, askedMs) {
  for (const { tap, sentMs } of tapsAt(station)) if (sentMs && sentMs < askedMs) kept.delete(tap.id);
}

export function makeTap(station, told) {
  const target = kept.get(told.undo);
  if (target && !target.tried) return dropTap(told.undo);
  const id = [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const madeMs = Math.max(Date.now(), ...tapsAt(station).map((entry) => entry.madeMs + 1));
  keep({ tap: { id, station, ...told }, madeMs });
  changed(false);
  send(station);
}

/** One at a time, so that they arrive in the order in which they were made. */
async function send(station) {
  if (sending.has(station)) return;
  sending.add(station);
  for (let entry; (entry = tapsAt(station).find(isWaiting)); ) {
    keep(entry, { tried: true });
    const news = await attempt(entry);
    if (kept.has(entry.tap.id)) keep(entry, news);
    changed(!isWaiting(entry));
    if (isWaiting(entry)) await pause(RETRY_MS);
  }
  sending.delete(station);
}

async function attempt({ tap, madeMs }) {
  try {
    await post("work/tap", {}, { ...tap, age_s: Math.max(0, Date.now() - madeMs) / 1000 }, { signal: AbortSignal.timeout(PATIENCE_MS) });
    return { sentMs: performance.now(), trouble: "" };
  } catch ({ status, message }) {
    if (REFUSALS.includes(status)) return { refusal: message };
    return { trouble: status && status < 502 && status !== 429 ? message : "" };
  }
}
