// The fields of each part of the plant's description. `plant` has the lists of it that can be edited.

const ids = (entries = []) => entries.map(({ id }) => id);
const name = (isNew) => ({ key: "id", label: "Name", type: "text", required: true, readonly: !isNew });
const calendar = (plant, none) => ({ key: "calendar", label: "Calendar", type: "select", options: [["", none], ...ids(plant.calendars)] });
const capabilities = (plant) => [...new Set(plant.stations?.flatMap((station) => station.capabilities ?? []))];
const TIMES = [
  { key: "start", label: "From", type: "time", required: true },
  { key: "end", label: "Until", type: "time", required: true },
];
const LENGTHS = [
  { key: "duration_h", label: "For a load", type: "length" },
  { key: "per_piece_h", label: "For a piece", type: "length" },
  { key: "setup_h", label: "Set-up", type: "length" },
];

export const stationNames = ({ id, count }) => (count ? Array.from({ length: count }, (_, at) => `${id}-${at + 1}`) : [id]);

function calendarFields(plant, entry) {
  const keeps = (each) => each.calendar === entry.id;
  const only = { key: "only", label: "Only for", type: "list", hint: "All, or choose…", options: [...(plant.stations ?? []).filter(keeps).flatMap(stationNames), ...ids(plant.crews?.filter(keeps))] };
  const weekly = (key, label, noun, start, end) => ({
    key, label, noun, type: "rows", where: (shift) => !shift.dates, fresh: () => ({ days: ["mon-fri"], start, end }),
    fields: [{ key: "days", label: "Days", type: "days" }, ...TIMES, only],
  });
  const dated = (key, label, noun) => ({
    key, label, noun, type: "rows", where: (shift) => shift.dates, fresh: () => ({ start: "06:00", end: "14:00" }),
    fields: [{ key: "dates", label: "Dates", type: "list", dates: true, required: true }, ...TIMES, only],
  });
  const has = (key) => entry[key]?.some((shift) => shift.dates);
  return [
    weekly("shifts", "Shifts", "shift", "06:00", "14:00"),
    weekly("breaks", "Breaks", "break", "12:00", "12:30"),
    { key: "holidays", label: "Holidays", type: "list", dates: true },
    dated("shifts", "Overtime by date", "overtime"),
    has("breaks") && dated("breaks", "Closed by date", "closing"),
    weekly("overtime", "Late hours, for steps that may run into them", "late hours", "16:00", "18:00"),
    has("overtime") && dated("overtime", "Late hours by date", "late hours by date"),
  ];
}

const stationFields = (plant, entry) => [
  { key: "count", label: "How many", type: "number", hint: "1" },
  calendar(plant, "Around the clock"),
  { key: "batch_capacity", label: "Loads in a batch", type: "number", hint: "1" },
  plant.crews && { key: "setup_crew", label: "Set up by", type: "select", options: [["", "Nobody"], ...ids(plant.crews)] },
  { key: "capabilities", label: "Can do", type: "list", suggestions: capabilities(plant) },
  {
    key: "maintenance", label: "Maintenance", noun: "maintenance", type: "rows",
    fields: [
      { key: "start_h", label: "From", type: "instant", required: entry.maintenance?.every((period) => period.start_h) ?? true },
      { key: "end_h", label: "Until", type: "instant", required: true },
      entry.count && { key: "only", label: "Only for", type: "list", hint: "All, or choose…", options: stationNames(entry) },
    ],
  },
  { label: "Place and size", more: [["x_m", "x (m)"], ["y_m", "y (m)"], ["length_m", "Length (m)"], ["width_m", "Width (m)"]].map(([key, label]) => ({ key, label, type: "number", min: false, step: "any" })) },
];

function routeField(plant) {
  const stations = [...new Set(plant.stations?.flatMap((station) => [station.id, ...stationNames(station)]))];
  const crews = [...new Set([...ids(plant.crews), ...(plant.crews ?? []).flatMap(({ skills }) => skills ?? [])])];
  const more = [
    { key: "attendance", label: "At the end of a shift", type: "select", means: { ATTENDANCE_PAUSABLE: "" }, options: [["", "It pauses"], ["ATTENDANCE_UNINTERRUPTED", "It must be done"], ["ATTENDANCE_UNATTENDED", "It runs on"]] },
    { key: "overtime", label: "May use late hours", type: "check" },
    { key: "family", label: "Set-up family", type: "text", hint: "the product" },
    { key: "max_wait_h", label: "Longest wait after it", type: "length" },
    crews.length && { key: "crew", label: "Crew", type: "select", options: [["", "None"], ...crews] },
    crews.length && { key: "crew_size", label: "People", type: "number", hint: "1" },
    { key: "after", label: "Follows, if not the step above", type: "list" },
    { key: "alternatives", label: "Stations by name, in place of a capability", noun: "station", type: "rows", fields: [{ key: "station", label: "Station", type: "select", options: stations }, ...LENGTHS.map((field) => ({ ...field, hint: "as the step" }))] },
  ];
  const fields = [
    { key: "id", label: "Step", type: "text", hint: "its number" },
    { key: "capability", label: "Capability", type: "text", hint: "as the step", suggestions: capabilities(plant) },
    ...LENGTHS,
    { key: "settle_h", label: "Rest after", type: "length" },
    { label: "More", more, open: (step) => Boolean(step.alternatives || step.after) },
  ];
  return { key: "route", label: "Route", noun: "step", type: "rows", sortable: true, fields };
}

const productFields = (plant, entry) => [
  routeField(plant),
  plant.tools && {
    key: "tools", label: "Tools that a load holds", noun: "tool", type: "rows",
    fields: [
      { key: "tool", label: "Tool", type: "select", options: ids(plant.tools) },
      { key: "first_step", label: "From step", type: "text", hint: "the first", suggestions: () => ids(entry.route) },
      { key: "last_step", label: "To step", type: "text", hint: "the last", suggestions: () => ids(entry.route) },
    ],
  },
  entry.alternative_routes && { key: "alternative_routes", label: "Other routes", noun: "route", type: "rows", fields: [name(true), routeField(plant)] },
];

const howMany = { key: "count", label: "How many", type: "number", hint: "1" };
const FIELDS = {
  calendars: calendarFields,
  stations: stationFields,
  products: productFields,
  crews: (plant) => [howMany, calendar(plant, "That of the station"), { key: "skills", label: "Skills", type: "list" }],
  tools: () => [howMany],
};

export const fieldsFor = (kind, plant, entry, isNew) => [name(isNew), ...FIELDS[kind](plant, entry)];
