// A hall whose stations can be dragged, drawn in metres with y pointing north.

import { svg } from "./dom.js";

const MARGIN = 0.04;
const LETTER = 0.6;
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const rect = ({ x, y, length, width }, attributes, ...children) =>
  svg("rect", { x: x - length / 2, y: -y - width / 2, width: length, height: width, ...attributes }, ...children);

export class Hall {
  #layers = { lanes: svg("g"), flows: svg("g"), marks: svg("g", { class: "marks" }) };
  #shapes = new Map();

  /** `on` has `choose(id)`, `begin()` before a change, `move(id, x, y)` and `turn(id)`. */
  constructor({ ground, stations, flows }, on) {
    Object.assign(this, { stations, flows, on });
    const span = (axis, size) => [...ground, ...stations].flatMap((box) => [box[axis] - box[size] / 2, box[axis] + box[size] / 2]);
    const [xs, ys] = [span("x", "length"), span("y", "width")];
    const extent = Math.max(Math.max(...xs) - Math.min(...xs), Math.max(...ys) - Math.min(...ys));
    const hasWalls = ground.some(({ layer }) => layer === "hall");
    const margin = extent * MARGIN * (hasWalls ? 0.6 : 2);
    const room = hasWalls ? margin : Math.max(margin, (0.6 * extent - Math.max(...ys) + Math.min(...ys)) / 2); // to move stations into
    this.bounds = { west: Math.min(...xs) - margin, east: Math.max(...xs) + margin, south: Math.min(...ys) - room, north: Math.max(...ys) + room };
    [this.unit, this.gridM] = [extent / 70, extent > 20 ? 0.5 : 0.1];
    const { west, east, south, north } = this.bounds;
    const frame = { class: "hall-plan", viewBox: `${west} ${-north} ${east - west} ${north - south + 2 * this.unit}`, role: "group", "aria-label": "The hall" };
    const areas = ground.flatMap((box) => [rect(box, { class: box.layer }, svg("title", {}, box.label)), this.#areaName(box)]);
    const { lanes, flows: flowLayer, marks } = this.#layers;
    this.drawing = svg("svg", frame, areas, lanes, flowLayer, stations.map((station) => this.#add(station)), marks, this.#scaleBar(extent));
  }

  #areaName({ x, y, length, label }) {
    return label && LETTER * this.unit * label.length < length ? this.#text(x, y, label) : null;
  }

  #text(x, y, words, size = this.unit) {
    return svg("text", { class: "name", x, y: -y + 0.35 * size, "font-size": size }, words);
  }

  #scaleBar(extent) {
    const [lengthM, x, y] = [10 ** Math.floor(Math.log10(extent / 4)), this.bounds.west + this.unit, this.unit - this.bounds.south];
    const bar = svg("path", { class: "scale", d: `M${x} ${y - this.unit / 2}V${y}h${lengthM}v${-this.unit / 2}` });
    return svg("g", {}, bar, svg("text", { x: x + lengthM + this.unit / 2, y, "font-size": this.unit }, `${lengthM} m`));
  }

  #add({ id, length, width, layer }) {
    const size = Math.max(0.8 * this.unit, Math.min(1.2 * this.unit, length / (LETTER * id.length)));
    const shape = svg("g", { class: "movable", tabindex: 0, role: "button", "data-station": id }, rect({ x: 0, y: 0, length, width }, { class: layer }), this.#text(0, 0, id, size));
    shape.addEventListener("focus", () => this.on.choose(id));
    shape.addEventListener("pointerdown", (event) => this.#drag(id, shape, event));
    shape.addEventListener("keydown", (event) => this.#press(id, event));
    this.#shapes.set(id, shape);
    return shape;
  }

  #moveTo(id, x, y) {
    const { west, east, south, north } = this.bounds;
    const within = (value, low, high) => Number(Math.min(high, Math.max(low, value)).toFixed(3));
    this.on.move(id, within(x, west, east), within(y, south, north));
  }

  /** It moves by whole steps of the grid, so a station that was in line with others can be put back in line. */
  #drag(id, shape, down) {
    const metres = ({ clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(this.drawing.getScreenCTM().inverse());
    const [from, { x, y }, stop] = [metres(down), this.positions.get(id), new AbortController()];
    let hasBegun = false;
    const follow = (event) => {
      const to = metres(event);
      const [across, up] = [to.x - from.x, from.y - to.y].map((way) => Math.round(way / this.gridM) * this.gridM);
      if (!hasBegun && !across && !up) return;
      if (!hasBegun) this.on.begin();
      hasBegun = true;
      this.#moveTo(id, x + across, y + up);
    };
    shape.setPointerCapture(down.pointerId);
    shape.addEventListener("pointermove", follow, { signal: stop.signal });
    shape.addEventListener("lostpointercapture", () => stop.abort(), { signal: stop.signal });
    this.on.choose(id);
  }

  #press(id, event) {
    const [way, { x, y }] = [KEYS[event.key], this.positions.get(id)];
    if ((!way && event.key.toLowerCase() !== "r") || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (!event.repeat) this.on.begin();
    const stepM = event.shiftKey ? 0.1 : this.gridM;
    if (way) this.#moveTo(id, x + way[0] * stepM, y + way[1] * stepM);
    else this.on.turn(id);
  }

  /** `positions` has x, y and `turned` by station. */
  place(positions, chosen) {
    this.positions = positions;
    for (const [id, { x, y, turned }] of positions) {
      const shape = this.#shapes.get(id);
      shape.setAttribute("transform", `translate(${x} ${-y})`);
      shape.setAttribute("aria-pressed", id === chosen);
      shape.firstChild.setAttribute("transform", turned ? "rotate(90)" : "");
    }
    const heaviest = Math.max(...this.flows.map(([, , weight]) => weight));
    const line = ([one, other, weight]) => {
      const [from, to] = [one, other].map((id) => positions.get(id));
      return svg("path", { class: "flow", d: `M${from.x} ${-from.y}L${to.x} ${-to.y}`, "stroke-width": 1 + (11 * weight) / heaviest });
    };
    this.#layers.flows.replaceChildren(...this.flows.filter(([one, other]) => one === chosen || other === chosen).map(line));
  }

  showScore({ lanes, stops, terms, findings }) {
    const arrow = ([[x1, y1], [x2, y2]]) => {
      const turn = `translate(${(x1 + x2) / 2} ${-(y1 + y2) / 2}) rotate(${(Math.atan2(y1 - y2, x2 - x1) * 180) / Math.PI}) scale(${this.unit / 3})`;
      return Math.hypot(x2 - x1, y2 - y1) > 2 * this.unit && svg("path", { class: "arrow", d: "M-1 -1L1 0L-1 1z", transform: turn });
    };
    const path = svg("path", { class: "lanes", d: lanes.map(([[x1, y1], [x2, y2]]) => `M${x1} ${-y1}L${x2} ${-y2}`).join("") });
    const swept = svg("path", { class: "swept", d: path.getAttribute("d"), "stroke-width": terms.vehicle_width_m ?? 0 });
    const places = stops.flatMap((box) => [rect(box, { class: box.layer }), box.label && this.#text(box.x, box.y, box.label, 0.7 * box.width)]);
    this.#layers.lanes.replaceChildren(...[swept, path, ...lanes.filter(([, , oneWay]) => oneWay).map(arrow), ...places].filter(Boolean));
    const clashes = findings.filter(({ note }) => !note);
    const clashing = new Set(clashes.flatMap(({ stations }) => stations));
    for (const [id, shape] of this.#shapes) shape.firstChild.classList.toggle("clashing", clashing.has(id));
    const taken = [];
    const mark = ({ x, y }, index) => {
      if (x === null) return null;
      const isOnName = [...this.positions.values()].some((each) => Math.abs(each.x - x) < 3 * this.unit && Math.abs(each.y - y) < 1.3 * this.unit);
      const at = { x, y: y + (isOnName ? 1.8 * this.unit : 0) };
      while (taken.some((other) => Math.hypot(other.x - at.x, other.y - at.y) < 1.4 * this.unit)) at.x += 1.5 * this.unit;
      taken.push(at);
      return svg("g", {}, svg("circle", { cx: at.x, cy: -at.y, r: 0.7 * this.unit }), this.#text(at.x, at.y, String(index + 1), 0.9 * this.unit));
    };
    this.#layers.marks.replaceChildren(...clashes.map(mark).filter(Boolean));
  }
}
