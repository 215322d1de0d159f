// The floor as the twin knows it, and the demo's buttons.

import { post } from "./api.js";
import { acting, byId, drawn, hours, offer, toast } from "./dom.js";
import { Floor } from "./floor.js";

let floor;
let drawnPlant;
const forms = Object.fromEntries([...byId("demo").querySelectorAll("form")].map((form) => [form.dataset.action, form]));

for (const [action, form] of Object.entries(forms)) {
  const send = async () => toast(await post(`demo/${action}`, { name: form.elements.name.value }));
  form.addEventListener("submit", acting(send));
}

export function showFloor({ plant, state, present }) {
  if (drawnPlant !== plant) {
    byId("floor").replaceChildren(drawn(plant.floor));
    [floor, drawnPlant] = [new Floor(byId("floor").firstElementChild), plant];
  }
  const troubled = new Map(state.troubled);
  const looks = new Map(state.places.map(([place, load]) => [place, ["taken", load]]));
  looks.delete("dock");
  for (const station of state.stations) looks.set(station.id, withTrouble(stationLook(station), troubled.get(station.id)));
  floor.mark(looks);
  floor.place(state.vehicles.filter(({ x }) => x !== null).map((each) => marker(each, troubled.get(each.id))));
  showDemo(plant, present);
}

function stationLook({ down, until_h: untilH, load, step }) {
  if (down) return ["down", untilH === null ? "down" : `down until ${hours(untilH)}`];
  return load ? ["working", `${load}, step ${step}`] : ["", "idle"];
}

const withTrouble = ([look, words], trouble) => (trouble ? [`${look} stale`, `${words} (${trouble})`] : [look, words]);

function marker({ id, x, y, loads, fault }, trouble) {
  const usual = loads.length ? ["loaded", `carries ${loads.join(", ")}`] : ["", "empty"];
  const [look, words] = withTrouble(fault ? ["down", fault] : usual, trouble);
  return { id, x, y, look, label: fault ? `${id} stopped` : "", words: `${id}: ${words}` };
}

function showDemo(plant, present) {
  byId("demo").hidden = !plant.demo || present.finished;
  const choices = {
    break: present.stations.filter(({ down }) => !down).map(({ id }) => id),
    stop: present.vehicles.filter(({ fault }) => !fault).map(({ id }) => id),
    rush: plant.products,
  };
  for (const [action, names] of Object.entries(choices)) {
    offer(forms[action].elements.name, names);
    forms[action].querySelector("button").disabled = !names.length;
  }
}
