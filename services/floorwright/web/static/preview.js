// Says what a step would break and cost in another place, while it is still being dragged there.

import { pause, post } from "./api.js";
import { byId, html, muted } from "./dom.js";
import { shiftWords } from "./order_words.js";
import { clock, dated, elapsed } from "./time.js";

const SETTLE_MS = 120;
const CLASHES_SHOWN = 3;

function costWords({ cost, moved }) {
  if (!cost) return "No repair keeps it there; only a search might.";
  const [[endH, newEndH], [lateH, newLateH]] = [cost.makespan_h, cost.tardiness_cost];
  if (endH === null || newEndH === null) return `${moved}. Some steps are blocked.`;
  const end = shiftWords(endH, newEndH).replace("same", "at the same time");
  const late = Math.abs(newLateH - lateH) < 1 / 120 ? "lateness stays the same" : `lateness, weighted by priority, ${newLateH > lateH ? "grows" : "falls"} by ${elapsed(Math.abs(newLateH - lateH))}`;
  return `With the plan repaired around it, all work is complete ${end}, and ${late}. ${moved}.`;
}

export class Preview {
  #wanted = null;
  #busy = false;
  #costing = false;

  constructor(gantt) {
    this.gantt = gantt;
  }

  /** Places that the pointer only passes over are not asked about, and the cost only once it rests. */
  async ask(pin) {
    if (JSON.stringify(pin) === JSON.stringify(this.#wanted)) return;
    this.#wanted = pin;
    if (this.#busy) return;
    this.#busy = true;
    for (let asked; this.#wanted && asked !== this.#wanted; ) {
      asked = this.#wanted;
      try {
        this.#show(asked, await post("preview", {}, asked));
        await pause(asked === this.#wanted ? SETTLE_MS : 0);
        if (asked === this.#wanted) this.#cost(asked);
      } catch ({ message }) {
        this.#show(asked, { refusal: message });
      }
    }
    this.#busy = false;
  }

  async settled() {
    while (this.#busy || this.#costing) await pause(SETTLE_MS);
  }

  close() {
    this.#wanted = null;
    byId("preview").hidden = true;
    this.gantt.markClashes([]);
  }

  /** A repair may take a second, and must hold up neither the drag nor, by piling up, the twin. */
  async #cost(pin) {
    while (this.#costing) await pause(SETTLE_MS);
    if (pin !== this.#wanted) return;
    this.#costing = true;
    const answer = await post("preview", { repair: 1 }, pin).catch(({ message }) => ({ refusal: message }));
    this.#costing = false;
    if (pin === this.#wanted) this.#show(pin, answer);
  }

  #show(pin, { refusal, clashes = [], count, repair }) {
    if (!this.#wanted) return;
    const cost = repair && costWords(repair);
    const more = count > CLASHES_SHOWN ? [muted(`And ${count - CLASHES_SHOWN} more.`)] : [];
    const listed = clashes.slice(0, CLASHES_SHOWN).map(([, , words]) => html("p", { class: "error" }, dated(words)));
    const verdict = refusal ? "not possible" : count ? `${count} clash${count === 1 ? "" : "es"} with the plan` : "breaks nothing";
    byId("preview").replaceChildren(
      html("p", {}, html("b", {}, `On ${pin.station}, ${clock(pin.start_h)}: ${verdict}.`)),
      refusal ? html("p", { class: "error" }, refusal) : html("p", { class: cost ? "cost" : "muted" }, cost || "Working out the cost…"),
      ...listed,
      ...more,
    );
    byId("preview").hidden = false;
    this.gantt.markClashes(clashes);
  }
}
