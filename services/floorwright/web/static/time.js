// Dates and times of day in the plant's zone, whatever that of the device. The services count hours from the plant's start.

const [MINUTE_MS, HOUR_MS, DAY_MS] = [60_000, 3_600_000, 86_400_000];
const QUARTER_MS = 15 * MINUTE_MS; // no zone changes its clocks inside a quarter of an hour
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const offsets = new Map();
let [startMs, presentH, fields] = [0, 0, null];

export function setZone({ start_ms: start, time_zone: timeZone }) {
  const parts = Object.fromEntries(["year", "month", "day", "hour", "minute"].map((name) => [name, "numeric"]));
  [startMs, fields] = [start, new Intl.DateTimeFormat("en", { ...parts, hourCycle: "h23", timeZone })];
  offsets.clear();
}

/** A date in the year of this hour is written without its year. */
export const setPresent = (hour) => (presentH = hour);

function offsetMs(instantMs) {
  const quarter = Math.floor(instantMs / QUARTER_MS) * QUARTER_MS;
  if (!offsets.has(quarter)) {
    const [month, date, year, hour, minute] = fields.format(quarter).match(/\d+/g).map(Number);
    offsets.set(quarter, Date.UTC(year, month - 1, date, hour, minute) - quarter);
  }
  return offsets.get(quarter);
}

/** What the plant's clocks show at this hour, to the minute, in the UTC fields of a Date. */
export function wall(hour) {
  const instantMs = Math.round((startMs + hour * HOUR_MS) / MINUTE_MS) * MINUTE_MS;
  return new Date(instantMs + offsetMs(instantMs));
}

/** The reverse. A time that comes twice is the first, and one that the clocks skip is as much later. */
export function hourAt(wallMs) {
  const [before, after] = [-DAY_MS, DAY_MS].map((by) => wallMs - offsetMs(wallMs + by));
  const instantMs = [before, after].find((each) => each + offsetMs(each) === wallMs) ?? before;
  return (instantMs - startMs) / HOUR_MS;
}

/** "Mon 4 Jan" */
export function day(hour) {
  const date = wall(hour);
  const year = date.getUTCFullYear() === wall(presentH).getUTCFullYear() ? "" : ` ${date.getUTCFullYear()}`;
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`;
}

/** "14:30" */
export const timeOfDay = (hour) => toInput(hour).slice(-5);

/** "Mon 4 Jan 14:30" */
export const clock = (hour) => `${day(hour)} ${timeOfDay(hour)}`;

/** "Mon 4 Jan 14:30 to 16:00", with the second day only if it is another. */
export const period = (fromH, toH) => `${clock(fromH)} to ${day(fromH) === day(toH) ? timeOfDay(toH) : clock(toH)}`;

/** The hour at which this hour's day begins, or the day so many `days` later. */
export const midnight = (hour, days = 0) => hourAt((Math.floor(wall(hour) / DAY_MS) + days) * DAY_MS);

/** For <input type="datetime-local">. Its first ten characters are for type="date". */
export const toInput = (hour) => wall(hour).toISOString().slice(0, -8);

/** From either kind of input; null if it is empty. */
export const fromInput = (text) => (text ? hourAt(Date.parse(text.includes("T") ? `${text}Z` : text)) : null);

/** An hour as an instant for a request, and back. */
export const instant = (hour) => new Date(startMs + hour * HOUR_MS).toISOString();
export const hourOf = (instantMs) => (instantMs - startMs) / HOUR_MS;

/** An amount of work: "45 s", "20 min", "1 h 30 min", "120 h". It has no days, as a working day is not 24 h. */
export function duration(hours) {
  const [seconds, minutes] = [Math.round(hours * 3600), Math.round(hours * 60)];
  if (seconds < 60) return seconds ? `${seconds} s` : "0 min";
  if (minutes < 60) return `${minutes} min`;
  if (hours >= 48) return `${Math.round(hours).toLocaleString("en")} h`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/** Time on the clock, such as lateness: as `duration`, but "3 d 4 h" from a day on. */
export function elapsed(hours) {
  const whole = Math.round(hours);
  return whole < 24 ? duration(hours) : `${Math.floor(whole / 24)} d${whole % 24 ? ` ${whole % 24} h` : ""}`;
}

/** "2 h late" or "2 h early", for a finish and its due time. */
export const against = (finishH, dueH) => (finishH > dueH ? `${elapsed(finishH - dueH)} late` : finishH < dueH ? `${elapsed(dueH - finishH)} early` : "just in time");

const INSTANT = /\b(at|until|from|before|since|present,|give at least) (-?\d[\d,]*(?:\.\d+)?) h\b|^(\d+(?:\.\d+)?) h(?= has passed)/g;

/** The services' own sentences name an instant by its hour, as in "is down until 38 h". */
export const dated = (words) =>
  !fields ? words : words.replace(INSTANT, (_, lead, hour, first) => (first ? clock(Number(first)) : `${lead === "at" ? "on" : lead} ${clock(Number(hour.replaceAll(",", "")))}`));
