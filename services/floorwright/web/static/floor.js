// Brings a drawing of the floor to life: colours its places, and moves markers over it.

import { svg } from "./dom.js";

export class Floor {
  #places = new Map();
  #markers = new Map();

  constructor(drawing) {
    this.drawing = drawing;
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

  /** Each marker has an id, x and y in metres, a look, a label and a tooltip. */
  place(markers) {
    const [left, top] = this.drawing.dataset.origin.split(" ").map(Number);
    const scale = Number(this.drawing.dataset.scale);
    const gone = new Set(this.#markers.keys());
    for (const { id, x, y, look, label, words } of markers) {
      gone.delete(id);
      const marker = this.#markers.get(id) ?? this.#add(id);
      marker.setAttribute("class", `agv ${look}`);
      marker.style.transform = `translate(${left + x * scale}px, ${top - y * scale}px)`;
      marker.firstChild.textContent = words;
      marker.lastChild.textContent = label;
    }
    for (const id of gone) {
      this.#markers.get(id).remove();
      this.#markers.delete(id);
    }
  }

  #add(id) {
    const marker = svg("g", {}, svg("title"), svg("circle", { r: 11 }), svg("text", { class: "name", y: -17 }));
    this.#markers.set(id, this.drawing.appendChild(marker));
    return marker;
  }
}
