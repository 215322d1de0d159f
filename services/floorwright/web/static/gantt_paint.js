// Paints one frame of a Gantt chart. Its cost follows what is in view, not the size of the plan.

import { hours } from "./dom.js";

export const HEAD = 22;
const FONT = "12px system-ui, sans-serif";
const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(`--${name}`);
const SERIES = Array.from({ length: 7 }, (_, index) => colour(`series-${index}`));
const [INK, MUTED, LINE, ALARM, BLUE] = ["ink", "muted", "line", "alarm", "blue"].map(colour);
const FROZEN = "#c4e2f4";
const TICKS_H = [1 / 60, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8, 12, 24, 48, 96, 168];

/** Where hours and rows lie on the canvas, in CSS pixels. */
export class Frame {
  constructor(sizes) {
    Object.assign(this, sizes);
    this.scale = (this.width - this.left) / this.spanH;
  }

  x = (hour) => this.left + (hour - this.fromH) * this.scale;
  hour = (x) => this.fromH + (x - this.left) / this.scale;
  top = (row) => HEAD + row * this.rowHeight - this.scroll;
  row = (y) => Math.floor((y + this.scroll - HEAD) / this.rowHeight);
}

export function paint(pen, frame, chart) {
  const { width, height, left } = frame;
  pen.font = FONT;
  pen.textBaseline = "middle";
  fillBox(pen, "#fff", 0, 0, width, height);
  const first = Math.max(0, frame.row(HEAD));
  const rows = chart.rows.slice(first, frame.row(height) + 1);
  const ticks = tickHours(frame);
  fillBox(pen, FROZEN, frame.x(chart.nowH), HEAD, chart.frozenH * frame.scale, height);
  for (const tick of ticks) fillBox(pen, LINE, Math.round(frame.x(tick)), HEAD, 1, height);
  rows.forEach((row, index) => paintRow(pen, frame, chart, row, frame.top(first + index)));
  paintMarks(pen, frame, chart);
  fillBox(pen, "#fff", 0, 0, left, height);
  pen.fillStyle = INK;
  pen.textAlign = "right";
  rows.forEach((row, index) => pen.fillText(row.name, left - 6, frame.top(first + index + 0.5)));
  fillBox(pen, "#fff", 0, 0, width, HEAD);
  paintAxis(pen, frame, chart, ticks);
}

function fillBox(pen, paintWith, x, y, width, height) {
  pen.fillStyle = paintWith;
  pen.fillRect(x, y, width, height);
}

function tickHours({ scale, fromH, spanH }) {
  const least = 80 / scale;
  const gap = TICKS_H.find((each) => each >= least) ?? 168 * 2 ** Math.ceil(Math.log2(least / 168));
  const ticks = [];
  for (let count = Math.max(0, Math.ceil(fromH / gap)); count * gap < fromH + spanH; count++) ticks.push(count * gap);
  return ticks;
}

/** Calls `draw` with the clipped pixels of each stretch that is in view and would show. They are in order. */
function eachInView(frame, stretches, draw) {
  let reached = -Infinity;
  for (const stretch of stretches) {
    const [from, to] = [frame.x(stretch.start), frame.x(stretch.end)];
    if (from > frame.width) break;
    if (to < frame.left || (to - from < 1 && to < reached + 1 && !stretch.found)) continue;
    const x = Math.max(from, frame.left - 2);
    reached = to;
    draw(stretch, x, Math.max(1, Math.min(to, frame.width + 2) - x));
  }
}

function paintRow(pen, frame, chart, row, top) {
  const { rowHeight } = frame;
  const barHeight = rowHeight - 8;
  pen.textAlign = "left";
  eachInView(frame, row.planned, (bar, x, width) => {
    pen.globalAlpha = chart.finding && !bar.found ? 0.15 : 1;
    fillBox(pen, SERIES[bar.colour % SERIES.length], x, top + 2, width > 3 ? width - 1 : width, barHeight);
    pen.fillStyle = INK;
    pen.globalAlpha = chart.finding && !bar.found ? 0.3 : 1;
    const label = chart.pins.has(bar.key) ? `▼ ${bar.load}` : bar.load;
    if (width > 7 * label.length + 6) pen.fillText(label, x + 3, top + 3 + barHeight / 2);
    else if (label !== bar.load) pen.fillText("▼", x, top + 3 + barHeight / 2);
  });
  pen.globalAlpha = 1;
  eachInView(frame, row.closed, (_, x, width) => fillBox(pen, "#c9cfd799", x, top, width, rowHeight));
  eachInView(frame, row.actual, (_, x, width) => fillBox(pen, INK, x, top + rowHeight - 5, width > 3 ? width - 1 : width, 3));
  eachInView(frame, row.outages, (_, x, width) => fillBox(pen, hatching(pen), x, top + 2, width, rowHeight - 4));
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

function paintMarks(pen, frame, { nowH, frozenH, selected, dragged }) {
  const now = frame.x(nowH);
  if (frozenH) fillBox(pen, BLUE, frame.x(nowH + frozenH), HEAD, 1, frame.height);
  fillBox(pen, INK, now - 1, HEAD, 2, frame.height);
  Object.assign(pen, { strokeStyle: INK, lineWidth: 2 });
  for (const bar of [selected, dragged].filter(Boolean)) {
    const box = [frame.x(bar.start), frame.top(bar.row) + 1, (bar.end - bar.start) * frame.scale, frame.rowHeight - 6];
    if (bar === dragged) fillBox(pen, "#fffb", ...box);
    pen.strokeRect(...box);
  }
}

function paintAxis(pen, frame, { nowH, frozenH }, ticks) {
  const now = frame.x(nowH);
  fillBox(pen, FROZEN, now, 3, frozenH * frame.scale, HEAD - 3);
  pen.textAlign = "center";
  pen.fillStyle = MUTED;
  for (const tick of ticks) {
    const x = frame.x(tick);
    if (Math.abs(x - now) > 42 && x < frame.width - 24) pen.fillText(hours(tick), x, HEAD / 2);
  }
  if (now < frame.left) return;
  fillBox(pen, INK, now - 18, 3, 36, HEAD - 3);
  pen.fillStyle = "#fff";
  pen.fillText("now", now, HEAD / 2 + 2);
}
