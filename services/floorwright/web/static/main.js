// Switches between the views, and shows the connection and the role.

import { takeToken } from "./api.js";
import { byId, fill } from "./dom.js";
import { showFloor } from "./live_floor.js";
import { showPlan } from "./live_plan.js";
import { showOrders } from "./orders.js";
import { showPlanning } from "./planning.js";
import { showRevisions } from "./revisions.js";
import { showStatus } from "./status.js";
import { follow, onChange, redraw } from "./twin.js";
import { showWorkList } from "./work_list.js";

const VIEWS = new Map([
  ["live", [showStatus, showFloor, showPlan, showRevisions, showOrders]],
  ["work", [showWorkList]],
  ["planning", [showPlanning]],
]);
let view;

function navigate() {
  const wanted = location.hash.slice(1).split("?")[0];
  view = VIEWS.has(wanted) ? wanted : "live";
  for (const name of VIEWS.keys()) byId(`view-${name}`).hidden = name !== view;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  redraw();
}

function showFrame({ plant, state, pastH, trouble }) {
  const [look, words] = trouble ? ["bad", "Disconnected"] : !state ? ["", "Connecting…"] : pastH === null ? ["good", "Live"] : ["bad", "Past"];
  byId("connection").className = `tag ${look}`;
  fill(byId("connection"), words, String);
  document.body.classList.toggle("disconnected", Boolean(trouble));
  byId("offline").hidden = !trouble;
  fill(byId("offline"), `${trouble} What you see may be out of date. Trying again…`, String);
  if (!plant) return;
  document.title = `${plant.id} · Floorwright`;
  fill(byId("plant-name"), plant.id, String);
  fill(byId("role"), plant.operator ? "Operator" : "View only: to act, open the printed address", String);
  for (const controls of document.querySelectorAll("fieldset.operator")) controls.disabled = !plant.operator;
}

onChange((room) => {
  showFrame(room);
  if (room.state && !room.trouble) VIEWS.get(view).forEach((show) => show(room));
});
addEventListener("hashchange", () => (takeToken() ? location.reload() : navigate()));
takeToken();
navigate();
follow();
