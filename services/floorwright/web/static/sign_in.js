// Who is at this screen: the sign-in form, and the name and role in the bar.

import { forgetToken, get, hasToken, keepToken } from "./api.js";
import { byId, fill } from "./dom.js";

const form = byId("sign-in");
const { token, stay, reveal } = form.elements;

/** `caller` is null until the server has said who that is; `locked` if it has said that it does not know. */
export function showCaller({ caller, locked }) {
  if (locked && form.hidden) open(hasToken() ? "The token kept on this device is not valid any more." : "");
  document.body.classList.toggle("locked", locked);
  byId("sign-in-cancel").hidden = locked;
  const role = caller?.operator ? "Operator" : caller?.stations ? "Reporter" : "View only";
  fill(byId("role"), caller ? [caller.name, role].filter(Boolean).join(" · ") : "", String);
  byId("sign-in-open").hidden = !caller || caller.operator;
  byId("sign-out").hidden = !caller || !hasToken() || !(caller.has_users || caller.operator);
  const hint = caller?.has_users === false ? 'Enter what follows "token=" in the address that Floorwright printed.' : "Enter the token that you were given.";
  fill(byId("sign-in-hint"), hint, String);
  for (const controls of document.querySelectorAll("fieldset.operator")) controls.disabled = !caller?.operator;
  for (const note of document.querySelectorAll(".for-viewers")) note.hidden = !caller || caller.operator;
}

function open(complaint = "") {
  [form.hidden, byId("sign-in-error").textContent] = [false, complaint];
  token.focus();
}

/** The token is tried before it is kept, so that a slip does not sign out whoever was signed in. */
async function signIn(event) {
  event.preventDefault();
  const given = token.value.trim().replace(/^.*[#?&]token=/, "");
  try {
    const caller = /^[!-~]+$/.test(given) && (await get("caller", {}, { token: given }));
    if (!caller || !(caller.has_users || caller.operator)) throw new Error("The token is not known here.");
    keepToken(given, stay.checked);
    location.reload();
  } catch ({ message }) {
    open(message);
  }
}

form.addEventListener("submit", signIn);
reveal.addEventListener("change", () => (token.type = reveal.checked ? "text" : "password"));
byId("sign-in-open").addEventListener("click", () => open());
byId("sign-in-cancel").addEventListener("click", () => (form.hidden = true));
byId("sign-out").addEventListener("click", () => {
  forgetToken();
  location.reload();
});
