// The one dialog of the planner's views.

import { byId, html } from "./dom.js";

const dialog = byId("dialog");

export const closeDialog = () => dialog.close();

export function openDialog(title, ...body) {
  const close = html("button", { type: "button", "aria-label": "Close", onclick: closeDialog }, "✕");
  dialog.replaceChildren(html("div", { class: "row" }, html("h2", { id: "dialog-title" }, title), close), ...body.filter(Boolean));
  if (!dialog.open) dialog.showModal();
  dialog.querySelector(":is(input, select):not([readonly], :disabled)")?.focus();
}

/** For what cannot be undone. */
export function confirmFirst(title, words, verb, work) {
  const trouble = html("p", { class: "error", role: "alert" });
  const go = html("button", { class: "primary", onclick: () => trying(go, trouble, work).then((done) => done && closeDialog()) }, verb);
  openDialog(title, html("p", {}, words), trouble, html("div", { class: "row" }, go, html("button", { onclick: closeDialog }, "Go back")));
}

/** Does the work with its button off, and says whether it went well. A refusal stays on screen in `trouble`. */
export async function trying(button, trouble, work) {
  [button.disabled, trouble.textContent] = [true, ""];
  try {
    await work();
    return true;
  } catch (error) {
    trouble.textContent = error.message;
    return false;
  } finally {
    button.disabled = false;
  }
}
