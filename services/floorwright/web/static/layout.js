// The engineer's view: drag and turn stations, and see lanes, cost and clashes follow. It changes no running plant.

import { get, post } from "./api.js";
import { acting, byId, drawn, fill, html, muted, number, offer, table } from "./dom.js";
import { Hall } from "./hall.js";
import { addView, query } from "./views.js";

const RUNNING_PLANT = ":running";
const TERMS = [
  ["driven_m_per_h", "Driven, m an hour", 0],
  ["loaded_m_per_h", "Of that loaded", 0],
  ["busy_vehicles", "Vehicles kept busy", 2],
  ["lane_m", "Lanes, m", 0],
  ["area_m2", "Floor area, m²", 0],
];
const form = byId("arrange-station");
const fields = form.elements;
/** The plant that is open: { id, hall, positions, first, before, chosen, earlier }. */
let open = null;
let [openedAt, isScoring] = [null, false];

const placements = (positions) => [...positions].map(([id, { x, y, turned }]) => ({ id, x_m: x, y_m: y, turned }));
const score = ({ id }, positions) => post(`arrangements/${id}/score`, {}, { placements: placements(positions) });

async function openPlant(asked) {
  open = null;
  for (const part of document.querySelectorAll("[data-arranging]")) part.hidden = true;
  byId("arrange-floor").replaceChildren(muted("Loading…"));
  try {
    const { id, name, fixed_floor: floor, why, ...hall } = await post("arrangements", await asked);
    byId("arrange-title").textContent = `Layout of ${name}`;
    if (why) return byId("arrange-floor").replaceChildren(html("p", { class: "note" }, why), drawn(floor));
    const positions = new Map(hall.stations.map((each) => [each.id, { x: each.x, y: each.y, turned: false }]));
    const before = await score({ id }, positions);
    open = { id, hall: new Hall(hall, EDITS), positions, first: positions, before, chosen: hall.stations[0].id, earlier: [] };
    byId("arrange-floor").replaceChildren(open.hall.drawing, ...hall.notes.map((note) => muted(note)));
    for (const part of document.querySelectorAll("[data-arranging]")) part.hidden = false;
    offer(fields.station, [...positions.keys()]);
    showPositions();
    showScore(before);
  } catch ({ message }) {
    byId("arrange-floor").replaceChildren(html("p", { class: "error" }, message));
  }
}

function change(id, news) {
  const now = open.positions.get(id);
  if (Object.entries(news).every(([name, value]) => now[name] === value)) return;
  arrange(new Map(open.positions).set(id, { ...now, ...news }));
}

const EDITS = {
  choose(id) {
    open.chosen = id;
    showPositions();
  },
  begin: () => open.earlier.push(open.positions),
  move: (id, x, y) => change(id, { x, y }),
  turn: (id) => change(id, { turned: !open.positions.get(id).turned }),
};

/** Positions that a drag only passes through while the last is scored are not scored. */
async function arrange(positions) {
  open.positions = positions;
  showPositions();
  if (isScoring) return;
  isScoring = true;
  byId("view-layout").ariaBusy = "true";
  for (let scored; open && scored !== open.positions; ) {
    const own = open;
    scored = own.positions;
    const answer = await score(own, scored).catch(({ message }) => ({ lanes: [], stops: [], terms: {}, findings: [], trouble: message }));
    if (own === open) showScore(answer);
  }
  [isScoring, byId("view-layout").ariaBusy] = [false, "false"];
}

function showPositions() {
  const { hall, positions, chosen, earlier, first } = open;
  hall.place(positions, chosen);
  [fields.station.value, fields.x.value, fields.y.value] = [chosen, positions.get(chosen).x, positions.get(chosen).y];
  [byId("arrange-back").disabled, byId("arrange-reset").disabled] = [!earlier.length, positions === first];
}

function verdict(now, before) {
  if (now.driven_m_per_h === undefined) return "Lanes do not reach every station.";
  const share = before.driven_m_per_h ? now.driven_m_per_h / before.driven_m_per_h - 1 : 0;
  if (Math.abs(share) < 0.0005) return `Vehicles drive ${number(Math.round(now.driven_m_per_h))} m an hour.`;
  return `Vehicles drive ${(100 * Math.abs(share)).toFixed(1)} % ${share < 0 ? "less" : "more"} than before.`;
}

function showScore(answer) {
  const [now, before] = [answer.terms, open.before.terms];
  const shown = (value, decimals) => (value === undefined ? "none" : number(Number(value.toFixed(decimals))));
  const rows = TERMS.filter(([term]) => term in now || term in before).map(([term, name, decimals]) => [name, shown(before[term], decimals), shown(now[term], decimals)]);
  const [clashes, notes] = [false, true].map((isNote) => answer.findings.filter(({ note }) => note === isNote));
  const counts = [open.before.findings.filter(({ note }) => !note), clashes].map(({ length }) => String(length));
  open.hall.showScore(answer);
  fill(byId("arrange-cost"), [answer.trouble, rows, counts], () =>
    answer.trouble
      ? html("p", { class: "error" }, answer.trouble)
      : [html("p", { class: "lead" }, verdict(now, before)), table(["Figure", "Before", "Now"], [...rows, ["Clashes", ...counts]], { class: "numbers" })],
  );
  fill(byId("arrange-findings"), [answer.findings, answer.trouble], () => [
    ...clashes.map(({ message }) => html("li", {}, message)),
    !clashes.length && html("li", { class: "muted" }, answer.trouble ? "Not known." : "None."),
    ...notes.map(({ message }) => html("li", { class: "muted" }, message)),
  ]);
}

/** Gives the plant's id on the server. */
async function read(asked, body) {
  const { id, faults } = await post("plants", asked, body);
  if (faults) throw new Error(faults.map(({ place, message }) => `${place}: ${message}`).join("\n"));
  return { plant: id };
}

async function download() {
  const text = await post(`arrangements/${open.id}/plant`, {}, { placements: placements(open.positions) });
  const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  html("a", { href, download: "plant.yaml" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function offerExamples() {
  const { examples } = await get("choices");
  byId("arrange-source").append(...examples.map((name) => html("option", { value: name }, name)));
}

/** Coming back from another view keeps what has been moved. */
function show() {
  const asked = Object.fromEntries(query());
  if (openedAt !== null && (!asked.run || openedAt === location.hash)) return;
  if (openedAt === null) acting(offerExamples)();
  openedAt = location.hash;
  openPlant(asked.run ? asked : read({}));
}

function edit(make) {
  EDITS.begin();
  make();
}

const typed = () => form.checkValidity() && edit(() => EDITS.move(open.chosen, fields.x.valueAsNumber, fields.y.valueAsNumber));
for (const field of [fields.x, fields.y]) field.addEventListener("change", typed);
form.addEventListener("submit", (event) => event.preventDefault());
fields.station.addEventListener("change", () => EDITS.choose(fields.station.value));
fields.turn.addEventListener("click", () => edit(() => EDITS.turn(open.chosen)));
byId("arrange-back").addEventListener("click", () => arrange(open.earlier.pop()));
byId("arrange-reset").addEventListener("click", () => edit(() => arrange(open.first)));
byId("arrange-download").addEventListener("click", acting(download));
byId("arrange-source").addEventListener("change", ({ target: { value } }) => value && openPlant(read(value === RUNNING_PLANT ? {} : { example: value })));
byId("arrange-file").addEventListener("change", ({ target }) => {
  const [file] = target.files;
  if (file) openPlant(read({ name: file.name }, file));
  [target.value, byId("arrange-source").value] = ["", ""];
});
addView({ name: "layout", title: "Layout", show, needsTwin: false, allows: (caller) => caller.operator });
