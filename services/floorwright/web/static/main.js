// The page's frame: it opens the view that the address names, and shows the connection.

import { takeToken } from "./api.js";
import { byId, fill } from "./dom.js";
import { showCaller } from "./sign_in.js";
import { backToLive } from "./status.js";
import { follow, onChange, redraw, wantPlan } from "./twin.js";
import { openView } from "./views.js";

// The views, in the order of their links.
import "./live.js";
import "./schedule.js";
import "./orders.js";
import "./scenarios.js";
import "./plant.js";
import "./import.js";
import "./corrections.js";
import "./work_list.js";
import "./print.js";
import "./planning.js";
import "./layout.js";

function connection({ locked, trouble, busy, caller, state, pastH }) {
  if (locked) return ["", "Signed out"];
  if (trouble) return ["bad", busy ? "Busy" : "Disconnected"];
  if (!state && !caller?.stations) return ["", "Connecting…"];
  return pastH === null ? ["good", "Live"] : ["bad", "Past"];
}

function showFrame(room, view) {
  const { plant, state, trouble } = room;
  const [look, words] = connection(room);
  byId("connection").className = `tag ${look}`;
  fill(byId("connection"), words, String);
  document.body.classList.toggle("disconnected", Boolean(trouble));
  byId("offline").hidden = !trouble || !view.needsTwin;
  fill(byId("offline"), `${trouble} ${state ? "What you see may be out of date. " : ""}Trying again…`, String);
  if (!plant) return;
  document.title = `${plant.id} · Floorwright`;
  fill(byId("plant-name"), plant.id, String);
}

onChange((room) => {
  const view = openView(room.caller);
  if (view.name !== "live" && room.pastH !== null) return backToLive(); // a work list of the past would mislead
  wantPlan(view.needsPlan);
  showFrame(room, view);
  showCaller(room);
  if (room.caller && (!view.needsTwin || (room.state && !room.trouble))) view.show(room);
});
addEventListener("hashchange", () => (takeToken() ? location.reload() : redraw()));
takeToken();
redraw();
follow();
