// A dialog in which something is edited, then previewed, and only then applied.

import { closeDialog, openDialog } from "./dialog.js";
import { html } from "./dom.js";
import { Trial } from "./trial.js";

/** `scenarioOf` gives the changes, or throws what is wrong. `removal` gives those that remove the thing instead. */
export function editWithPreview(title, fields, scenarioOf, { removal, note } = {}) {
  const [trouble, place] = [html("p", { class: "error", role: "alert" }), html("div")];
  const trial = new Trial(place, { discard: "Back", onClose: (done) => (done ? closeDialog() : (form.hidden = false)) });
  const preview = (changes) => (event) => {
    event.preventDefault();
    try {
      trial.run(changes());
      [form.hidden, trouble.textContent] = [true, ""];
      place.querySelector("button").focus();
    } catch (error) {
      trouble.textContent = error.message;
    }
  };
  const remove = removal && html("button", { type: "button", class: "danger", onclick: preview(removal) }, "Remove…");
  const buttons = html("div", { class: "row buttons" }, html("button", { class: "primary" }, "Preview"), remove);
  const form = html("form", { onsubmit: preview(scenarioOf) }, note && html("p", { class: "muted" }, note), fields, trouble, buttons);
  openDialog(title, form, place);
}
