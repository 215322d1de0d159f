// The everyday changes of a plant: for each, its fields, and the scenario that it comes to.

import { book, isOpen } from "./order_book.js";
import { day, fromInput, midnight, period, toInput } from "./time.js";
import { room } from "./twin.js";

const tomorrow = () => toInput(midnight(room.present.now_h, 1)).slice(0, 10);
const nextHour = (by = 0) => fromInput(`${toInput(room.present.now_h + 1 + by).slice(0, 13)}:00`);
const listed = (names) => new Intl.ListFormat("en-GB").format(names);

/** Only what it adds, so that it goes together with any other edit of the same entries. */
function addition(what, kind, entries) {
  return { edits: [{ what, before: { [kind]: entries.map(({ id }) => ({ id })) }, after: { [kind]: entries } }] };
}

/** From the first date to the last, both included. */
function datesOf({ date, last = date }) {
  if (last < date) throw new Error("The last day is before the first.");
  const dates = [];
  for (let at = Date.parse(date); at <= Date.parse(last); at += 86_400_000) dates.push(new Date(at).toISOString().slice(0, 10));
  if (dates.length > 366) throw new Error("Give at most a year at a time.");
  return [dates, dates.length > 1 ? `${day(fromInput(date))} to ${day(fromInput(last))}` : day(fromInput(date))];
}

function checkPeriod({ start_h: startH, end_h: endH }) {
  if (endH <= startH) throw new Error("The end is not after the start.");
}

const DAYS = [
  { key: "date", label: "Day", type: "date", required: true },
  { key: "last", label: "Last day, if several", type: "date" },
];
const PERIOD = [
  { key: "start_h", label: "From", type: "instant", required: true },
  { key: "end_h", label: "Until", type: "instant", required: true },
];
const stationField = () => ({ key: "station", label: "Station", type: "select", options: room.plant.stations });

export const CHANGES = {
  outage: {
    name: "a station stops",
    start: () => ({ start_h: Math.max(room.present.now_h, fromInput(toInput(room.present.now_h))), end_h: nextHour(23) }),
    fields: () => [stationField(), ...PERIOD],
    scenario: (outage) => checkPeriod(outage) ?? { outages: [{ ...outage, start_h: Math.max(0, outage.start_h) }] },
  },
  overtime: {
    name: "overtime is worked",
    applies: (plant) => plant.shift_workers.length,
    start() {
      const [hour, minute] = room.plant.shift_end.split(":");
      const [start, end] = [0, 2].map((more) => `${String((Number(hour) + more) % 24).padStart(2, "0")}:${minute}`);
      return { date: tomorrow(), start, end };
    },
    fields: () => [
      ...DAYS,
      { key: "start", label: "From", type: "time", required: true },
      { key: "end", label: "Until", type: "time", required: true },
      { key: "only", label: "Stations and crews", type: "list", hint: "All, or choose…", options: room.plant.shift_workers.map(([name]) => name) },
    ],
    scenario({ start, end, only, ...days }) {
      const [[dates, words], calendars] = [datesOf(days), new Map()];
      for (const [name, id] of room.plant.shift_workers.filter(([each]) => only?.includes(each) ?? true)) calendars.set(id, [...(calendars.get(id) ?? []), name]);
      const entries = [...calendars].map(([id, names]) => ({ id, shifts: [{ dates, start, end, ...(only ? { only: names } : {}) }] }));
      return addition(`overtime on ${words}, ${start} to ${end}, for ${only ? listed(only) : "all"}`, "calendars", entries);
    },
  },
  holiday: {
    name: "a day is a holiday",
    applies: (plant) => plant.calendars.length,
    start: () => ({ date: tomorrow() }),
    fields: () => [...DAYS, room.plant.calendars.length > 1 && { key: "calendar", label: "Calendar", type: "select", options: [["", "All"], ...room.plant.calendars] }],
    scenario({ calendar, ...days }) {
      const [holidays, words] = datesOf(days);
      return addition(`holiday on ${words}${calendar ? ` in calendar ${calendar}` : ""}`, "calendars", (calendar ? [calendar] : room.plant.calendars).map((id) => ({ id, holidays })));
    },
  },
  maintenance: {
    name: "a station is serviced",
    start: () => ({ start_h: nextHour(23), end_h: nextHour(27) }),
    fields: () => [stationField(), ...PERIOD],
    scenario({ station, ...times }) {
      checkPeriod(times);
      const id = room.plant.entries[room.plant.stations.indexOf(station)];
      const maintenance = [{ ...times, ...(id === station ? {} : { only: [station] }) }];
      return addition(`maintenance of ${station}, ${period(times.start_h, times.end_h)}`, "stations", [{ id, maintenance }]);
    },
  },
  order: {
    name: "an order is added",
    applies: (plant) => plant.products.length,
    start: () => ({ quantity: 5, due_h: nextHour(7 * 24 - 1) }),
    fields: () => [
      { key: "product", label: "Product", type: "select", options: room.plant.products },
      { key: "quantity", label: "Quantity", type: "number", required: true },
      { key: "due_h", label: "Due", type: "instant" },
    ],
    scenario: (order) => ({ orders: [{ id: unusedOrder(), ...order }] }),
  },
  cancel: {
    name: "an order is cancelled",
    start: () => ({}),
    fields: () => [{ key: "order", label: "Order", type: "text", required: true, suggestions: () => (book.orders ?? []).filter(isOpen).map(({ id }) => id) }],
    scenario: ({ order }) => ({ cancelled_orders: [order] }),
  },
  vehicles: {
    name: "the fleet changes",
    applies: (plant) => plant.counts_vehicles,
    start: () => ({ extra_vehicles: 1 }),
    fields: () => [{ key: "extra_vehicles", label: "More vehicles", type: "number", min: -1000, required: true }],
    scenario: (capacity) => ({ capacity }),
  },
};

/** Not that of an order in the plant, nor of one that a scenario may have got earlier. */
function unusedOrder() {
  const taken = new Set(book.orders?.map(({ id }) => id));
  let name;
  do name = `extra-${1000 + Math.floor(9000 * Math.random())}`;
  while (taken.has(name));
  return name;
}
