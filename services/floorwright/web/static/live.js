// The first view: the floor and the plan as they are now.

import { byId } from "./dom.js";
import { showFloor } from "./live_floor.js";
import { showPlan } from "./live_plan.js";
import { showRevisions } from "./revisions.js";
import { showRisks } from "./risks.js";
import { showStatus } from "./status.js";
import { addView } from "./views.js";

const PARTS = [showStatus, showFloor, (room) => showPlan(room, byId("live-plan")), showRevisions, showRisks];

addView({ name: "live", title: "Control room", needsPlan: true, show: (room) => PARTS.forEach((show) => show(room)) });
