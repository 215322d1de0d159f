// The first view: the floor and the plan as they are now.

import { showFloor } from "./live_floor.js";
import { showPlan } from "./live_plan.js";
import { showOrders } from "./orders.js";
import { showRevisions } from "./revisions.js";
import { showStatus } from "./status.js";
import { addView } from "./views.js";

const PARTS = [showStatus, showFloor, showPlan, showRevisions, showOrders];

addView({ name: "live", title: "Control room", show: (room) => PARTS.forEach((show) => show(room)) });
