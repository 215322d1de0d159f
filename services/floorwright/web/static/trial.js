// Tries changes on the twin's copy of the plant and says what they do. Nothing is real until it is applied.

import { get, post } from "./api.js";
import { trying } from "./dialog.js";
import { count, html, muted, sentence, table, toast } from "./dom.js";
import { build } from "./forms.js";
import { namesAre, shiftTable, shiftWords } from "./order_words.js";
import { Plan } from "./plan.js";
import { clock, dated, duration, elapsed } from "./time.js";
import { room } from "./twin.js";

const amount = (value) => value.toLocaleString("en");
const moreOrLess = (write) => (before, after) => (Math.abs(after - before) < 1 / 120 ? "same" : `${write(Math.abs(after - before))} ${after > before ? "more" : "less"}`);

/** By which plans are compared; for each, less is better. Its name, how it is written, and how a difference is. */
export const FIGURES = {
  late: ["Orders planned late", amount, moreOrLess(amount)],
  late_h: ["Their lateness in all", (hours) => (hours ? elapsed(hours) : "none"), moreOrLess(elapsed)],
  at_risk: ["Orders at risk in the forecast", amount, moreOrLess(amount)],
  blocked: ["Orders blocked", amount, moreOrLess(amount)],
  end_h: ["All work is complete", clock, shiftWords],
  setups_h: ["Set-ups to come", duration, moreOrLess(duration)],
};

/** Those that say something about these results. */
export const figuresOf = (results) => Object.entries(FIGURES).filter(([key]) => key === "late" || results.some(({ figures }) => figures[key].some(Boolean)));

export function verdict({ orders }) {
  const named = ["blocked", "now late", "now on time"].map((fate) => namesAre(orders.filter((order) => order.fate === fate).map(({ id }) => id), fate));
  return `${named.filter(Boolean).join("; ") || "No order changes between late and on time"}.`;
}

export class Trial {
  #latest = 0;

  /** `onPlan` is given the plan that was tried, and null when that is gone. `onClose` is told whether it was kept. */
  constructor(element, { onPlan = () => {}, onClose = () => {}, discard = "Discard" } = {}) {
    Object.assign(this, { element, onPlan, onClose, discard });
    Object.assign(element, { hidden: true, ariaLive: "polite" }).classList.add("trial");
  }

  /** It begins once `ready` is settled. */
  async run(scenario, query = {}, ready = null) {
    const turn = ++this.#latest;
    this.#say("Trying it on a copy of the plant…");
    try {
      await ready;
      if (turn !== this.#latest) return;
      const result = await post("what-if", { ...query, proposed: room.present.proposed }, scenario);
      if (turn === this.#latest) this.#show(result, scenario);
    } catch (error) {
      if (turn === this.#latest) this.#say("That cannot be done", [], html("p", { class: "error" }, error.message));
    }
  }

  close(done = false) {
    this.#latest++;
    this.element.hidden = true;
    this.onPlan(null);
    this.onClose(done);
  }

  #show(result, scenario) {
    const { id, changes, figures, proposed, moved, effects, orders, orders_count: changed, plan } = result;
    const [trouble, keeping] = [html("p", { class: "error", role: "alert" }), html("div")];
    const apply = async () => {
      const revision = await post("adopt", { id });
      this.close(true);
      toast(`Revision ${revision} is in force.`);
    };
    const rows = figuresOf([result]).map(([key, [name, write, differ]]) => {
      const pair = figures[key];
      return [name, ...pair.map((value) => (value === null ? "–" : write(value))), pair.includes(null) ? "" : differ(...pair)];
    });
    const button = (words, work, look = false) => html("button", { type: "button", class: look, onclick: ({ target }) => trying(target, trouble, work) }, words);
    this.#say(
      sentence(dated(changes)),
      [button("Apply", apply, "primary"), button("Keep in a scenario", async () => keeping.replaceChildren(await this.#keepForm(scenario, trouble)))],
      trouble,
      keeping,
      html("p", { class: "outcome" }, verdict(result)),
      ...effects.map((words) => html("p", { class: "note" }, `${sentence(dated(words))}.`)),
      table(["Figure", "In force", "With this", "Change"], rows, { class: "numbers" }),
      muted(`${moved}.`, proposed ? ` It builds on revision ${proposed}, which waits for approval.` : ""),
      changed ? html("details", {}, html("summary", {}, `${count(changed, "order")} in detail`), shiftTable(orders, changed)) : "",
    );
    this.onPlan(new Plan(plan));
  }

  async #keepForm(scenario, trouble) {
    const [chosen, save] = [{}, html("button", { class: "primary" }, "Keep")];
    const suggestions = (await get("scenarios")).filter(({ released }) => !released).map(({ name }) => name);
    const keep = async () => {
      await post("scenarios/add", chosen, scenario);
      this.close(true);
      toast(`It is kept in scenario "${chosen.name}". Nothing has changed on the floor.`);
    };
    const onsubmit = (event) => {
      event.preventDefault();
      trying(save, trouble, keep);
    };
    return html("form", { class: "row ends", onsubmit }, build(chosen, [{ key: "name", label: "Name of a new or a kept scenario", type: "text", required: true, suggestions }]), save);
  }

  #say(title, buttons = [], ...body) {
    const close = html("button", { type: "button", onclick: () => this.close() }, this.discard);
    this.element.replaceChildren(html("div", { class: "row" }, html("h3", {}, title), buttons, close), ...body);
    this.element.hidden = false;
    this.onPlan(null);
  }
}
