// What the work list asks before some taps. Each question resolves to its answer, or to null if it is cancelled.

import { byId, html, muted, number } from "./dom.js";
import { fromInput, toInput } from "./time.js";

const REASONS = ["Machine fault", "Tool", "No material", "No operator", "Quality", "Maintenance"];
const ENDS = { "Not known": 0, "15 min": 0.25, "30 min": 0.5, "1 hour": 1, "2 hours": 2, "4 hours": 4 };
const dialog = byId("work-dialog");

/** `build(answer)` gives the content. Cancel has the focus, since a scanner ends each code with Enter. */
function ask(question, build) {
  return new Promise((resolve) => {
    const answer = (value) => {
      resolve(value);
      dialog.close();
    };
    const cancel = html("button", { type: "button", autofocus: true, onclick: () => answer(null) }, "Cancel");
    dialog.replaceChildren(html("h2", { id: "work-question" }, question), ...build(answer).filter(Boolean), cancel);
    dialog.oncancel = () => resolve(null);
    dialog.showModal();
  });
}

const button = (words, onclick, look = "") => html("button", { type: "button", class: look, onclick }, words);
const choices = (names, choose) => html("div", { class: "choices" }, names.map((name) => button(name, () => choose(name))));

function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return html("form", { onsubmit }, ...children);
}

export const confirmed = (question, words, yes) => ask(question, (answer) => [html("p", {}, words), button(yes, () => answer(true), "primary")]);

export const chosen = (question, names) => ask(question, (answer) => [choices(names, answer)]);

export function counted(question, words, value, most) {
  return ask(question, (answer) => {
    const field = html("input", { type: "number", inputmode: "numeric", min: 0, max: most, value, required: true, "aria-label": question });
    field.addEventListener("focus", () => field.select());
    const step = (by) => button(by < 0 ? `−${-by}` : `+${by}`, () => (field.value = Math.min(most, Math.max(0, Number(field.value) + by))));
    const keys = html("div", { class: "counter" }, most > 10 && step(-10), step(-1), field, step(1), most > 10 && step(10));
    return [muted(`${words} At most ${number(most)}.`), form(() => answer(field.valueAsNumber), keys, html("button", { class: "primary" }, "Save"))];
  });
}

/** Resolves to a Downtime. A tap on a reason sends it. */
export function downtime(station, nowH, running) {
  return ask(`${station} is down`, (answer) => {
    const until = html("input", { type: "datetime-local", min: toInput(nowH + 1 / 60) });
    const options = Object.entries(ENDS).map(([, hours]) => html("input", { type: "radio", name: "end", value: hours, checked: !hours }));
    const effect = muted();
    const hours = () => (until.value ? fromInput(until.value) - nowH : Number(options.find((each) => each.checked)?.value ?? 0));
    const explain = () => (effect.textContent = running && `${running} ${hours() ? "pauses, and goes on afterwards" : "is taken off, and must be started again"}.`);
    const send = (reason) => until.reportValidity() && answer({ reason, ...(hours() && { duration_h: hours() }) });
    until.addEventListener("input", () => options.forEach((each) => (each.checked = !until.value && each === options[0])));
    options.forEach((each) => each.addEventListener("change", () => (until.value = "")));
    const ends = html("div", { class: "choices" }, options.map((each, n) => html("label", {}, each, Object.keys(ENDS)[n])));
    const other = html("input", { maxlength: 200, "aria-label": "Another reason", placeholder: "Another reason" });
    explain();
    return [
      html("fieldset", { onchange: explain }, html("legend", {}, "Expected back in"), ends, html("label", { class: "line" }, "or at", until), effect),
      html("h3", {}, "Why? A tap on the reason reports it."),
      choices(REASONS, send),
      form(() => send(other.value), html("div", { class: "line" }, other, html("button", {}, "Report"))),
    ];
  });
}
