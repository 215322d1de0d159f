// A Gantt chart of plan against actual. It is a canvas, because 12,000 elements would not pan smoothly.

import { hours, html } from "./dom.js";
import { Frame, HEAD, paint } from "./gantt_paint.js";
import { clock } from "./time.js";
import { stepKey } from "./twin.js";

const MOST_HEIGHT = 380;
const SNAP_PX = 6;
const LONGEST_NAME = 20;
const HELP = "Gantt chart. Arrows pan, plus and minus zoom, Enter selects a step and arrows then move among steps.";
const byStart = (one, other) => one.start - other.start;

/** The stretch of time in view. Charts that share one pan and zoom together. */
export class Viewport {
  fromH = 0;
  spanH = 0;
  following = true;
  charts = [];

  set(fromH, spanH, following = false) {
    Object.assign(this, { fromH, spanH, following });
    for (const chart of this.charts) chart.repaint();
  }

  zoom(factor, aroundH = this.fromH + this.spanH / 2) {
    const spanH = Math.min(1e6, Math.max(0.05, this.spanH * factor));
    this.set(aroundH - ((aroundH - this.fromH) * spanH) / this.spanH, spanH, this.following);
  }

  follow(nowH) {
    this.set(Math.max(-0.02 * this.spanH, nowH - this.spanH / 4), this.spanH, true);
  }
}

/** Sends "select" with a bar or null, and "drag" and "drop" with the bar as it is carried. */
export class Gantt extends EventTarget {
  rows = [];
  bars = new Map();
  pins = new Set();
  nowH = 0;
  frozenH = 0;
  finding = "";
  selected = null;
  dragged = null;
  clashes = [];
  mayDrag = () => false;
  #colours = new Map();
  #waiting = false;
  #actual = null;

  constructor(parent, viewport) {
    super();
    this.viewport = viewport;
    this.canvas = html("canvas", { tabindex: 0, role: "application", "aria-label": HELP });
    this.spacer = html("div", {}, this.canvas);
    this.scroller = parent.appendChild(html("div", { class: "scroller", onscroll: () => this.repaint() }, this.spacer));
    viewport.charts.push(this);
    new ResizeObserver(() => this.repaint()).observe(parent);
    this.canvas.addEventListener("pointerdown", (event) => this.#press(event));
    this.canvas.addEventListener("pointermove", (event) => (this.canvas.title = describe(this.#barAt(event))));
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.canvas.addEventListener("keydown", (event) => this.#key(event));
  }

  /** Orders keep their colours from plan to plan, and take those of the chart `like`. What is as there is pale. */
  setPlan(stations, plan, like = this) {
    const [calendars, closed] = [new Map(plan?.calendars), new Map(plan?.closed)];
    this.rows = stations.map((id, row) => ({
      id,
      row,
      name: id.length > LONGEST_NAME ? `${id.slice(0, LONGEST_NAME - 1)}…` : id,
      closed: (closed.get(calendars.get(id)) ?? []).map(([start, end]) => ({ start, end })),
      planned: [],
      actual: [],
      outages: [],
      down: [],
    }));
    this.rowOf = new Map(this.rows.map((row) => [row.id, row]));
    [this.bars, this.#actual] = [new Map(), null];
    for (const [load, step, station, start, end, order] of plan?.steps ?? []) {
      if (!like.#colours.has(order)) like.#colours.set(order, like.#colours.size);
      const [key, { row, planned }] = [stepKey(load, step), this.rowOf.get(station)];
      const bar = { key, load, step, station, start, end, order, row, colour: like.#colours.get(order) };
      const before = like !== this && like.bars.get(key);
      bar.pale = before?.station === station && before.start === start;
      planned.push(bar);
      this.bars.set(key, bar);
    }
    for (const [station, start, end] of plan?.outages ?? []) this.rowOf.get(station).outages.push({ start, end: end ?? Infinity });
    for (const row of this.rows) [row.planned, row.outages].forEach((stretches) => stretches.sort(byStart));
    this.selected = this.bars.get(this.selected?.key) ?? null;
    this.find(this.finding);
  }

  setState(state) {
    Object.assign(this, { nowH: state.now_h, frozenH: state.frozen_h, pins: new Set(state.pins.map((pin) => stepKey(...pin))) });
    // The plan knows only of the stops before it was made.
    for (const { id, down, until_h: untilH } of state.stations) {
      if (this.rowOf.has(id)) this.rowOf.get(id).down = down ? [{ start: state.now_h, end: untilH ?? Infinity }] : [];
    }
    if (this.#actual !== state.actual) {
      this.#actual = state.actual;
      for (const row of this.rows) row.actual = [];
      for (const [, , station, start, end, running] of state.actual) this.rowOf.get(station).actual.push({ start, end, running });
      for (const row of this.rows) row.actual.sort(byStart);
    }
    this.repaint();
  }

  /** Each order in the plan, and the number of its colour. */
  get colours() {
    return [...new Map([...this.bars.values()].map(({ order, colour }) => [order, colour]))];
  }

  markClashes(keys) {
    this.clashes = keys;
    this.repaint();
  }

  /** Shows a step in another place, as a drag does; or with null, none. */
  carry(bar, station, start) {
    this.dragged = bar && { ...bar, station, row: this.rowOf.get(station).row, start, end: start + bar.end - bar.start };
    this.repaint();
  }

  /** Dims all other steps, and returns these in order of time. A whole name wins over those that only hold it. */
  find(text) {
    this.finding = text;
    const [wanted, bars] = [text.toLowerCase(), [...this.bars.values()]];
    const named = (test) => (text ? bars.filter(({ load, order }) => test(load.toLowerCase()) || test(order.toLowerCase())) : []);
    let found = named((name) => name === wanted);
    if (!found.length) found = named((name) => name.includes(wanted));
    for (const bar of bars) bar.found = false;
    for (const bar of found) bar.found = true;
    this.repaint();
    return found.sort(byStart);
  }

  select(bar) {
    [this.selected, this.dragged] = [bar ?? null, null];
    this.canvas.classList.toggle("carrying", Boolean(bar && this.mayDrag(bar)));
    this.dispatchEvent(new CustomEvent("select", { detail: this.selected }));
    this.repaint();
  }

  reveal(bar) {
    const { fromH, spanH } = this.viewport;
    if (bar.start < fromH || bar.end > fromH + spanH) this.viewport.set(bar.start - spanH / 3, spanH);
    const { rowHeight, height } = this.frame;
    const top = bar.row * rowHeight;
    this.scroller.scrollTop = Math.min(top, Math.max(this.scroller.scrollTop, top + rowHeight + HEAD - height));
    this.select(bar);
  }

  get frame() {
    const rowHeight = Math.max(21, Math.min(36, Math.floor(351 / this.rows.length)));
    const left = 14 + 7.5 * this.rows.reduce((most, { name }) => Math.max(most, name.length), 2);
    const whole = HEAD + rowHeight * this.rows.length;
    const { clientWidth: width, scrollTop: scroll } = this.scroller;
    const { fromH, spanH } = this.viewport;
    return new Frame({ rowHeight, left, whole, height: Math.min(whole, MOST_HEIGHT), width, scroll, fromH, spanH });
  }

  repaint() {
    if (this.#waiting) return;
    this.#waiting = true;
    requestAnimationFrame(() => {
      this.#waiting = false;
      const { canvas, frame } = this;
      if (frame.width <= frame.left || !frame.spanH) return;
      this.spacer.style.height = `${frame.whole}px`;
      this.scroller.style.height = canvas.style.height = `${frame.height}px`;
      const [width, height] = [frame.width, frame.height].map((size) => Math.round(size * devicePixelRatio));
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      const pen = canvas.getContext("2d", { alpha: false });
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      paint(pen, frame, this);
      canvas.dataset.steps = this.bars.size;
    });
  }

  #barAt({ offsetX, offsetY }) {
    const { frame } = this;
    if (offsetY < HEAD || offsetX < frame.left) return undefined;
    const hour = frame.hour(offsetX);
    const bars = this.rows[frame.row(offsetY)]?.planned ?? [];
    const near = bars.find(({ start, end }) => start - SNAP_PX / frame.scale <= hour && hour <= end + SNAP_PX / frame.scale);
    return bars.find(({ start, end }) => start <= hour && hour <= end) ?? near;
  }

  // A full plan leaves no gap to pan by, so a drag moves a step only once it has been selected.
  #press(down) {
    const { canvas, frame } = this;
    const bar = this.#barAt(down);
    const carrying = bar && bar.key === this.selected?.key && this.mayDrag(bar);
    const gesture = new AbortController();
    let moved = false;
    const move = ({ clientX, clientY, offsetY }) => {
      moved ||= Math.hypot(clientX - down.clientX, clientY - down.clientY) > 4;
      if (!moved) return;
      const byH = (clientX - down.clientX) / frame.scale;
      if (!carrying) return this.viewport.set(frame.fromH - byH, frame.spanH);
      const row = Math.min(this.rows.length - 1, Math.max(0, frame.row(offsetY)));
      this.carry(bar, this.rows[row].id, snap(bar.start + byH, frame, this.rows[row].planned, bar));
      this.viewport.set(frame.fromH, frame.spanH);
      this.dispatchEvent(new CustomEvent("drag", { detail: this.dragged }));
    };
    const end = ({ type }) => {
      gesture.abort();
      if (type === "pointercancel" && carrying) this.select(bar);
      else if (type === "pointerup" && !moved) this.select(bar);
      else if (carrying) this.dispatchEvent(new CustomEvent("drop", { detail: this.dragged }));
    };
    canvas.setPointerCapture(down.pointerId);
    for (const [type, listener] of [["pointermove", move], ["pointerup", end], ["pointercancel", end]]) {
      canvas.addEventListener(type, listener, { signal: gesture.signal });
    }
  }

  #wheel(event) {
    const { frame, viewport } = this;
    if (event.ctrlKey || event.metaKey) viewport.zoom(1.003 ** event.deltaY, frame.hour(event.offsetX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) viewport.set(frame.fromH + event.deltaX / frame.scale, frame.spanH);
    else return;
    event.preventDefault();
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { viewport, selected } = this;
    const along = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const across = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const factor = { "+": 0.7, "=": 0.7, "-": 1 / 0.7 }[event.key];
    if (factor) viewport.zoom(factor);
    else if (event.key === "Escape") this.select(null);
    else if (event.key === "Enter") this.#goTo(this.#nearest(0, 1, Math.max(this.nowH, viewport.fromH)));
    else if (selected && across) this.#goTo(this.#nearest(selected.row + across, across, selected.start));
    else if (selected && along) this.#goTo(this.rows[selected.row].planned[this.rows[selected.row].planned.indexOf(selected) + along]);
    else if (along) viewport.set(viewport.fromH + (along * viewport.spanH) / 8, viewport.spanH);
    else return;
    event.preventDefault();
  }

  #goTo(bar) {
    if (bar) this.reveal(bar);
  }

  #nearest(row, direction, hour) {
    while (this.rows[row]?.planned.length === 0) row += direction;
    const bars = this.rows[row]?.planned;
    return bars?.find(({ end }) => end > hour) ?? bars?.at(-1);
  }
}

/** To the edge of a neighbour if one is near, and otherwise to a round time: nobody means 12.3847 h. */
function snap(startH, { scale }, neighbours, bar) {
  const edges = neighbours.flatMap((other) => (other.key === bar.key ? [other.start] : [other.end, other.start - (bar.end - bar.start)]));
  const near = edges.filter((edge) => Math.abs(edge - startH) * scale < SNAP_PX);
  if (near.length) return near.reduce((best, edge) => (Math.abs(edge - startH) < Math.abs(best - startH) ? edge : best));
  const gridH = [0.01, 0.05, 0.25].find((each) => each * scale >= 2) ?? 1;
  return Math.max(0, Math.round(startH / gridH) * gridH);
}

export const describe = (bar) =>
  bar ? `Load ${bar.load} of order ${bar.order}, step ${bar.step} on ${bar.station}: ${hours(bar.start)} to ${hours(bar.end)}, from ${clock(bar.start)}` : "";
