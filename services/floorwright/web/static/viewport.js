// The stretch of time in view. Charts that share one pan and zoom together.
// It is measured along the axis, on which an hour that is hidden has no length.

import { firstWhere, inCommon } from "./plan.js";

export class Viewport {
  from = 0;
  span = 0;
  following = true;
  hiding = false;
  hidden = [];
  charts = [];

  axis(hour) {
    const gap = this.hidden[firstWhere(this.hidden, ({ start }) => start > hour) - 1];
    return gap ? gap.at + Math.max(0, hour - gap.end) : hour;
  }

  hour(place) {
    const gap = this.hidden[firstWhere(this.hidden, ({ at }) => at > place) - 1];
    return gap ? gap.end + place - gap.at : place;
  }

  set(from, span, following = false) {
    Object.assign(this, { from, span, following });
    for (const chart of this.charts) chart.repaint();
  }

  show(fromH, toH) {
    const span = Math.max(0.25, this.axis(toH) - this.axis(fromH));
    this.set(this.axis(fromH) - 0.02 * span, 1.04 * span);
  }

  zoom(factor, around = this.from + this.span / 2) {
    const span = Math.min(1e5, Math.max(0.05, this.span * factor));
    this.set(around - ((around - this.from) * span) / this.span, span, this.following);
  }

  follow(nowH) {
    this.set(Math.max(-0.02 * this.span, this.axis(nowH) - this.span / 5), this.span, true);
  }

  /** Call it again when a plan changes. Time stays in view if any of the plans has work in it. */
  hideOffShift(hiding = this.hiding) {
    const fromH = this.hour(this.from);
    const lists = hiding ? this.charts.flatMap(({ plan }) => (plan ? [plan.offShift()] : [])) : [];
    let lost = 0;
    this.hiding = hiding;
    this.hidden = lists.reduce(inCommon, lists[0] ?? []).map(({ start, end }) => {
      const at = start - lost;
      lost += end - start;
      return { start, end, at };
    });
    this.set(this.axis(fromH), this.span, this.following);
  }
}
