// The time axis of a Gantt chart: days over times of day, or months over days, by the plant's clocks.

import { day, hourAt, midnight, timeOfDay, wall } from "./time.js";

const MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720];
const [DAY_PX, TIME_PX] = [78, 46];
const MONTH = new Intl.DateTimeFormat("en-GB", { month: "short", year: "numeric", timeZone: "UTC" });

/** `upper` has the beginning of each day or month, and `lower` the ticks. Each mark has an x and its words. */
export function axisMarks(frame) {
  const [fromH, toH] = [frame.hour(frame.left), frame.hour(frame.width)];
  const dayPx = (24 * (frame.width - frame.left)) / (toH - fromH);
  const { upper, lower, room } = dayPx >= DAY_PX ? hoursOfDays(frame, fromH, toH) : daysOfMonths(dayPx, fromH, toH);
  // A day that is hidden whole begins where the next does.
  const placed = (marks) => marks.map(([hour, words]) => ({ x: frame.x(hour), words })).filter(({ x }, at, all) => !(all[at + 1]?.x < x + 1));
  const ticks = [];
  for (const mark of placed(lower)) if (!(mark.x < ticks.at(-1)?.x + room)) ticks.push(mark);
  return { upper: placed(upper), lower: ticks };
}

function hoursOfDays(frame, fromH, toH) {
  const gap = MINUTES.find((minutes) => (minutes / 60) * frame.scale >= TIME_PX) ?? 1440;
  const [upper, lower] = [[], []];
  for (let dayH = midnight(fromH); dayH < toH; dayH = midnight(dayH, 1)) {
    upper.push([dayH, day(dayH)]);
    const dayMs = Math.floor(wall(dayH) / 86_400_000) * 86_400_000;
    for (let minute = 0; minute < 1440 && gap < 1440; minute += gap) {
      const hour = hourAt(dayMs + minute * 60_000);
      if (hour >= fromH && hour <= toH && frame.x(hour + 1 / 120) > frame.x(hour)) lower.push([hour, timeOfDay(hour)]);
    }
  }
  return { upper, lower, room: TIME_PX - 8 };
}

function daysOfMonths(dayPx, fromH, toH) {
  const [first, upper, lower] = [wall(fromH), [], []];
  for (let month = first.getUTCMonth(); !(upper.at(-1)?.[0] > toH); month++) {
    const firstMs = Date.UTC(first.getUTCFullYear(), month);
    upper.push([hourAt(firstMs), MONTH.format(firstMs)]);
  }
  const daily = dayPx >= 24;
  const gap = daily ? 1 : 7 * 2 ** Math.max(0, Math.ceil(Math.log2(30 / (7 * dayPx))));
  const sinceMonday = (Math.floor(first / 86_400_000) + 3) % gap; // 1970 began on a Thursday
  for (let dayH = midnight(fromH, -sinceMonday); dayH < toH && dayPx > 1; dayH = midnight(dayH, gap)) {
    lower.push([dayH, day(dayH).split(" ").slice(dayPx * gap >= 46 ? 0 : 1, 2).join(" ")]);
  }
  return { upper, lower, room: 20 };
}
