// Paints one frame of a Gantt chart. Its cost follows the pixels in view, not the size of the plan.

import { count } from "./dom.js";
import { axisMarks } from "./gantt_axis.js";
import { countInView, paintDense } from "./gantt_dense.js";
import { firstWhere, isLate } from "./plan.js";
import { clock } from "./time.js";

const [TIER, DUE_BAND] = [17, 14];
export const HEAD = 2 * TIER + DUE_BAND;
export const DUE_TOP = 2 * TIER;
const [SLIVER, DIAMOND_GAP] = [4, 8];
const MOST_BARS = 2500; // that are drawn one by one
const MOST_LINKS = 400;
const FONT = "12px system-ui, sans-serif";
const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`);
export const SERIES = Array.from({ length: 7 }, (_, index) => colour(`series-${index}`));
const [INK, MUTED, LINE, ALARM, BLUE] = ["ink", "muted", "line", "alarm", "blue"].map(colour);
const [FROZEN, CLOSED, SETUP, DIM] = ["#c4e2f4", "#e9ecef", "#7b8794", "#dfe3e8"];

/** Where hours and rows lie on the canvas, in CSS pixels. */
export class Frame {
  constructor(sizes) {
    Object.assign(this, sizes);
    this.scale = (this.width - this.left) / this.span;
  }

  place = (x) => this.from + (x - this.left) / this.scale;
  x = (hour) => this.left + (this.viewport.axis(hour) - this.from) * this.scale;
  hour = (x) => this.viewport.hour(this.place(x));
  top = (row) => HEAD + row * this.rowHeight - this.scroll;
  row = (y) => Math.floor((y + this.scroll - HEAD) / this.rowHeight);
}

export function paint(pen, frame, chart) {
  const { width, height, left, rowHeight } = frame;
  Object.assign(pen, { font: FONT, textBaseline: "middle" });
  fillBox(pen, "#fff", 0, 0, width, height);
  const first = Math.max(0, frame.row(HEAD));
  const rows = chart.rows.slice(first, frame.row(height) + 1).map((row, index) => [row, frame.top(first + index)]);
  const marks = axisMarks(frame);
  paintClosed(pen, frame, rows);
  const now = frame.x(chart.nowH);
  fillBox(pen, FROZEN, now, HEAD, frame.x(chart.nowH + chart.frozenH) - now, height);
  for (const { x } of marks.lower) fillBox(pen, "#0000000f", Math.round(x), HEAD, 1, height);
  for (const { x } of marks.upper) fillBox(pen, "#aab3bd", Math.round(x), HEAD, 1, height);
  for (const [row, top] of rows) paintRow(pen, frame, chart, row, top, countInView(frame, row.planned) > Math.max(width / 16, MOST_BARS / rows.length));
  paintMarks(pen, frame, chart);
  fillBox(pen, "#fff", 0, 0, left, height);
  pen.textAlign = "right";
  rows.forEach(([row, top], index) => {
    pen.fillStyle = row.group === "Stations" ? INK : MUTED;
    pen.fillText(row.name, left - 6, top + rowHeight / 2);
    if (first + index && chart.rows[first + index - 1].group !== row.group) fillBox(pen, MUTED, 0, top, width, 1);
  });
  const below = chart.rows.length - 1 - frame.row(height - rowHeight / 2);
  if (below > 0) paintFlag(pen, MUTED, width, width, height - DUE_BAND - 1, `Scroll for ${count(below, "more row")} ▼`);
  fillBox(pen, "#fff", 0, 0, width, HEAD);
  paintHead(pen, frame, chart, marks);
}

function fillBox(pen, paintWith, x, y, width, height) {
  pen.fillStyle = paintWith;
  pen.fillRect(x, y, width, height);
}

/** Calls `draw` with each stretch in view and its clipped pixels. Slivers that touch are drawn as one. */
function inView(frame, stretches, draw) {
  const [fromH, toH] = [frame.hour(frame.left - 2), frame.hour(frame.width)];
  for (let at = firstWhere(stretches, ({ reach }) => reach >= fromH); stretches[at]?.start <= toH; at++) {
    const stretch = stretches[at];
    if (stretch.end < fromH) continue;
    const from = Math.max(frame.x(stretch.start), frame.left - 2);
    let to = Math.min(frame.x(stretch.end), frame.width + 2);
    if (to - from < SLIVER / 2 && !(stretch.slots > 1)) {
      const [limitH, pixelH] = [frame.hour(from + SLIVER), 1 / frame.scale];
      let endH = stretch.end;
      while (stretches[at + 1]?.end <= limitH && stretches[at + 1].start < endH + pixelH) endH = Math.max(endH, stretches[++at].end);
      to = frame.x(endH);
    }
    draw(stretch, from, to);
  }
}

function fillSpan(pen, paintWith, from, to, top, height, gap = 0) {
  const x = Math.round(from);
  fillBox(pen, paintWith, x, top, Math.max(1, Math.round(to) - x - (to - from > SLIVER ? gap : 0)), height);
}

/** Rows that follow each other and have one calendar are shaded together. */
function paintClosed(pen, frame, rows) {
  for (let first = 0, end = 1; first < rows.length; first = end++) {
    const [{ closed }, top] = rows[first];
    while (rows[end]?.[0].closed === closed) end++;
    inView(frame, closed, (_, from, to) => to - from >= 1 && fillSpan(pen, CLOSED, from, to, top, (end - first) * frame.rowHeight));
  }
}

/** Where it pauses, a thin line joins its parts. Returns the widest part. */
function fillWithPauses(pen, frame, paintWith, { pauses }, from, to, top, height) {
  let [since, widest] = [from, [from, from]];
  const part = (until, gap) => {
    if (until > since || since === from) fillSpan(pen, paintWith, since, until, top, height, gap);
    if (until - since > widest[1] - widest[0]) widest = [since, until];
  };
  for (const { start, end } of (to - from > SLIVER && pauses) || []) {
    const [stops, resumes] = [start, end].map((hour) => Math.min(to, Math.max(from, frame.x(hour))));
    if (resumes - stops < 1) continue;
    if (stops > since) part(stops, 0);
    fillSpan(pen, paintWith, stops, resumes, Math.round(top + height / 2 - 1), Math.min(2, height));
    since = resumes;
  }
  part(to, 1);
  return widest;
}

function paintRow(pen, frame, chart, row, rowTop, isDense) {
  const [top, tall, labels] = [rowTop + 2, frame.rowHeight - 7, []];
  const isDim = (bar) => chart.found && !chart.found.has(bar);
  inView(frame, isDense ? [] : row.setups, (setup, from, to) => {
    pen.globalAlpha = setup.bar.pale ? 0.3 : 1;
    if (to - from >= 1) fillWithPauses(pen, frame, isDim(setup.bar) ? DIM : SETUP, setup, from, to, top + Math.round(tall / 4), Math.round(tall / 2));
  });
  pen.globalAlpha = 1;
  const paintBar = (stretch, from, to) => {
    const { bar, slot, slots } = stretch;
    const [y, height] = [top + (slot * tall) / slots, tall / slots];
    pen.globalAlpha = bar.pale ? 0.3 : 1;
    const [since, until] = fillWithPauses(pen, frame, isDim(bar) ? DIM : chart.colourOf(bar), stretch, from, to, y, height);
    pen.globalAlpha = 1;
    if (isDim(bar) || to - from <= SLIVER) return;
    if (isLate(bar.order) && !slot) fillSpan(pen, ALARM, since, until, top, 2, 1);
    const isBatch = slots > 1 && stretch === bar;
    if (isBatch && slot === slots - 1) Object.assign(pen, { strokeStyle: INK, lineWidth: 1 }).strokeRect(Math.round(from) + 0.5, top + 0.5, Math.round(to - from) - 2, tall - 1);
    if (slots === 1 || (isBatch && !slot)) labels.push([bar.pinned && stretch === bar ? "▼ " : "", isBatch ? `${slots} loads` : bar.load, since, until]);
  };
  if (isDense) paintDense(pen, frame, row, top, tall, (bar) => (isDim(bar) ? DIM : chart.colourOf(bar)), [frame.viewport.hidden, chart.colourOf, chart.found]);
  else inView(frame, row.planned, paintBar);
  if (chart.found) inView(frame, row.found, paintBar); // which a sliver of other steps may stand for
  inView(frame, row.actual, ({ running }, from, to) => fillSpan(pen, INK, from, running ? Math.max(from + 2, Math.min(to, frame.x(chart.nowH))) : to, top + tall + 1, 3, 1));
  for (const stops of [row.outages, row.down]) inView(frame, stops, (_, from, to) => fillSpan(pen, hatching(pen), from, to, top, tall + 3));
  Object.assign(pen, { fillStyle: INK, textAlign: "left" });
  for (const [pin, name, from, to] of labels) {
    const label = to - from > 30 && to - from > pen.measureText(pin + name).width + 7 ? pin + name : pin;
    if (label) pen.fillText(label, from + 3, top + tall / 2 + 1);
  }
}

let hatch;

function hatching(pen) {
  if (!hatch) {
    const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
    const small = tile.getContext("2d");
    Object.assign(small, { strokeStyle: ALARM, lineWidth: 1.5 });
    small.stroke(new Path2D("M-1 9L9 -1M-1 1L1 -1M7 9L9 7"));
    hatch = pen.createPattern(tile, "repeat");
  }
  return hatch;
}

function paintMarks(pen, frame, { nowH, frozenH, selected, dragged, clashes, links }) {
  if (frozenH) fillBox(pen, BLUE, frame.x(nowH + frozenH), HEAD, 1, frame.height);
  fillBox(pen, INK, frame.x(nowH) - 1, HEAD, 2, frame.height);
  const box = (bar) => [frame.x(bar.start), frame.top(bar.row) + 1, frame.x(bar.end) - frame.x(bar.start), frame.rowHeight - 5];
  if (selected) paintOrder(pen, frame, selected, links);
  Object.assign(pen, { strokeStyle: ALARM, lineWidth: 3 });
  for (const bar of clashes) if (bar !== selected) pen.strokeRect(...box(bar));
  Object.assign(pen, { strokeStyle: INK, lineWidth: 2 });
  if (selected) pen.strokeRect(...box(selected));
  if (!dragged) return;
  fillBox(pen, "#fffb", ...box(dragged));
  pen.strokeStyle = clashes.length ? ALARM : INK;
  pen.setLineDash([5, 3]);
  pen.strokeRect(...box(dragged));
  pen.setLineDash([]);
}

/** The links of the selected load are dark, and those of the order's other loads faint. */
function paintOrder(pen, frame, { load, order }, links) {
  const middle = ({ row }) => frame.top(row) + (frame.rowHeight - 3) / 2;
  for (const [from, to] of links) {
    const isOwn = from.load === load || to.load === load;
    if (!isOwn && links.length > MOST_LINKS) continue;
    Object.assign(pen, { strokeStyle: isOwn ? INK : "#1f293340", fillStyle: isOwn ? INK : "#1f293340", lineWidth: isOwn ? 1.5 : 1 });
    const [x1, y1, x2, y2] = [frame.x(from.end), middle(from), frame.x(to.start), middle(to)];
    pen.stroke(new Path2D(`M${x1} ${y1}L${x2} ${y2}`));
    pen.fill(new Path2D(`M${x2 + 4} ${y2}l-6 -3.5v7z`));
  }
  if (order.dueH === null) return;
  Object.assign(pen, { strokeStyle: isLate(order) ? ALARM : BLUE, lineWidth: 2 }).setLineDash([6, 3]);
  pen.stroke(new Path2D(`M${frame.x(order.dueH)} ${HEAD}V${frame.height}`));
  pen.setLineDash([]);
}

const firstAfter = (stretches, hour) => stretches[firstWhere(stretches, ({ start }) => start >= hour)];

function paintFlag(pen, paintWith, x, right, top, words, left = 0) {
  const size = pen.measureText(words).width + 10;
  const from = Math.min(right - size, Math.max(left, x - size / 2));
  fillBox(pen, paintWith, from, top, size, DUE_BAND + 1);
  Object.assign(pen, { fillStyle: "#fff", textAlign: "left" }).fillText(words, from + 5, top + DUE_BAND / 2 + 1);
}

function paintHead(pen, frame, { nowH, plan, selected }, { upper, lower }) {
  const { left, width } = frame;
  pen.textAlign = "left";
  upper.forEach(({ x, words }, at) => {
    const [from, to] = [Math.max(x, left), Math.min(upper[at + 1]?.x ?? width, width)];
    if (x >= left) fillBox(pen, "#aab3bd", Math.round(x), 2, 1, HEAD - 2);
    const fitting = [words, words.slice(0, 6).trim(), words.slice(0, 3)].find((each) => to - from > 6.6 * each.length + 6);
    if (fitting) Object.assign(pen, { fillStyle: INK }).fillText(fitting, from + 4, TIER / 2 + 1);
  });
  for (const { x, words } of lower) {
    if (x >= left) fillBox(pen, LINE, Math.round(x), TIER + 3, 1, HEAD - TIER - 3);
    if (x >= left && x < width - 7 * words.length) Object.assign(pen, { fillStyle: MUTED }).fillText(words, x + 4, 1.5 * TIER);
  }
  const y = DUE_TOP + DUE_BAND / 2;
  const diamonds = (paintWith, dues) => {
    const toH = frame.hour(width);
    for (let x = left, due; (due = firstAfter(dues, frame.hour(x - 0.5)))?.start <= toH; x += DIAMOND_GAP) {
      x = Math.max(x, frame.x(due.start));
      Object.assign(pen, { fillStyle: paintWith }).fill(new Path2D(`M${x} ${y - 5}l5 5l-5 5l-5 -5z`));
    }
  };
  if (plan.dues.length) Object.assign(pen, { fillStyle: MUTED, textAlign: "right" }).fillText("Due", left - 6, y);
  diamonds("#8fa3b5", plan.dues);
  diamonds(ALARM, plan.lateDues);
  const flag = (paintWith, x, words) => paintFlag(pen, paintWith, x, width, DUE_TOP - 1, words, left);
  const [now, order] = [frame.x(nowH), selected?.order];
  if (now >= left && now <= width) flag(INK, now, "now");
  if (order && order.dueH !== null) {
    const x = frame.x(order.dueH);
    flag(isLate(order) ? ALARM : BLUE, x, `${x < left ? "◀ " : ""}${order.id} due ${clock(order.dueH)}${x > width ? " ▶" : ""}`);
  }
  fillBox(pen, LINE, left, HEAD - 1, width, 1);
}
