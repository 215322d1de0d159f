// Each revision of the plan: why it was made, what moved and what it gained.

import { get, post } from "./api.js";
import { acting, byId, html, muted, sentence, table } from "./dom.js";
import { namesAre, shiftWords } from "./order_words.js";
import { clock, dated } from "./time.js";

let shownFor;

export async function showRevisions({ caller, plant, present }) {
  const key = `${present.revision} ${present.proposed} ${caller.operator} ${plant.start_ms}`;
  if (shownFor === key || !present.revision) return;
  shownFor = key;
  try {
    const revisions = await get("revisions");
    const replaced = new Set(revisions.map(({ previous }) => previous));
    if (shownFor === key) byId("revisions").replaceChildren(...revisions.map((each) => item(each, caller, present, replaced)));
  } catch {
    shownFor = undefined; // the banner tells of the connection; try again with the next state
  }
}

function standing(revision, present, replaced) {
  if (revision === present.proposed) return ["bad", "waits for approval"];
  if (revision === present.revision) return ["good", "in force"];
  return !replaced.has(revision) && ["", "not adopted"];
}

function item({ revision, previous, time_h: timeH, reason, by, moved, ...outcome }, caller, present, replaced) {
  const [waits, tag] = [revision === present.proposed, standing(revision, present, replaced)];
  const decide = (verb, words, look) =>
    html("button", { class: look, disabled: !caller.operator, onclick: acting(() => post(verb, { revision })) }, words);
  return html(
    "li",
    {},
    html("p", {}, html("b", {}, `${revision}.`), ` ${sentence(dated(reason))} `, tag && html("span", { class: `tag ${tag[0]}` }, tag[1])),
    ...gains(outcome, reason),
    muted(`Made ${clock(timeH)}${by.length ? ` by ${by.join(", ")}` : ""}. `, endWords(...outcome.end_h)),
    moved ? movedSteps(moved, previous, revision) : null,
    waits && html("div", { class: "row" }, decide("approve", "Approve", "primary"), decide("reject", "Reject", "")),
  );
}

/** Unless the reason has said so already. */
function gains({ now_late: late, now_on_time: onTime }, reason) {
  const told = [[late, "now late", "error"], [onTime, "now on time", false]].filter(([names, words]) => names.length && !reason.includes(words));
  return told.map(([names, words, look]) => html("p", { class: look }, `${namesAre(names, words)}.`));
}

function endWords(beforeH, afterH) {
  if (afterH === null) return "Some steps are blocked.";
  const change = beforeH === null ? "same" : shiftWords(beforeH, afterH);
  return `All work is complete ${clock(afterH)}${change === "same" ? "" : `, ${change}`}.`;
}

function movedSteps(words, before, after) {
  const summary = html("summary", { class: "muted" }, words);
  const details = html("details", {}, summary);
  const where = (place) => (place ? `${place[0]}, ${clock(place[1])}` : "none");
  const load = async () => {
    const { rows, more } = await get("moved", { before, after });
    details.append(table(["Load", "Step", `Revision ${before}`, `Revision ${after}`], rows.map(([load, step, ...places]) => [load, step, ...places.map(where)])));
    if (more) details.append(muted(`And ${more.toLocaleString("en")} more.`));
  };
  details.addEventListener("toggle", acting(load), { once: true });
  return details;
}
