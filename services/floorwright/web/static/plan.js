// A plan as the Gantt chart draws it: bars in rows, read from the twin's columns. Times are in hours.

const KINDS = { 2: "Tools", 3: "Crews", 4: "Vehicles" };
const MOST_ROWS = 6; // of one tool, crew or fleet; more units than this share rows
const LATE_SHIFT_H = 4;
const hour = (seconds) => seconds / 3600;
const byStart = (one, other) => one.start - other.start;

const read = ({ owner, start_s: starts, end_s: ends, units }) =>
  starts.map((start, at) => ({ owner: owner[at], start: hour(start), end: ends[at] < 0 ? Infinity : hour(ends[at]), units: units[at] ?? 1 }));

/** The first index at which `reached` holds, which it then does for all that follow. */
export function firstWhere(list, reached) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (reached(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Sorts stretches, and notes on each how far it or any earlier one reaches, by which those in view are found. */
export function ordered(stretches) {
  let reach = -Infinity;
  for (const stretch of stretches.sort(byStart)) stretch.reach = reach = Math.max(reach, stretch.end);
  return stretches;
}

const newRow = (id, group) => ({ id, group, planned: [], setups: [], closed: [], outages: [], actual: [], down: [] });

export class Plan {
  #firstOf = new Map();

  constructor(chart) {
    Object.assign(this, { revision: chart.revision, blocked: chart.blocked, movesFollow: chart.moves_follow, endH: 0 });
    this.orders = chart.orders.map((id, at) => ({ id, dueH: chart.due_s[at] < 0 ? null : hour(chart.due_s[at]), finishH: -Infinity, bars: [] }));
    this.stations = chart.stations.map((id) => newRow(id, "Stations"));
    this.#readSteps(chart);
    for (const { owner, start, end } of read(chart.pauses)) (this.bars[owner].pauses ??= []).push({ start, end });
    for (const { owner, start, end, units } of read(chart.setups)) {
      const bar = this.bars[owner];
      bar.setup = { start, end, bar, workH: hour(units), pauses: bar.pauses?.filter((pause) => pause.start < end) };
      bar.pauses = bar.pauses?.filter((pause) => pause.start >= bar.start);
      this.stations[bar.row].setups.push(bar.setup);
    }
    this.links = chart.link_source.map((source, at) => [this.bars[source], this.bars[chart.link_target[at]]]);
    this.calendars = chart.closed.map(({ stations, stretches }) => {
      const closed = ordered(read(stretches));
      for (const station of stations) this.stations[station].closed = closed;
      return closed;
    });
    for (const stop of [...read(chart.outages), ...read(chart.maintenance)]) this.stations[stop.owner].outages.push(stop);
    for (const row of this.stations) {
      [row.planned, row.setups, row.outages].forEach(ordered);
      markBatches(row.planned);
    }
    this.resources = chart.resources.flatMap((resource) => this.#rowsOf(resource));
    this.dues = ordered(this.orders.filter(({ dueH, bars }) => dueH !== null && bars.length).map((order) => ({ start: order.dueH, end: order.dueH, order })));
    this.lateDues = this.dues.filter(({ order }) => isLate(order));
  }

  #readSteps({ steps, stations, loads, load_order: orderOf, load_product: products, step_names: names }) {
    this.bars = steps.load.map((number, index) => {
      const [order, row, end] = [this.orders[orderOf[number]], steps.station[index], hour(steps.end_s[index])];
      const bar = { index, load: loads[number], product: products[number], step: names[steps.name[index]], station: stations[row], row, order, start: hour(steps.start_s[index]), end };
      Object.assign(bar, { bar, settleH: hour(steps.settle_s[index]), reach: 0, slot: 0, slots: 1, pauses: undefined, setup: undefined, pale: false, pinned: false });
      if (steps.load[index - 1] !== number) this.#firstOf.set(bar.load, index);
      order.bars.push(bar);
      order.finishH = Math.max(order.finishH, end + bar.settleH);
      this.endH = Math.max(this.endH, order.finishH);
      this.stations[row].planned.push(bar);
      return bar;
    });
  }

  /** Each use takes the first units that are free, so a row is one mould, person or vehicle. */
  #rowsOf({ kind, id, count, uses }) {
    const [freeH, taken] = [[], []];
    for (const { owner, start, end, units } of read(uses).sort(byStart)) {
      for (let unit = 0, left = units; left; unit++) {
        if (freeH[unit] > start) continue;
        [freeH[unit], left] = [end, left - 1];
        const bar = this.bars[owner];
        taken.push({ start, end, bar, unit, pauses: kind === 3 ? (start < bar.start ? bar.setup?.pauses : bar.pauses) : undefined });
      }
    }
    const units = Math.max(count, freeH.length);
    const slots = Math.ceil(units / MOST_ROWS);
    const rows = Array.from({ length: Math.ceil(units / slots) }, (_, at) => {
      const [first, last] = [at * slots + 1, Math.min(units, (at + 1) * slots)];
      return newRow(units === 1 ? id : `${id} ${first}${last > first ? `–${last}` : ""}`, KINDS[kind]);
    });
    for (const use of taken) rows[Math.floor(use.unit / slots)].planned.push(Object.assign(use, { slot: use.unit % slots, slots }));
    for (const row of rows) ordered(row.planned);
    return rows;
  }

  find(load, step) {
    for (let at = this.#firstOf.get(load); this.bars[at]?.load === load; at++) if (this.bars[at].step === step) return this.bars[at];
    return undefined;
  }

  /** Pairs of steps of which the second waits for the first, and one is of this order. */
  linksOf(order) {
    const along = order.bars.slice(1).map((bar, at) => [order.bars[at], bar]).filter(([from, to]) => from.load === to.load);
    return [...along, ...this.links.filter(([from, to]) => from.order === order || to.order === order)];
  }

  /** When every station that has shifts is closed. A step that begins then, such as an oven's at night, and one that runs on for a few hours stay in view. */
  offShift() {
    const closed = this.calendars.reduce(inCommon, this.calendars[0] ?? []).map(({ start, end }) => ({ start, end, since: start }));
    for (const bar of this.stations.flatMap((row) => row.planned)) {
      const [first, last] = [bar.start, bar.end].map((time) => closed[firstWhere(closed, ({ end }) => end > time)]);
      if (first?.since <= bar.start) first.start = Math.max(first.start, Math.min(first.end, bar.pauses?.[0]?.start ?? bar.end));
      if (last?.since < bar.end && bar.end <= last.since + LATE_SHIFT_H) last.start = Math.max(last.start, bar.end);
    }
    return closed.filter(({ start, end }) => start < end);
  }
}

/** Of two ordered lists of separate stretches. */
export function inCommon(these, those) {
  const both = [];
  for (let [one, other] = [0, 0]; these[one] && those[other]; these[one].end < those[other].end ? one++ : other++) {
    const [start, end] = [Math.max(these[one].start, those[other].start), Math.min(these[one].end, those[other].end)];
    if (start < end) both.push({ start, end });
  }
  return both;
}

function markBatches(bars) {
  for (let first = 0, end = 1; first < bars.length; first = end++) {
    while (bars[end]?.start === bars[first].start && bars[end].end === bars[first].end && bars[end].end > bars[end].start) end++;
    for (let at = first; end - first > 1 && at < end; at++) Object.assign(bars[at], { slot: at - first, slots: end - first });
  }
}

export const workH = ({ start, end, pauses }) => end - start - (pauses ?? []).reduce((sum, pause) => sum + pause.end - pause.start, 0);

export const isLate = ({ dueH, finishH }) => dueH !== null && finishH > dueH + 1e-6;
