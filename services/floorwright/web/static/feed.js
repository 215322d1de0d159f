// Keeps one answer of the server up to date, for as long as a view asks for it.

import { get } from "./api.js";
import { redraw } from "./twin.js";

const RETRY_MS = 3000;

export class Feed {
  data = null;
  trouble = "";
  /** Rises with each answer. */
  version = 0;
  #key = null;
  #restsUntil = 0;
  #busy = false;

  /** It asks again when `keyOf(room)` changes. `queryOf` gives what to ask. */
  constructor(path, keyOf, { queryOf = () => ({}), restMs = 0 } = {}) {
    Object.assign(this, { path, keyOf, queryOf, restMs });
  }

  /** After a change of the user's own, which should show at once. */
  refresh() {
    [this.#key, this.#restsUntil] = [null, 0];
    redraw();
  }

  async update(room) {
    const [key, began] = [JSON.stringify([room.plant?.start_ms, this.keyOf(room), this.queryOf()]), performance.now()];
    if (key === this.#key || this.#busy || began < this.#restsUntil || document.hidden) return;
    [this.#key, this.#busy] = [key, true];
    try {
      [this.data, this.trouble] = [await get(this.path, this.queryOf()), ""];
      this.version++;
      // A large plant's answer takes the twin a while, and must not take most of its time.
      if (this.#key) this.#restsUntil = performance.now() + Math.max(this.restMs, 2 * (performance.now() - began));
    } catch (error) {
      [this.#key, this.trouble, this.#restsUntil] = [null, error.message, performance.now() + RETRY_MS];
    }
    this.#busy = false;
    redraw();
    setTimeout(redraw, this.#restsUntil - performance.now() + 1);
  }
}
