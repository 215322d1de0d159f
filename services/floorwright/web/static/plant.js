// The plant's description: working time, maintenance, stations, routes, crews and tools. Every edit has a preview.

import { CHANGES } from "./changes.js";
import { byId, fill, html, muted, sentence, table } from "./dom.js";
import { editWithPreview } from "./editing.js";
import { Feed } from "./feed.js";
import { build, daysOf, writeLength } from "./forms.js";
import { fieldsFor } from "./plant_forms.js";
import { clock, day, duration, fromInput, toInput } from "./time.js";
import { redraw, room } from "./twin.js";
import { addView, query } from "./views.js";

const SHOWN = 200;
const WEEK = daysOf();
const WORDS = { shifts: "shifts", breaks: "breaks", overtime: "late hours", count: "number", capabilities: "what it can do", batch_capacity: "batch", setup_crew: "setters", alternative_routes: "other routes", x_m: "place", y_m: "place", length_m: "size", width_m: "size" };
const description = new Feed("description", ({ present }) => [present.plant_version, present.revision]);
const search = byId("plant-search");

addView({ name: "plant", title: "Plant", show });

function show() {
  description.update(room);
  const part = query().get("part") in PARTS ? query().get("part") : "time";
  for (const link of byId("plant-parts").children) link.ariaCurrent = link.hash.endsWith(`=${part}`) ? "true" : null;
  search.hidden = part !== "stations" && part !== "routes";
  const key = [part, description.data, description.trouble, search.value, room.caller.operator, day(room.present.now_h)];
  fill(byId("plant-part"), key, () => (description.data ? PARTS[part](description.data) : muted(description.trouble || "Loading…")));
}

const button = (words, onclick, attributes = {}) => room.caller.operator && html("button", { onclick, ...attributes }, words);
const editLink = (kind, entry) => button("Edit", () => edit(kind, entry), { class: "link", "aria-label": `Edit ${entry.id}` });
const head = (title, ...buttons) => html("div", { class: "row" }, html("h2", {}, title), buttons);
const card = (...body) => html("section", { class: "card" }, ...body);
const EDIT = html("span", { class: "unseen" }, "Edit");

function listing(columns, rows, none) {
  const more = rows.length > SHOWN && muted(`${SHOWN} of ${rows.length.toLocaleString("en")} are shown. Search for the others.`);
  return rows.length ? [table([...columns, EDIT.cloneNode(true)], rows.slice(0, SHOWN), { class: "parts" }), more] : muted(none);
}

const found = (entries = []) => entries.filter(({ id }) => id.toLowerCase().includes(search.value.trim().toLowerCase()));

function everyday(kind, title, note) {
  const { start, fields, scenario } = CHANGES[kind];
  const values = start();
  editWithPreview(title, build(values, fields()), () => scenario(structuredClone(values)), { note });
}

const editOf = (what, kind, before, after) => ({ edits: [{ what, before: { [kind]: before }, after: { [kind]: after } }] });

/** With no `entry` it adds one, which may begin `like` another. */
function edit(kind, entry, like = {}) {
  const [noun, edited] = [kind.slice(0, -1), structuredClone(entry ?? like)];
  const fields = build(edited, fieldsFor(kind, description.data, edited, !entry));
  const scenario = () => {
    if (kind === "calendars" && !edited.shifts && entry?.shifts) throw new Error("A calendar with no shift would work around the clock. Keep at least one.");
    if (!entry) return editOf(`${noun} ${edited.id} was added`, kind, [], [edited]);
    const keys = Object.keys({ ...entry, ...edited }).filter((key) => JSON.stringify(entry[key]) !== JSON.stringify(edited[key]));
    if (!keys.length) throw new Error("Nothing has been changed.");
    return editOf(`${noun} ${entry.id} was changed: ${[...new Set(keys.map((key) => WORDS[key] ?? key))].join(", ")}`, kind, [entry], [edited]);
  };
  const removal = entry && (() => editOf(`${noun} ${entry.id} was removed`, kind, [entry], []));
  const note = kind === "products" && entry ? "New times hold for all loads. If steps are added, removed or moved, loads that have begun keep the old route." : "";
  editWithPreview(entry ? sentence(`${noun} ${entry.id}`) : `New ${noun}`, fields, scenario, { removal, note });
}

function daysWords(texts) {
  const days = daysOf(texts);
  const isRun = days.length > 2 && WEEK.indexOf(days.at(-1)) - WEEK.indexOf(days[0]) === days.length - 1;
  return days.length === 7 ? "Every day" : isRun ? `${sentence(days[0])} to ${sentence(days.at(-1))}` : days.map(sentence).join(", ");
}

function calendarCard(plant, calendar) {
  const today = toInput(room.present.now_h).slice(0, 10);
  const coming = (dates) => dates.filter((date) => date >= today).sort().map((date) => day(fromInput(date.slice(0, 10)))).join(", ");
  const words = ({ days, dates, start, end, only }) => (!dates || coming(dates)) && `${dates ? coming(dates) : daysWords(days)}, ${start} to ${end}${only ? `, for ${only.join(", ")}` : ""}`;
  const { shifts = [], breaks = [], overtime = [], holidays = [] } = calendar;
  const users = [...(plant.stations ?? []), ...(plant.crews ?? [])].filter((each) => each.calendar === calendar.id).map(({ id }) => id);
  const lines = [
    ["Shifts", shifts.length ? shifts.filter(({ dates }) => !dates).map(words) : ["Around the clock"]],
    ["Breaks", breaks.map(words)],
    ["Holidays", [coming(holidays)]],
    ["Overtime by date", shifts.filter(({ dates }) => dates).map(words)],
    ...(overtime.length ? [["Late hours for some steps", overtime.map(words)]] : []),
    ["Kept by", [users.join(", ")]],
  ];
  const line = ([name, texts]) => [html("dt", {}, name), html("dd", {}, texts.some(Boolean) ? texts.filter(Boolean).map((text) => html("div", {}, text)) : html("span", { class: "muted" }, "none"))];
  const zone = calendar.time_zone ? ` (${calendar.time_zone})` : "";
  return card(head(`Calendar ${calendar.id}${zone}`, button("Edit", () => edit("calendars", calendar), { "aria-label": `Edit ${calendar.id}` })), html("dl", { class: "summary" }, lines.flatMap(line)));
}

function maintenanceRows({ stations = [] }) {
  const periods = stations.flatMap((station) => (station.maintenance ?? []).map((period) => ({ station, ...period })));
  return periods
    .filter(({ end_h: endH }) => endH > room.present.now_h)
    .sort((one, other) => (one.start_h ?? 0) - (other.start_h ?? 0))
    .map(({ station, only, start_h: startH = 0, end_h: endH }) => [only?.join(", ") ?? station.id, clock(startH), clock(endH), editLink("stations", station)]);
}

function stepWords(step, at) {
  const times = (each) => [each.duration_h !== undefined && duration(each.duration_h), each.per_piece_h && `${writeLength(each.per_piece_h)} a piece`].filter(Boolean).join(" + ");
  return html("span", { class: "step" }, html("b", {}, step.id ?? String(at + 1)), ` ${times(step) || times(step.alternatives?.[0] ?? {})}`, step.settle_h ? `, rests ${duration(step.settle_h)}` : "");
}

const PARTS = {
  time: (plant) => [
    card(
      head(
        `Working time, in ${room.plant.time_zone}`,
        CHANGES.overtime.applies(room.plant) ? button("Add overtime", () => everyday("overtime", "Overtime", "A crew that has a calendar of its own must be chosen too."), { class: "primary" }) : null,
        plant.calendars && button("Add a holiday", () => everyday("holiday", "Holiday")),
        button("Add a calendar", () => edit("calendars", null, { shifts: [{ days: ["mon-fri"], start: "06:00", end: "14:00" }] })),
      ),
      !plant.calendars && muted("Every station works around the clock. Add a calendar, and then give it to the stations."),
    ),
    ...(plant.calendars ?? []).map((calendar) => calendarCard(plant, calendar)),
    card(head("Maintenance", button("Add maintenance", () => everyday("maintenance", "Maintenance"))), listing(["Station", "From", "Until"], maintenanceRows(plant), "None is planned.")),
  ],
  stations: ({ stations }) =>
    card(
      head("Stations", button("Add a station", () => edit("stations", null, { calendar: stations?.[0].calendar }))),
      listing(
        ["Station", "How many", "Can do", "Calendar", "Loads in a batch"],
        found(stations).map((each) => [each.id, String(each.count ?? 1), each.capabilities?.join(", ") ?? "", each.calendar ?? "Around the clock", String(each.batch_capacity ?? (each.batch_size ? "by size" : 1)), editLink("stations", each)]),
        "There is no such station.",
      ),
    ),
  routes: ({ products }) =>
    card(
      head("Products and their routes", button("Add a product", () => edit("products", null, { route: [{}] }))),
      listing(["Product", "Route"], found(products).map((each) => [each.id, html("div", { class: "route" }, each.route.map(stepWords)), editLink("products", each)]), "There is no such product."),
    ),
  means: ({ crews = [], tools = [] }) => [
    card(
      head("Crews", button("Add a crew", () => edit("crews"))),
      listing(["Crew", "People", "Calendar", "Skills"], crews.map((each) => [each.id, String(each.count ?? 1), each.calendar ?? "That of the station", each.skills?.join(", ") ?? "", editLink("crews", each)]), "The plant has no crews, so no step waits for people."),
    ),
    card(
      head("Moulds and other tools", button("Add a tool", () => edit("tools"))),
      listing(["Tool", "How many"], tools.map((each) => [each.id, String(each.count ?? 1), editLink("tools", each)]), "The plant has no tools that loads wait for."),
    ),
  ],
};

search.addEventListener("input", redraw);
