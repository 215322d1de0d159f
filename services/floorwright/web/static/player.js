// Plays a storage plan's moves on the drawing of the yards. Time in which nothing moves is skipped.

import { html, number } from "./dom.js";
import { Floor } from "./floor.js";

const SPEEDS = [["20 s a second", 20], ["2 min a second", 120], ["10 h a second", 36_000]];

export class Player {
  #playing = false;
  #timeS = 0;

  constructor(figure, { moves, stays, handling_s: handlingS, start_ms: startMs, time_zone: timeZone }) {
    // The plant that is planned need not be the running one, whose zone time.js has.
    const dates = new Intl.DateTimeFormat("en-GB", { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", timeZone });
    this.when = (timeS) => (startMs ? dates.format(startMs + 1000 * timeS).replaceAll(",", "") : `hour ${number(timeS / 3600)}`);
    Object.assign(this, { figure, stays, handlingS, floor: new Floor(figure.querySelector("svg")) });
    this.moves = moves.map(([load, startS, endS, path]) => ({ load, startS, endS, path }));
    this.endS = this.moves.reduce((latest, { endS }) => Math.max(latest, endS), 0);
  }

  attach() {
    this.button = html("button", { onclick: () => this.#toggle() }, "Play the moves");
    this.speed = html("select", { "aria-label": "Speed" }, SPEEDS.map(([words, value]) => html("option", { value }, words)));
    const seek = () => this.#show(Number(this.slider.value));
    this.slider = html("input", { type: "range", max: this.endS, value: 0, "aria-label": "Time", oninput: seek });
    this.time = html("output", { "aria-live": "off" }, this.when(0));
    this.floor.drawing.before(html("div", { class: "row player" }, this.button, this.speed, this.slider, this.time));
  }

  #toggle() {
    this.#playing = !this.#playing;
    this.button.textContent = this.#playing ? "Pause" : "Play the moves";
    if (this.#timeS >= this.endS) this.#timeS = 0;
    cancelAnimationFrame(this.frame);
    let last = performance.now();
    const advance = () => {
      const elapsedS = Math.min(0.2, (performance.now() - last) / 1000);
      last = performance.now();
      const coming = this.moves.find(({ endS }) => endS > this.#timeS);
      this.#show(Math.min(this.endS, Math.max(this.#timeS + elapsedS * this.speed.value, coming?.startS ?? 0)));
      if (this.#timeS >= this.endS || !this.figure.isConnected) this.#toggle();
      else this.frame = requestAnimationFrame(advance);
    };
    if (this.#playing) advance();
  }

  #show(timeS) {
    this.slider.value = this.#timeS = timeS;
    this.time.textContent = this.when(timeS);
    this.figure.classList.add("playing");
    const standing = this.stays.filter(([, , startS, endS]) => startS <= timeS && (endS === null || timeS < endS));
    this.floor.mark(new Map(standing.map(([place, load]) => [place, ["taken", load]])));
    const underWay = this.moves.filter(({ startS, endS }) => startS <= timeS && timeS < endS);
    this.floor.place(
      underWay.map(({ load, startS, endS, path }) => {
        const driven = (timeS - startS - this.handlingS) / Math.max(1, endS - startS - 2 * this.handlingS);
        const [x, y] = along(path, Math.max(0, driven));
        return { id: load, x, y, look: "loaded", label: load, words: load };
      }),
    );
  }
}

/** The point at a share of a path's length. */
function along(path, share) {
  const lengths = path.slice(1).map(([x, y], index) => Math.hypot(x - path[index][0], y - path[index][1]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [index, length] of lengths.entries()) {
    if (left < length) return path[index].map((from, axis) => from + ((path[index + 1][axis] - from) * left) / length);
    left -= length;
  }
  return path.at(-1);
}
