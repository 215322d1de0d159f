// Brings a drawing of the floor to life: colours its places, and moves markers over it.

import { fill, svg } from "./dom.js";

const RADIUS = 11;
const WIDE = 3.5; // as in drawings/floor.py
const LETTER = 0.31; // half the width of a letter, as a share of its height

export class Floor {
  #names;
  #queues = svg("g");
  #places = new Map();
  #markers = new Map();

  constructor(drawing) {
    this.drawing = drawing;
    // A wide floor is drawn larger on the screen than a square one, and its markers would be too.
    const [, , width, height] = drawing.getAttribute("viewBox").split(" ").map(Number);
    [this.isWide, this.size] = [width > WIDE * height, width > WIDE * height ? 0.6 : 1];
    this.#names = [...drawing.querySelectorAll("text.name")].map((text) => {
      const [x, y, size] = ["x", "y", "font-size"].map((name) => Number(text.getAttribute(name)));
      return { x, y: y - 0.35 * size, across: LETTER * size * text.textContent.length, down: 0.78 * size };
    });
    drawing.append(this.#queues);
    for (const shape of drawing.querySelectorAll("[data-place]")) {
      this.#places.set(shape.dataset.place, { shape, base: shape.getAttribute("class"), look: "", words: "" });
    }
  }

  /** `looks` maps a place's name to its extra classes and its tooltip. Other places are plain. */
  mark(looks) {
    for (const [name, place] of this.#places) {
      const [look, words] = looks.get(name) ?? ["", ""];
      if (look === place.look && words === place.words) continue;
      Object.assign(place, { look, words });
      place.shape.setAttribute("class", `${place.base} ${look}`);
      place.shape.firstChild.textContent = words ? `${name}: ${words}` : name;
    }
  }

  /** `counts` has, by a station's name, how many loads wait there. */
  queue(counts) {
    const badge = ([name, count]) => {
      const [x, y, width] = ["x", "y", "width"].map((each) => Number(this.#places.get(name).shape.getAttribute(each)));
      const transform = `translate(${x + width - 12 * this.size} ${y - 3}) scale(${this.size})`;
      return svg("g", { class: "queue", transform }, svg("circle", { r: 11 }), svg("text", { class: "name", y: 5 }, String(count)));
    };
    fill(this.#queues, counts, () => counts.filter(([name]) => this.#places.has(name)).map(badge));
  }

  /** A vehicle at a station stands on its name, so it is drawn just below, and beside any that is there already. */
  #clearOfNames(x, y, label, taken) {
    const radius = (RADIUS + 2) * this.size;
    const [across, down] = [Math.max(radius, LETTER * 22 * this.size * label.length), label ? 3 * radius : radius];
    const isOn = (name) => Math.abs(x - name.x) < name.across + across && y + down > name.y - name.down && y - radius < name.y + name.down;
    for (let tries = 0; tries < 20; tries++) {
      const covered = this.#names.find(isOn);
      if (covered) y = covered.y + covered.down + radius + 0.1;
      else if (taken.some((other) => Math.hypot(x - other.x, y - other.y) < radius)) x += 1.5 * radius;
      else break;
    }
    taken.push({ x, y });
    return [x, y];
  }

  /** Each marker has an id, x and y in metres, a look, a label and a tooltip. */
  place(markers) {
    const [left, top] = this.drawing.dataset.origin.split(" ").map(Number);
    const scale = Number(this.drawing.dataset.scale);
    const [gone, taken] = [new Set(this.#markers.keys()), []];
    for (const { id, x, y, look, label, words } of markers) {
      gone.delete(id);
      const marker = this.#markers.get(id) ?? this.#add(id);
      marker.setAttribute("class", `agv ${look}`);
      const [across, down] = this.#clearOfNames(left + x * scale, top - y * scale, label, taken);
      marker.style.transform = `translate(${across}px, ${down}px) scale(${this.size})`;
      marker.firstChild.textContent = words;
      marker.lastChild.textContent = label;
    }
    for (const id of gone) {
      this.#markers.get(id).remove();
      this.#markers.delete(id);
    }
  }

  #add(id) {
    const marker = svg("g", {}, svg("title"), svg("circle", { r: RADIUS }), svg("text", { class: "name", y: 32 }));
    this.drawing.insertBefore(marker, this.drawing.querySelector(":scope > text.name")); // under the names, while it glides past
    this.#markers.set(id, marker);
    return marker;
  }
}
