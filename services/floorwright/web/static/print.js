// Work lists and route cards as sheets of paper, with a bar code for each load.

import { get } from "./api.js";
import { byId, figures, html, muted, number, svg, table } from "./dom.js";
import { clock, day, duration, fromInput, midnight, period, setPresent, setZone, toInput } from "./time.js";
import { room } from "./twin.js";
import { addView, query } from "./views.js";
import { due, near, piecesWords, place, quantity, setUp } from "./work_words.js";

const QUIET_MODULES = 10; // the blank on both sides, without which a scanner does not find the code
const form = byId("print-choice");
const { what, station, subject, since, until, today, tomorrow, print: printButton } = form.elements;
let [plant, openedAt, turn] = [null, null, 0];

/** A module is `pixels` wide, and a pixel prints as 0.26 mm. */
function barCode(code, widths, pixels, height) {
  let x = QUIET_MODULES;
  const bars = [...widths].map((digit, n) => {
    x += Number(digit);
    return n % 2 ? "" : `M${x} 0h-${digit}v1h${digit}z`;
  });
  const size = { viewBox: `0 0 ${x + QUIET_MODULES} 1`, width: (x + QUIET_MODULES) * pixels, height, preserveAspectRatio: "none" };
  return svg("svg", { class: "bar-code", ...size, role: "img", "aria-label": `Bar code ${code}` }, svg("path", { d: bars.join("") }));
}

const lines = (first, ...others) => html("div", {}, first, others.filter(Boolean).map((each) => html("small", {}, each)));
const box = () => html("span", { class: "tick-box" });

function workSheet(list, bars, [sinceH, untilH]) {
  const when = untilH === midnight(sinceH, 1) && sinceH === midnight(sinceH) ? day(sinceH) : period(sinceH, untilH);
  const row = (item) => [
    lines(item.status === "STEP_STATUS_RUNNING" ? "Running" : near(item.start_h, sinceH), duration(item.work_h)),
    html("div", {}, html("b", {}, item.load), barCode(item.code, bars[item.code], 1, 30)),
    lines(item.product, item.step, item.tools.join(", ")),
    quantity(item),
    setUp(item),
    due(item),
    place(item),
    box(),
  ];
  return html(
    "section",
    { class: "card sheet" },
    html("h2", {}, `${list.station.station}: work list for ${when}`),
    muted(`${list.plant}, plan ${list.revision}, as of ${clock(list.now_h)}. The tablet has any later plan.`),
    table(["Start", "Load", "Product, step", "Quantity", "Set-up", "Due", "Where now", "Done"], rowsOf(list, sinceH).map(row)),
    list.more > 0 && muted(`${number(list.more)} more steps do not fit on this list. Choose a shorter time.`),
  );
}

const rowsOf = (list, sinceH) => [...list.running.filter((item) => item.end_h > sinceH), ...list.next];

function routeCard({ steps, part_of: partOf }, bars) {
  const [first] = steps;
  const facts = [["Order", first.order], ["Product", first.product], ["Quantity", piecesWords(first.pieces)], ["Due", due(first)]];
  const row = (item) => [
    lines(html("b", {}, item.step), item.tools.join(", ")),
    item.station,
    item.start_h === undefined ? "On hold" : clock(item.start_h),
    duration(item.work_h),
    item.status === "STEP_STATUS_FINISHED" ? "Done" : item.pieces_done ? number(item.pieces_done) : "",
    item.pieces_scrapped ? number(item.pieces_scrapped) : "",
    "",
  ];
  return html(
    "section",
    { class: "card route-card" },
    html("header", {}, html("h2", {}, first.load), barCode(first.code, bars[first.code], 1.5, 52)),
    html("dl", { class: "figures" }, figures(partOf ? [...facts, ["Goes into", partOf]] : facts)),
    table(["Step", "Station", "Start", "Work", "Good", "Scrap", "Name, date"], steps.map(row)),
  );
}

const many = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

async function workSheets(times, asked) {
  const { lists, bars } = await get("work/sheets", { ...asked, station: station.value });
  const [busy, idle] = [true, false].map((has) => lists.filter((list) => rowsOf(list, times[0]).length > 0 === has));
  const none = idle.length ? ` Nothing is planned then on ${idle.map((list) => list.station.station).join(", ")}.` : "";
  return [busy.map((list) => workSheet(list, bars, times)), busy.length ? `${many(busy.length, "work list")}.${none}` : "Nothing is planned then."];
}

async function routeCards(_, asked) {
  const { cards, more, bars } = await get("work/cards", { ...asked, subject: subject.value.trim() });
  const rest = more ? ` ${number(more)} more do not fit; choose a shorter time.` : "";
  return [cards.map((card) => routeCard(card, bars)), cards.length ? `${many(cards.length, "route card")}.${rest}` : "No load begins then."];
}

async function build() {
  for (const label of form.querySelectorAll("[data-for]")) label.hidden = label.dataset.for !== what.value;
  const times = [fromInput(since.value), fromInput(until.value)];
  if (times.includes(null) || times[0] >= times[1]) return [[], 'Give a time "from", and a later one "until".'];
  const asked = { since_h: Math.max(0, times[0]), until_h: Math.max(0, times[1]) };
  return (what.value === "lists" ? workSheets : routeCards)(times, asked);
}

/** With `days`, for the day so many after the plant's present one. */
async function update(days) {
  const own = ++turn;
  printButton.disabled = true;
  const [sheets, words] = await (days === undefined && plant ? build() : open(days ?? 0).then(build)).catch(({ message }) => [[], message]);
  if (own !== turn) return;
  byId("sheets").replaceChildren(...sheets);
  [byId("print-words").textContent, printButton.disabled] = [words, !sheets.length];
}

async function open(days) {
  const isFirst = !plant;
  plant = await get("work");
  setZone(plant);
  setPresent(plant.now_h);
  [since.value, until.value] = [days, days + 1].map((each) => toInput(midnight(plant.now_h, each)));
  if (isFirst) station.append(html("option", { value: "" }, "All"), ...plant.stations.map((name) => html("option", { value: name }, name)));
}

function show() {
  if (openedAt === location.hash) return;
  openedAt = location.hash;
  what.options[1].disabled = Boolean(room.caller.stations);
  if (query().has("cards")) [what.value, subject.value] = ["cards", query().get("cards")];
  update();
}

form.addEventListener("change", () => update());
form.addEventListener("submit", (event) => event.preventDefault());
today.addEventListener("click", () => update(0));
tomorrow.addEventListener("click", () => update(1));
printButton.addEventListener("click", () => print());
addEventListener("hashchange", () => openedAt !== location.hash && (openedAt = null));
addView({ name: "print", title: "Print", show, needsTwin: false, forReporters: true });
