// What to buy, for the orders that are open: `advise` on the running plant.

import { post } from "./api.js";
import { trying } from "./dialog.js";
import { byId, html, muted, sentence, table } from "./dom.js";
import { build } from "./forms.js";
import { clock } from "./time.js";
import { room } from "./twin.js";
import { address } from "./views.js";

const question = { time_limit_s: "25" };
const trouble = byId("advice-trouble");
let shownFor = null;

export function showAdvice({ plant }) {
  if (shownFor === plant) return;
  shownFor = plant;
  const options = plant.offers.map(([kind, id, words]) => [`${kind} ${id}`, words]);
  const offers = [
    { key: "thing", label: "Thing", type: "select", options },
    { key: "price", label: "Price for one", type: "number", min: 0, step: "any", required: true },
  ];
  const fields = [
    { key: "time_limit_s", label: "Think for", type: "select", options: [["10", "10 s"], ["25", "25 s"], ["60", "1 min"], ["180", "3 min"]] },
    { label: "Prices, to find the cheapest way", more: [{ key: "offers", label: "A shift or an hour of overtime is paid each time that it is worked", noun: "price", type: "rows", fields: offers }] },
  ];
  byId("advice-fields").replaceChildren(build(question, fields));
}

async function advise() {
  const offers = (question.offers ?? []).map(({ thing, price }) => ({ kind: `OFFER_KIND_${thing.split(" ")[0].toUpperCase()}`, id: thing.slice(thing.indexOf(" ") + 1), price }));
  byId("advice").replaceChildren(muted(`Trying purchases, for about ${question.time_limit_s} s…`));
  const answer = await post("advice", { time_limit_s: question.time_limit_s }, { offers }).finally(() => byId("advice").replaceChildren());
  byId("advice").append(...result(answer));
}

function result({ paragraphs, columns, rows, bought, scenario }) {
  const keep = async () => {
    const name = `${sentence(bought).slice(0, 70)}, ${clock(room.present.now_h)}`;
    await post("scenarios/add", { name }, scenario);
    location.hash = address("scenarios", { try: name });
  };
  const button = bought && html("button", { onclick: () => trying(button, trouble, keep) }, `Try ${bought} as a scenario`);
  const texts = (notes) => paragraphs.filter(([kind]) => (kind === "note") === notes).map(([kind, words]) => html("p", { class: { advice: "lead", note: "muted" }[kind] ?? false }, sentence(words)));
  return [...texts(false), button, table(columns, rows.map(([first, ...rest]) => [sentence(first), ...rest])), ...texts(true), muted("Hours count from now.")];
}

byId("advice-form").addEventListener("submit", (event) => {
  event.preventDefault();
  trying(byId("advise"), trouble, advise);
});
