// Builds elements. Children become text nodes, so no name is ever read as markup.

export const byId = (id) => document.getElementById(id);

function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child !== false && child !== null && child !== undefined));
  return element;
}

export const html = (tag, attributes = {}, ...children) => dress(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The one way in for markup: only what our server has drawn, and escaped. */
export function drawn(markup) {
  const template = document.createElement("template");
  template.innerHTML = markup;
  return template.content;
}

const shown = new WeakMap();

/** Rebuilds only when `data` has changed, which keeps focus, selection and open menus. */
export function fill(element, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(element) === key) return;
  shown.set(element, key);
  const controls = () => [...element.querySelectorAll("button, summary, input, a")];
  const focused = controls().indexOf(document.activeElement);
  element.replaceChildren(...[build(data)].flat().filter(Boolean));
  controls()[focused]?.focus({ preventScroll: true });
}

export function offer(select, names) {
  const chosen = select.value;
  fill(select, names, () => names.map((name) => html("option", { value: name }, name)));
  if (select.value !== chosen && names.includes(chosen)) select.value = chosen;
}

export function table(columns, rows, attributes = {}) {
  const head = html("tr", {}, columns.map((column) => html("th", { scope: "col" }, column)));
  const body = rows.map((row) => html("tr", {}, row.map((cell) => html("td", {}, cell))));
  return html("table", attributes, html("thead", {}, head), html("tbody", {}, body));
}

export const figures = (pairs) => pairs.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)));

export const muted = (...words) => html("p", { class: "muted" }, ...words);

export const sentence = (words) => words.charAt(0).toUpperCase() + words.slice(1);

const NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
export const number = (value) => NUMBERS.format(value);
export const count = (amount, noun) => `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;
export const hours = (value) => `${number(Math.abs(value) < 100 ? value : Math.round(value * 10) / 10)} h`;

let toaster, toastTimer;

export function toast(words) {
  const element = (toaster ??= byId("toast"));
  (document.querySelector("dialog[open]") ?? document.body).append(element); // or the dialog would cover it
  element.textContent = words;
  element.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), 6000);
}

/** An event handler that tells the user of a refusal. */
export const acting = (work) => async (event) => {
  event?.preventDefault();
  try {
    await work(event);
  } catch (error) {
    toast(error.message);
  }
};
