// A Gantt chart of plan against actual. It is a canvas, because 100,000 elements would not pan smoothly.

import { html } from "./dom.js";
import { DUE_TOP, Frame, HEAD, paint, SERIES } from "./gantt_paint.js";
import { isLate, ordered, workH } from "./plan.js";
import { against, clock, duration, elapsed, fromInput, period, toInput, wall } from "./time.js";

const SNAP_PX = 6;
const LONGEST_NAME = 20;
const HELP = "Gantt chart. Arrows pan, plus and minus zoom, Enter selects a step and arrows then move among steps.";
const colours = { order: new Map(), product: new Map() };

/** A name keeps its colour from plan to plan, and in every chart. */
export function colourNumber(kind, name) {
  if (!colours[kind].has(name)) colours[kind].set(name, colours[kind].size % SERIES.length);
  return colours[kind].get(name);
}

const COLOURINGS = {
  order: (bar) => SERIES[colourNumber("order", bar.order.id)],
  product: (bar) => SERIES[colourNumber("product", bar.product)],
  lateness: (bar) => SERIES[isLate(bar.order) ? 1 : 0],
};

/** Sends "select" with a bar or null, and "drag" and "drop" with the bar as it is carried. */
export class Gantt extends EventTarget {
  plan = null;
  rows = [];
  nowH = 0;
  frozenH = 0;
  found = null;
  selected = null;
  dragged = null;
  clashes = [];
  links = [];
  colourOf = COLOURINGS.order;
  mayDrag = () => false;
  #look = { colouring: "order", resources: false, mostHeight: 420 };
  #finding = "";
  #waiting = false;
  #actual = null;
  #pinned = [];

  constructor(parent, viewport) {
    super();
    this.viewport = viewport;
    this.canvas = html("canvas", { tabindex: 0, role: "application", "aria-label": HELP });
    this.spacer = html("div", {}, this.canvas);
    this.scroller = parent.appendChild(html("div", { class: "scroller", hidden: true, onscroll: () => this.repaint() }, this.spacer));
    viewport.charts.push(this);
    new ResizeObserver(() => this.repaint()).observe(parent);
    this.canvas.addEventListener("pointerdown", (event) => this.#press(event));
    this.canvas.addEventListener("pointermove", (event) => event.buttons || (this.canvas.title = describe(this.#barAt(event))));
    this.canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.canvas.addEventListener("keydown", (event) => this.#key(event));
  }

  /** Steps that are as in the plan `like` are pale. */
  setPlan(plan, like = null) {
    [this.plan, this.#actual, this.#pinned, this.clashes] = [plan, null, [], []];
    for (const order of plan?.orders ?? []) colourNumber("order", order.id);
    for (const bar of (like && plan?.bars) ?? []) {
      const before = like.find(bar.load, bar.step);
      bar.pale = before?.station === bar.station && before.start === bar.start;
    }
    this.selected = (this.selected && plan?.find(this.selected.load, this.selected.step)) ?? null;
    this.links = this.selected ? plan.linksOf(this.selected.order) : [];
    this.#layOut();
    if (this.viewport.hiding) this.viewport.hideOffShift();
  }

  setLook(look) {
    if (Object.entries(look).every(([name, value]) => this.#look[name] === value)) return;
    this.colourOf = COLOURINGS[Object.assign(this.#look, look).colouring];
    this.#layOut();
  }

  #layOut() {
    this.rows = this.plan ? [...this.plan.stations, ...(this.#look.resources ? this.plan.resources : [])] : [];
    for (const row of this.rows) row.name = row.id.length > LONGEST_NAME ? `${row.id.slice(0, LONGEST_NAME - 5)}…${row.id.slice(-4)}` : row.id;
    this.rowOf = new Map(this.plan?.stations.map((row) => [row.id, row]));
    this.scroller.hidden = !this.plan;
    this.find(this.#finding);
  }

  setState(state) {
    Object.assign(this, { nowH: state.now_h, frozenH: state.frozen_h });
    if (!this.plan) return;
    for (const bar of this.#pinned) bar.pinned = false;
    this.#pinned = state.pins.flatMap((pin) => this.plan.find(...pin) ?? []);
    for (const bar of this.#pinned) bar.pinned = true;
    // The plan knows only of the stops before it was made.
    for (const { id, down, until_h: untilH } of state.stations) {
      if (this.rowOf.has(id)) this.rowOf.get(id).down = ordered(down ? [{ start: state.now_h, end: untilH ?? Infinity }] : []);
    }
    if (this.#actual !== state.actual) {
      this.#actual = state.actual;
      for (const row of this.plan.stations) row.actual = [];
      for (const [, , station, start, end, running] of state.actual) this.rowOf.get(station)?.actual.push({ start, end, running });
      for (const row of this.plan.stations) ordered(row.actual);
    }
    this.repaint();
  }

  markClashes(steps) {
    this.clashes = steps.flatMap(([load, step]) => this.plan?.find(load, step) ?? []);
    this.repaint();
  }

  /** Shows a step in another place, as a drag does. */
  carry(bar, station, start) {
    this.dragged = { station, row: this.rows.indexOf(this.rowOf.get(station)), start, end: start + workH(bar) };
    this.repaint();
  }

  /** Dims all other steps, and returns these in order of time. A whole name wins over those that only hold it. */
  find(text) {
    this.#finding = text;
    const [wanted, bars] = [text.toLowerCase(), (text && this.plan?.bars) || []];
    const named = (test) => bars.filter(({ load, order, product }) => [load, order.id, product].some((name) => test(name.toLowerCase())));
    let found = named((name) => name === wanted);
    if (!found.length) found = named((name) => name.includes(wanted));
    this.found = text ? new Set(found) : null;
    for (const row of text ? this.rows : []) row.found = row.planned.filter(({ bar }) => this.found.has(bar));
    this.repaint();
    return found.sort((one, other) => one.start - other.start);
  }

  select(bar) {
    [this.selected, this.dragged, this.links] = [bar ?? null, null, bar ? this.plan.linksOf(bar.order) : []];
    this.canvas.classList.toggle("carrying", Boolean(bar && this.mayDrag(bar)));
    this.dispatchEvent(new CustomEvent("select", { detail: this.selected }));
    this.repaint();
  }

  reveal(bar) {
    const { viewport } = this;
    const [start, end] = [viewport.axis(bar.start), viewport.axis(bar.end)];
    if (start < viewport.from || end > viewport.from + viewport.span) viewport.set(start - viewport.span / 3, viewport.span);
    const { rowHeight, height } = this.frame;
    const top = bar.row * rowHeight;
    this.scroller.scrollTop = Math.min(top, Math.max(this.scroller.scrollTop, top + rowHeight + HEAD - height));
    this.select(bar);
  }

  get frame() {
    const [{ mostHeight }, { viewport, rows }] = [this.#look, this];
    const rowHeight = Math.max(21, Math.min(36, Math.floor((mostHeight - HEAD) / rows.length)));
    const left = 14 + 7 * rows.reduce((most, { name }) => Math.max(most, name.length), 4);
    const whole = HEAD + rowHeight * rows.length;
    const { clientWidth: width, scrollTop: scroll } = this.scroller;
    return new Frame({ rowHeight, left, whole, height: Math.min(whole, mostHeight), width, scroll, viewport, from: viewport.from, span: viewport.span });
  }

  repaint() {
    if (this.#waiting) return;
    this.#waiting = true;
    requestAnimationFrame(() => {
      this.#waiting = false;
      const { canvas, frame } = this;
      if (frame.width <= frame.left || !frame.span || !this.plan) return;
      this.spacer.style.height = `${frame.whole}px`;
      this.scroller.style.height = canvas.style.height = `${frame.height}px`;
      const [width, height] = [frame.width, frame.height].map((size) => Math.round(size * devicePixelRatio));
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      const pen = canvas.getContext("2d", { alpha: false });
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
      paint(pen, frame, this);
      Object.assign(canvas.dataset, { steps: this.plan.bars.length, rows: this.rows.length });
    });
  }

  /** A due date stands for the last step of its order, and the one that has the least time in hand. */
  #barAt({ offsetX, offsetY }) {
    const { frame } = this;
    if (offsetY < DUE_TOP || offsetX < frame.left || !this.plan) return undefined;
    const [hour, fromH, toH] = [0, -SNAP_PX, SNAP_PX].map((by) => frame.hour(offsetX + by));
    const row = offsetY < HEAD ? this.plan.dues : (this.rows[frame.row(offsetY)]?.planned ?? []);
    const near = row.filter(({ start, end }) => start <= toH && end >= fromH);
    if (offsetY < HEAD) return near.flatMap(({ order }) => order.bars).reduce((last, bar) => (last?.end > bar.end ? last : bar), undefined);
    const depth = (offsetY - frame.top(frame.row(offsetY)) - 2) / (frame.rowHeight - 7);
    const under = near.filter(({ start, end }) => start <= hour && hour <= end);
    return (under.find(({ slot, slots }) => slot === Math.floor(depth * slots)) ?? under[0] ?? near[0])?.bar;
  }

  // A full plan leaves no gap to pan by, so a drag moves a step only once it has been selected.
  #press(down) {
    const { canvas, frame } = this;
    const bar = this.#barAt(down);
    const carrying = bar && bar === this.selected && frame.row(down.offsetY) === bar.row && this.mayDrag(bar);
    const gesture = new AbortController();
    let moved = false;
    const move = ({ clientX, clientY, offsetY }) => {
      moved ||= Math.hypot(clientX - down.clientX, clientY - down.clientY) > 4;
      if (!moved) return;
      const by = clientX - down.clientX;
      if (!carrying) return this.viewport.set(frame.from - by / frame.scale, frame.span);
      const { stations } = this.plan;
      const row = stations[Math.min(stations.length - 1, Math.max(0, frame.row(offsetY)))];
      this.carry(bar, row.id, snap(frame.x(bar.start) + by, frame, row.planned, bar));
      this.viewport.set(frame.from, frame.span);
      this.dispatchEvent(new CustomEvent("drag", { detail: this.dragged }));
    };
    const end = ({ type }) => {
      gesture.abort();
      const same = bar && this.plan?.find(bar.load, bar.step); // a new revision may have come meanwhile
      if (type === "pointercancel" ? carrying : !moved) this.select(same);
      else if (carrying && this.selected) this.dispatchEvent(new CustomEvent("drop", { detail: this.dragged }));
    };
    canvas.setPointerCapture(down.pointerId);
    for (const [type, listener] of [["pointermove", move], ["pointerup", end], ["pointercancel", end]]) {
      canvas.addEventListener(type, listener, { signal: gesture.signal });
    }
  }

  #wheel(event) {
    const { frame, viewport } = this;
    if (event.ctrlKey || event.metaKey) viewport.zoom(1.003 ** event.deltaY, frame.place(event.offsetX));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) viewport.set(frame.from + event.deltaX / frame.scale, frame.span);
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
    else if (event.key === "Enter") this.#goTo(this.#nearest(0, 1, Math.max(this.nowH, viewport.hour(viewport.from))));
    else if (selected && across) this.#goTo(this.#nearest(selected.row + across, across, selected.start));
    else if (selected && along) this.#goTo(this.rows[selected.row].planned[this.rows[selected.row].planned.indexOf(selected) + along]);
    else if (along) viewport.set(viewport.from + (along * viewport.span) / 8, viewport.span);
    else return;
    event.preventDefault();
  }

  #goTo(bar) {
    if (bar) this.reveal(bar);
  }

  #nearest(row, direction, hour) {
    const { stations } = this.plan;
    while (stations[row]?.planned.length === 0) row += direction;
    const bars = stations[row]?.planned;
    return bars?.find(({ end }) => end > hour) ?? bars?.at(-1);
  }
}

/** To the edge of a neighbour if one is near, and otherwise to a round time of day: nobody means 12:23. */
function snap(x, frame, neighbours, bar) {
  const edges = neighbours.flatMap((other) => (other.load === bar.load && other.step === bar.step ? [other.start] : [other.end, other.start - workH(bar)]));
  const off = (edge) => Math.abs(frame.x(edge) - x);
  const near = edges.filter((edge) => off(edge) < SNAP_PX);
  if (near.length) return near.reduce((best, edge) => (off(edge) < off(best) ? edge : best));
  const [hour, grid] = [frame.hour(x), [1, 5, 15].find((minutes) => (minutes / 60) * frame.scale >= 2) ?? 60];
  const past = wall(hour).getUTCMinutes() % grid;
  return Math.max(0, fromInput(toInput(hour)) + ((past < grid / 2 ? 0 : grid) - past) / 60);
}

/** A step's duration is its working time: one that pauses over a weekend takes no longer for that. */
export function describe(bar) {
  if (!bar) return "";
  const { load, order, product, step, station, start, end, setup, slots, settleH } = bar;
  const pausedH = end - start - workH(bar);
  const parts = [
    `${duration(workH(bar))} of work`,
    pausedH > 1e-4 && `paused for ${elapsed(pausedH)}`,
    setup && `set-up ${duration(setup.workH)}`,
    slots > 1 && `in a batch of ${slots} loads`,
    settleH && `then it rests for ${elapsed(settleH)}`,
  ];
  const due = order.dueH === null ? "" : ` ${order.id} is due ${clock(order.dueH)}, and planned ${against(order.finishH, order.dueH)}.`;
  return `Load ${load} of order ${order.id}, step ${step} on ${station} (${product}): ${period(start, end)}; ${parts.filter(Boolean).join(", ")}.${due}`;
}
