// Fields that edit a message of the services in place. A value that is not touched stays exactly as it was.
//
// A field has a `key`, a `label` and a `type`; and may have `required`, `readonly`, `hint`, `options` and `suggestions`.

import { html } from "./dom.js";
import { day, fromInput, toInput } from "./time.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const UNITS_H = { d: 24, h: 1, min: 1 / 60, s: 1 / 3600 };
let lists = 0;

function put(message, key, value) {
  if (value === null || value === "" || value === false || value?.length === 0) delete message[key];
  else message[key] = value;
}

/** To the second, so that it reads back as it was. */
export function writeLength(hours) {
  const seconds = Math.round(hours * 3.6e6) / 1000;
  const parts = [[Math.floor(seconds / 3600), "h"], [Math.floor((seconds % 3600) / 60), "min"], [Number((seconds % 60).toFixed(3)), "s"]];
  return parts.filter(([amount]) => amount).map((part) => part.join(" ")).join(" ") || "0 min";
}

/** In hours; NaN unless every number has its unit. "1,500 h" could be either of two, and is refused. */
export function readLength(text) {
  const clock = /^(\d+):([0-5]\d)$/.exec(text);
  if (clock || text === "0") return clock ? Number(clock[1]) + clock[2] / 60 : 0;
  let hours = 0;
  const rest = text.toLowerCase().replace(/(\d*[.,]?\d+)\s*(?:(d)(?:ays?)?|(h)(?:ours?|rs?)?|(min)(?:utes?|s)?|(s)(?:econds?|ecs?)?)(?![a-z])/g, (_, amount, ...units) => {
    hours += /[1-9]\d*,\d{3}$/.test(amount) ? NaN : Number(amount.replace(",", ".")) * UNITS_H[units.find(Boolean)];
    return "";
  });
  return rest.trim() ? NaN : hours;
}

export function daysOf(texts = []) {
  const days = texts.flatMap((text) => {
    const [first, last = first] = text.toLowerCase().split(/[-–]| to /).map((name) => DAYS.indexOf(name.trim().slice(0, 3)));
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, at) => DAYS[(first + at) % 7]);
  });
  return DAYS.filter((name) => !texts.length || days.includes(name));
}

const option = (entry) => html("option", { value: [entry].flat()[0] }, [entry].flat().at(-1));
const valueOf = (each) => (typeof each === "function" ? each() : each);

function input(message, field, attributes, write = String, read = (text) => text) {
  const { key, required = false, readonly = false, hint = false, suggestions } = field;
  const element = html("input", { ...attributes, required, readonly, placeholder: hint, autocomplete: "off" });
  element.value = message[key] === undefined ? "" : write(message[key]);
  element.addEventListener("input", () => {
    const value = element.value.trim() ? read(element.value.trim()) : null;
    element.setCustomValidity(Number.isNaN(value) ? 'Write a time with its unit, such as "45 min" or "1.5 h".' : "");
    put(message, key, value);
  });
  if (!suggestions) return element;
  const list = html("datalist", { id: `list-${++lists}` });
  element.setAttribute("list", list.id);
  element.addEventListener("focus", () => list.replaceChildren(...valueOf(suggestions).map(option)));
  return [element, list];
}

const CONTROLS = {
  text: (message, field) => input(message, field, { type: "text" }),
  number: (message, field) => input(message, field, { type: "number", min: field.min ?? 1, step: field.step ?? 1 }, String, Number),
  length: (message, field) => input(message, { hint: "none", ...field }, { type: "text", class: "length" }, writeLength, readLength),
  instant: (message, field) => input(message, field, { type: "datetime-local" }, toInput, fromInput),
  date: (message, field) => input(message, field, { type: "date" }),
  time: (message, field) => input(message, field, { type: "time" }, (text) => text.replace(/^24/, "00").replace(/^\d:/, "0$&")),
  check: (message, { key }) => html("input", { type: "checkbox", checked: Boolean(message[key]), onchange: ({ target }) => put(message, key, target.checked) }),
  select(message, { key, options, required = false, readonly = false, means = {}, onchange }) {
    const [known, value] = [valueOf(options), Object.hasOwn(means, message[key]) ? means[message[key]] : message[key]];
    const own = value && !known.some((entry) => [entry].flat()[0] === value) ? [value] : [];
    const element = html("select", { required, disabled: readonly }, [...known, ...own].map(option));
    if (value === undefined) put(message, key, element.value);
    else element.value = value;
    element.addEventListener("change", () => {
      put(message, key, element.value);
      onchange?.(element.value);
    });
    return element;
  },
};

const GROUPS = {
  days(message, { key }) {
    const boxes = DAYS.map((name) => html("input", { type: "checkbox", value: name, checked: daysOf(message[key]).includes(name) }));
    const change = () => {
      put(message, key, boxes.filter(({ checked }) => checked).map(({ value }) => value));
      boxes[0].setCustomValidity(message[key] ? "" : "Tick at least one day.");
    };
    return html("div", { class: "days", onchange: change }, boxes.map((box) => html("label", {}, box, box.value[0].toUpperCase() + box.value.slice(1))));
  },

  /** Names or dates. One that is typed counts at once, with no need to press Enter. */
  list(message, field) {
    const { key, label, options, dates, required, hint = "Add…" } = field;
    const [chips, draft] = [html("span", { class: "chips" }), {}];
    let kept = message[key] ?? [];
    const sync = () => {
      put(message, key, [...new Set([...kept, ...(draft.value ? [draft.value] : [])])]);
      adder.required = Boolean(required) && !kept.length;
    };
    const keep = (values) => {
      [kept, adder.value, draft.value] = [values, "", ""];
      const words = (value) => (dates ? day(fromInput(value.slice(0, 10))) : value);
      const remove = (value) => html("button", { type: "button", "aria-label": `Remove ${words(value)}`, onclick: () => keep(kept.filter((each) => each !== value)) }, `${words(value)} ✕`);
      chips.replaceChildren(...kept.map(remove));
      sync();
    };
    const take = () => keep(message[key] ?? []);
    const control = options ? CONTROLS.select(draft, { key: "value", options: [["", hint], ...valueOf(options)] }) : CONTROLS[dates ? "date" : "text"](draft, { key: "value", hint, suggestions: field.suggestions });
    const [adder] = [control].flat();
    adder.ariaLabel = `${label}: add`;
    adder.addEventListener(options ? "change" : "input", () => {
      sync();
      if (options) take();
    });
    keep(kept);
    return html("div", { class: "row" }, chips, control, !options && html("button", { type: "button", "aria-label": `${label}: add another`, onclick: take }, "+"));
  },

  /** A list of messages, or those of it for which `where` holds. */
  rows(message, { key, fields, noun, fresh = () => ({}), where = () => true, sortable }) {
    const element = html("div", { class: "rows" });
    const own = (message[key] ?? []).filter(where);
    const mine = new Set(own);
    const change = (work) => () => {
      work();
      for (const entry of own) mine.add(entry);
      put(message, key, [...(message[key] ?? []).filter((entry) => !mine.has(entry)), ...own]);
      draw();
    };
    const row = (entry, at) => {
      const button = (sign, verb, work, disabled = false) => html("button", { type: "button", "aria-label": `${verb} ${noun} ${at + 1}`, title: verb, disabled, onclick: change(work) }, sign);
      const move = (by) => () => own.splice(at + by, 0, ...own.splice(at, 1));
      const moves = sortable ? [button("↑", "Move up", move(-1), !at), button("↓", "Move down", move(1), at === own.length - 1)] : [];
      return html("div", { class: "entry", role: "group", "aria-label": `${noun} ${at + 1}` }, build(entry, fields), html("div", { class: "row" }, moves, button("✕", "Remove", () => own.splice(at, 1))));
    };
    const draw = () => element.replaceChildren(...own.map(row), html("button", { type: "button", onclick: change(() => own.push(fresh())) }, `Add ${noun}`));
    draw();
    return element;
  },
};

export function build(message, fields) {
  const one = (field) => {
    if (field.newLine) return html("span", { class: "new-line" });
    if (field.more) return html("details", { open: field.open?.(message) ?? false }, html("summary", {}, field.label), build(message, field.more));
    const attributes = { class: `field ${field.type}` };
    if (GROUPS[field.type]) return html("fieldset", attributes, html("legend", {}, field.label), GROUPS[field.type](message, field));
    return html("label", attributes, html("span", {}, field.label), CONTROLS[field.type](message, field));
  };
  return html("div", { class: "fields" }, fields.filter(Boolean).map(one));
}
