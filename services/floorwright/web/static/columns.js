// How each column of an upload was read. A correction reads the file again, and can be kept as a mapping.

import { get, post } from "./api.js";
import { trying } from "./dialog.js";
import { html, muted, sentence, table, toast } from "./dom.js";
import { build } from "./forms.js";

const MEANINGS = {
  Order: { order: "Order", line: "Line of the order", product: "Product", quantity: "Quantity", due: "Due", release: "Not before", priority: "Priority", lot_size: "Pieces in a load", order_status: "State of the order", parent: "Order that it goes into" },
  Step: { step: "Step", sequence: "Place in the route", station: "Station", after: "Steps or orders before it", tool: "Tool or mould", crew: "Crew", family: "Set-up family", material_date: "Material is there" },
  Time: { duration: "Run time", per_piece: "Time for a piece", per_lot: "Time for a lot", total: "Time for the whole order", rate: "Pieces in an hour", setup: "Set-up time", settle: "Rest or curing time", unit: "Unit of the time" },
  Progress: { status: "State of the step", pieces_done: "Pieces done", pieces_scrapped: "Pieces scrapped", pieces_left: "Pieces left", actual_start: "Actual start", actual_end: "Actual end" },
};
const IN_UNITS = ["duration", "per_piece", "per_lot", "total", "setup", "settle"];
const choose = (key, label, ...options) => ({ key, label, type: "select", options: [["", "As the file suggests"], ...options] });
const SETTINGS = [
  choose("date_order", "Dates", ["dmy", "Day, month, year"], ["mdy", "Month, day, year"], ["ymd", "Year, month, day"]),
  choose("decimal", "Decimal mark", ["point", "Point"], ["comma", "Comma"]),
  choose("duration_unit", "Times with no unit", ["s", "Seconds"], ["min", "Minutes"], ["h", "Hours"], ["d", "Days"]),
  choose("time_basis", "Run time is for", ["piece", "Each piece"], ["lot", "The whole lot"]),
  choose("lot_size", "An order travels", ["order", "As one lot"], ["1", "Piece by piece"]),
  choose("priority", "Most urgent is", ["high_first", "The highest number"], ["low_first", "The lowest number"]),
  choose("encoding", "Encoding", "utf-8", "cp1252", "cp1250", "cp1251", "shift_jis", "gbk", "utf-16"),
  { key: "due_time", label: "A due date means this time", type: "time" },
];
const STATES = {
  key: "states", label: "Words for a state that are not understood", noun: "word", type: "rows",
  fields: [
    { key: "word", label: "Word", type: "text" },
    { key: "state", label: "Means", type: "select", options: ["open", "running", "held", "finished", "cancelled"] },
  ],
};

export class Columns {
  /** As under `reading` in a plant file. */
  settings = {};
  #mappings = [];
  #name = "";
  #headers = [];
  #tables = html("div");
  #form = html("div", { onchange: () => this.#changed(), onclick: ({ target }) => target.matches("button") && this.#changed() });
  #keeping = html("div");
  #values = {};

  /** `read` reads the file again with `settings`, and calls `show`. */
  constructor(element, read) {
    Object.assign(this, { element, read });
    element.append(html("h2", {}, "How it was read"), this.#tables, html("details", {}, html("summary", {}, "Dates, units and other settings"), this.#form), this.#keeping);
    element.hidden = true;
  }

  /** For a new file. If a kept mapping was made for such headers, it is read again with that. */
  async begin() {
    this.#mappings = await get("mappings").catch(() => []); // a plant can be opened while the twin is away
    this.#use(null);
    await this.read();
    const shared = ({ headers = [] }) => headers.filter((header) => this.#headers.includes(header)).length / Math.max(headers.length, this.#headers.length);
    const [best] = this.#mappings.filter((mapping) => shared(mapping) >= 0.8).sort((one, other) => shared(other) - shared(one));
    if (!best) return;
    this.#use(best);
    await this.read();
  }

  show(tables) {
    this.element.hidden = !tables.length;
    this.#headers = [...new Set(tables.flatMap(({ columns }) => columns.map(({ header }) => header)))];
    const focused = [...this.#tables.querySelectorAll("select")].indexOf(document.activeElement);
    this.#tables.replaceChildren(
      ...tables.flatMap(({ name, system, columns }) => [
        tables.length > 1 || system ? html("h3", {}, name + (system ? `, with the headers of ${system}` : "")) : "",
        table(["Column", "Holds, for example", "Read as", "Correct it"], columns.map((column) => this.#row(column)), { class: "columns" }),
      ]),
    );
    this.#tables.querySelectorAll("select")[focused]?.focus();
  }

  #row({ header, examples, meaning }) {
    const key = `columns.${header}`;
    const option = ([value, words]) => html("option", { value }, words);
    const inUnits = ([value, words]) => [[value, words], ...(IN_UNITS.includes(value) ? ["s", "min", "h"].map((unit) => [`${value} (${unit})`, `${words}, in ${unit}`]) : [])];
    const groups = Object.entries(MEANINGS).map(([label, names]) => html("optgroup", { label }, Object.entries(names).flatMap(inUnits).map(option)));
    const select = html("select", { "aria-label": `Read ${header} as` }, option(["", "Automatic"]), option(["ignore", "Do not read it"]), groups);
    select.value = this.settings[key] ?? "";
    if (select.selectedIndex < 0) select.add(Object.assign(option([this.settings[key], this.settings[key]]), { selected: true }));
    select.addEventListener("change", () => {
      if (select.value) this.#values[key] = select.value;
      else delete this.#values[key];
      this.#changed();
    });
    const words = meaning.replace(/^due\b/, "when it is due").replace(/^release\b/, "the earliest start").replaceAll("_", " ");
    return [html("b", {}, header), html("span", { class: "muted" }, examples.join(" · ")), words ? sentence(words) : html("span", { class: "tag" }, "Not read"), select];
  }

  #changed() {
    const { states = [], ...rest } = this.#values;
    const settings = { ...rest, ...Object.fromEntries(states.filter(({ word }) => word).map(({ word, state }) => [`states.${word}`, state])) };
    if (JSON.stringify(settings) === JSON.stringify(this.settings)) return;
    this.settings = settings;
    this.read();
  }

  #use(mapping) {
    const entries = Object.entries((this.settings = { ...mapping?.settings }));
    const isState = ([key]) => key.startsWith("states.");
    this.#name = mapping?.name ?? "";
    this.#values = { ...Object.fromEntries(entries.filter((entry) => !isState(entry))), states: entries.filter(isState).map(([key, state]) => ({ word: key.slice(7), state })) };
    this.#form.replaceChildren(build(this.#values, [...SETTINGS, STATES]));
    this.#showKeeping();
  }

  #showKeeping() {
    const [chosen, trouble] = [{ name: this.#name || undefined, used: this.#name || undefined }, html("p", { class: "error", role: "alert" })];
    const names = this.#mappings.map(({ name }) => name);
    const use = (name) => {
      this.#use(this.#mappings.find((mapping) => mapping.name === name));
      this.read();
    };
    const store = (path, query, body, name, words) => async () => {
      await post(path, query, body);
      [this.#mappings, this.#name] = [await get("mappings"), name];
      this.#showKeeping();
      toast(words);
    };
    const keep = html("button", {}, "Keep the mapping");
    const onsubmit = (event) => {
      event.preventDefault();
      const mapping = { name: chosen.name, settings: this.settings, headers: this.#headers };
      trying(keep, trouble, store("mappings", {}, mapping, chosen.name, `Mapping "${chosen.name}" is kept. The next export with these columns is read with it.`));
    };
    const forget = this.#name && html("button", { type: "button", onclick: () => trying(forget, trouble, store("mappings/delete", { name: this.#name }, {}, "", "The mapping is deleted.")) }, "Delete it");
    const fields = [names.length && { key: "used", label: "Read with mapping", type: "select", options: [["", "None"], ...names], onchange: use }, { key: "name", label: "Name of the mapping", type: "text", required: true }];
    this.#keeping.replaceChildren(html("form", { class: "row ends", onsubmit }, build(chosen, fields), keep, forget), this.#name ? muted(`This file is read with the kept mapping "${this.#name}".`) : "", trouble);
  }
}
