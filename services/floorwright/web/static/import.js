// Takes in an export of orders: how it was read, what it would change, and then a scenario to release.

import { post } from "./api.js";
import { Columns } from "./columns.js";
import { trying } from "./dialog.js";
import { acting, byId, count, figures, html, muted, sentence, table } from "./dom.js";
import { build } from "./forms.js";
import { clock } from "./time.js";
import { room } from "./twin.js";
import { address, addView } from "./views.js";

/** Notes name the settings as the command line and the configuration have them. */
const CURE = /(?:set|add|with) (?:"[^"]*" under mes\.reading|--[a-z-]+(?: "[^"]*"| [\w:]+(?= \())?(?: \(reading\.\w+\))?)/g;
const columns = new Columns(byId("import-columns"), read);
let [file, latest] = [null, 0];

addView({ name: "import", title: "Import", show: () => {}, allows: (caller) => caller.operator });

const asked = () => ({ name: file.name, settings: JSON.stringify(columns.settings) });
const plain = (words) => sentence(words.replace(CURE, "say so under the columns above").replace(`${file.name} `, "").replace(`${file.name}: `, ""));

async function read() {
  const [turn, result] = [++latest, byId("import-result")];
  result.ariaBusy = "true";
  for (const button of result.querySelectorAll("button")) button.disabled = true;
  const answer = await post("import", asked(), file.data).catch(({ message }) => ({ faults: [message] }));
  if (turn !== latest) return;
  if (answer.tables) columns.show(answer.tables);
  Object.assign(result, { hidden: false, ariaBusy: null }).replaceChildren(html("h2", {}, `What ${file.name} would change`), ...(answer.faults.length ? faults(answer) : outcome(answer)));
}

const faults = (answer) => [html("p", { class: "lead error" }, "It cannot be read like this."), ...answer.faults.map((words) => html("p", { class: "error" }, plain(words)))];

const dueWords = (dueH) => (dueH === null ? "none" : clock(dueH));
const beside = (now, before) => (before && before !== now ? html("span", {}, html("b", {}, now), html("span", { class: "muted" }, ` (was ${before})`)) : now);

function outcome({ counts, orders, notes, missing }) {
  const all = Object.values(counts).reduce((sum, each) => sum + each);
  const rows = orders.map(([id, fate, product, quantity, dueH, why, before]) => [
    id,
    html("span", { class: `tag ${{ refused: "bad", unchanged: "" }[fate] ?? "good"}` }, sentence(fate)),
    beside(product, before?.[0]),
    product && fate !== "refused" ? beside(quantity.toLocaleString("en"), before?.[1].toLocaleString("en")) : "",
    before ? beside(dueWords(dueH), dueWords(before[2])) : dueH === null ? "" : clock(dueH),
    html("span", { class: "error" }, plain(why)),
  ]);
  return [
    html("dl", { class: "figures" }, figures(Object.entries(counts).map(([fate, amount]) => [sentence(fate), amount.toLocaleString("en")]))),
    ...notes.map((words) => html("p", { class: "note" }, plain(words))),
    planForm(counts, missing),
    html("div", { class: "scrolls wraps", tabindex: 0, role: "group", "aria-label": "The orders of the file" }, table(["Order", "Result", "Product", "Quantity", "Due", "Why it is refused"], rows)),
    all > rows.length ? muted(`And ${(all - rows.length).toLocaleString("en")} more.`) : "",
  ];
}

function planForm(counts, missing) {
  const changes = counts.new + counts.changed + counts.cancelled;
  if (!changes && (!missing || !counts.unchanged)) return muted("There is nothing in it to plan.");
  const [chosen, trouble] = [{ scenario: `${file.name.slice(0, 70)}, ${clock(room.present.now_h)}` }, html("p", { class: "error", role: "alert" })];
  const button = html("button", { class: "primary" }, "Plan these orders");
  const plan = async () => {
    if (!changes && !chosen.cancel_missing) throw new Error("The file changes no order.");
    await post("import/plan", { ...asked(), ...chosen }, file.data);
    for (const id of ["import-columns", "import-result"]) byId(id).hidden = true;
    byId("import-file").value = "";
    location.hash = address("scenarios", { try: chosen.scenario });
  };
  const fields = [
    { key: "scenario", label: "Name of the scenario", type: "text", required: true },
    missing && { key: "cancel_missing", label: `Cancel the ${count(missing, "open order")} that it does not list`, type: "check" },
  ];
  const onsubmit = (event) => {
    event.preventDefault();
    trying(button, trouble, plan);
  };
  const left = counts.refused ? `The ${count(counts.refused, "refused order")} will be left out. ` : "";
  return html("div", {}, html("form", { class: "row ends", onsubmit }, build(chosen, fields), button), muted(`${left}Nothing changes on the floor until you release the scenario.`), trouble);
}

async function choose({ target }) {
  const [chosen] = target.files;
  if (!chosen) return;
  file = { name: chosen.name, data: new Blob([await chosen.arrayBuffer()]) };
  columns.show([]);
  Object.assign(byId("import-result"), { hidden: false }).replaceChildren(muted("Reading…"));
  await columns.begin();
}

byId("import-file").addEventListener("change", acting(choose));
byId("import-file").addEventListener("click", ({ target }) => (target.value = "")); // or the same file, corrected, could not be chosen again
