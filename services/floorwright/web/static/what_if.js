// The form in which one everyday change is chosen and filled in.

import { CHANGES } from "./changes.js";
import { acting, html } from "./dom.js";
import { build } from "./forms.js";
import { updateBook } from "./order_book.js";

export class WhatIfForm {
  #kind = html("select", { name: "kind", onchange: () => this.#choose() });
  #place = html("div", { class: "what-if-fields" });
  #plant = null;
  #values = {};

  /** `work` is given the scenario. */
  constructor(form, verb, work) {
    const kind = html("label", { class: "field" }, html("span", {}, "What if"), this.#kind);
    this.button = html("button", {}, verb);
    form.append(html("fieldset", { class: "row ends operator" }, kind, this.#place, this.button));
    form.addEventListener("submit", acting(() => work(CHANGES[this.#kind.value].scenario(structuredClone(this.#values)))));
  }

  update(room) {
    if (this.#kind.value === "cancel" || this.#kind.value === "order") updateBook(room);
    if (this.#plant === room.plant) return;
    const [chosen, kinds] = [this.#kind.value, Object.entries(CHANGES).filter(([, { applies }]) => applies?.(room.plant) ?? true)];
    this.#plant = room.plant;
    this.#kind.replaceChildren(...kinds.map(([value, { name }]) => html("option", { value, selected: value === chosen }, name)));
    this.#choose();
  }

  #choose() {
    const { start, fields } = CHANGES[this.#kind.value];
    this.#place.replaceChildren(build((this.#values = start()), fields()));
  }
}
