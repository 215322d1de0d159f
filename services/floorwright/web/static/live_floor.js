// The floor as the twin knows it, and the demo's buttons.

import { post } from "./api.js";
import { acting, byId, drawn, fill, offer, toast } from "./dom.js";
import { Floor } from "./floor.js";
import { bufferPart, stackedNow, stacksPart, stationsPart } from "./stores.js";
import { clock } from "./time.js";

const HINT = "Point at or tap a station, load or vehicle for its state.";
const MOST_ZOOM = 8;
const MOST_IN_WORDS = 30;
const frame = byId("floor");
const forms = Object.fromEntries([...byId("demo").querySelectorAll("form")].map((form) => [form.dataset.action, form]));
let floor;
let drawnPlant;
let picked = null;
let zoom = 1;

export function showFloor({ plant, state, present }) {
  if (drawnPlant !== plant) {
    frame.replaceChildren(drawn(plant.floor));
    [floor, drawnPlant] = [new Floor(frame.firstElementChild), plant];
    byId("floor-card").classList.toggle("wide", floor.isWide);
  }
  const troubled = new Map(state.troubled);
  const looks = new Map(state.places.map(([place, load]) => [place, ["taken", load]]));
  looks.delete("dock");
  const waiting = waitingAtStations(state);
  for (const station of state.stations) {
    const [look, words] = withTrouble(stationLook(station), troubled.get(station.id));
    looks.set(station.id, [look, waiting.has(station.id) ? `${words}; ${waiting.get(station.id)} waiting to go on` : words]);
  }
  floor.mark(looks);
  floor.queue([...waiting]);
  showStores(plant.stores, state, looks);
  floor.place(state.vehicles.filter(({ x }) => x !== null).map((each) => marker(each, troubled.get(each.id))));
  pick(picked);
  showDemo(plant, present);
}

/** By station: the loads that were last there, and are in no buffer, on no vehicle and not complete. */
function waitingAtStations({ stations, places, buffered, complete, vehicles, actual }) {
  const running = actual.filter((row) => row[5]).map(([load]) => load);
  const busy = new Set([...running, ...stations.map(({ load }) => load), ...vehicles.flatMap(({ loads }) => loads)]);
  const away = new Set([...buffered.map(([, load]) => load), ...complete.map(([load]) => load)]);
  const [names, counts] = [new Set(stations.map(({ id }) => id)), new Map()];
  for (const [place, load] of places) if (names.has(place) && !busy.has(load) && !away.has(load)) counts.set(place, (counts.get(place) ?? 0) + 1);
  return counts;
}

function showStores(stores, state, looks) {
  const piles = stackedNow(stores, state);
  const inWords = state.stations.filter(({ down }) => down || state.stations.length <= MOST_IN_WORDS);
  const rows = inWords.map(({ id }) => [id, looks.get(id)[0], looks.get(id)[1].replace(/; \d+ waiting to go on$/, "")]);
  fill(byId("stores"), [stores.buffers, state.buffered, [...piles], rows], () => [
    ...stores.buffers.map((buffer) => bufferPart(buffer, state.buffered.filter(([id]) => id === buffer.id).map(([, load]) => load))),
    stores.stacks.length > 0 && stacksPart(stores.stacks, piles),
    rows.length > 0 && stationsPart(rows),
  ]);
}

function stationLook({ down, until_h: untilH, reason, load, step }) {
  if (down) return ["down", `down${untilH === null ? "" : ` until ${clock(untilH)}`}${reason ? ` (${reason})` : ""}`];
  return load ? ["working", `${load}, step ${step}`] : ["", "idle"];
}

const withTrouble = ([look, words], trouble) => (trouble ? [`${look} stale`, `${words} (${trouble})`] : [look, words]);

function marker({ id, x, y, loads, fault }, trouble) {
  const usual = loads.length ? ["loaded", `carries ${loads.join(", ")}`] : ["", "empty"];
  const [look, words] = withTrouble(fault ? ["down", fault] : usual, trouble);
  return { id, x, y, look, label: fault ? `${id} stopped` : "", words: `${id}: ${words}` };
}

/** A tablet and a keyboard have no tooltips, so a shape's is repeated under the drawing. */
function pick(shape) {
  if (shape !== picked) picked?.removeAttribute("data-picked");
  picked = shape?.isConnected ? shape : null;
  picked?.setAttribute("data-picked", "");
  fill(byId("floor-words"), picked?.querySelector("title").textContent || HINT, String);
}

function walk(event) {
  const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (event.key === "Escape") pick(null);
  if (!by) return;
  event.preventDefault();
  const shapes = [".station", ".agv", ".slot.taken"].flatMap((kind) => [...frame.querySelectorAll(kind)]);
  pick(shapes.at((shapes.indexOf(picked) + by) % shapes.length));
  if (zoom > 1) picked?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function zoomBy(factor) {
  const before = zoom;
  zoom = Math.min(MOST_ZOOM, Math.max(1, zoom * factor));
  const { scrollLeft, scrollTop, clientWidth, clientHeight } = frame;
  frame.style.setProperty("--zoom", zoom);
  frame.classList.toggle("zoomed", zoom > 1);
  const centred = (scroll, size) => ((scroll + size / 2) * zoom) / before - size / 2;
  frame.scrollTo(centred(scrollLeft, clientWidth), centred(scrollTop, clientHeight));
  [byId("floor-out").disabled, byId("floor-in").disabled] = [zoom === 1, zoom === MOST_ZOOM];
}

function showDemo(plant, present) {
  byId("demo").hidden = !plant.demo || present.finished;
  const choices = {
    break: present.stations.filter(({ down }) => !down).map(({ id }) => id),
    stop: present.vehicles.filter(({ fault }) => !fault).map(({ id }) => id),
    rush: plant.products,
  };
  for (const [action, names] of Object.entries(choices)) {
    offer(forms[action].elements.name, names);
    forms[action].querySelector("button").disabled = !names.length;
  }
}

for (const [action, form] of Object.entries(forms)) {
  const send = async () => toast(await post(`demo/${action}`, { name: form.elements.name.value }));
  form.addEventListener("submit", acting(send));
}
frame.addEventListener("click", ({ target }) => pick(target.closest("[data-place], .agv")));
frame.addEventListener("keydown", walk);
byId("floor-in").addEventListener("click", () => zoomBy(2));
byId("floor-out").addEventListener("click", () => zoomBy(0.5));
