// The page's views, of which the address names one: #work?station=W-3.
//
// To add one, write templates/views/NAME.html with a <main id="view-NAME" hidden>, and a module that calls `addView`.
// Import that module in main.js, in the order of the links. A file static/NAME.css is linked by itself.

import { byId, html } from "./dom.js";

const views = new Map();

/**
 * `show(room)` is called whenever anything has changed while the view is open.
 * With no `title` it has no link. `allows(caller)` says who gets it. Without `needsTwin` it is shown while the twin is away.
 * `room.plan`, which may be large, is kept up to date only for a view that `needsPlan`.
 * A reporter gets only the views `forReporters`.
 */
export function addView({ name, title = "", show, needsTwin = true, needsPlan = false, allows = () => true, forReporters = false }) {
  const link = title ? document.querySelector("nav").appendChild(html("a", { href: `#${name}` }, title)) : null;
  views.set(name, { name, show, needsTwin, needsPlan, allows, forReporters, link });
}

/** What follows the "?" in the address. */
export const query = () => new URLSearchParams(location.hash.split("?")[1]);

export const address = (name, values) => `#${name}${values ? `?${new URLSearchParams(values)}` : ""}`;

/** Puts the view that the address names on screen, or else the first that the caller may have, and returns it. */
export function openView(caller) {
  const allowed = [...views.values()].filter((view) => !caller || (caller.stations ? view.forReporters : view.allows(caller)));
  const open = allowed.find(({ name }) => name === location.hash.slice(1).split("?")[0]) ?? allowed[0];
  for (const view of views.values()) {
    byId(`view-${view.name}`).hidden = view !== open;
    if (view.link) Object.assign(view.link, { hidden: !allowed.includes(view), ariaCurrent: view === open ? "page" : null });
  }
  return open;
}
