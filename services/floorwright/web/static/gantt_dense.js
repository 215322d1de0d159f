// Paints a row that has too many steps in view to draw each: as one line of pixels, which is then stretched to its height.

import { firstWhere } from "./plan.js";

const PALE = 0x4d000000;
const line = document.createElement("canvas");
const pen = line.getContext("2d", { willReadFrequently: true });
const [pixels, kept] = [new Map(), new WeakMap()];
let image = null;

export function countInView(frame, stretches) {
  const [fromH, toH] = [frame.hour(frame.left), frame.hour(frame.width)];
  return firstWhere(stretches, ({ start }) => start > toH) - firstWhere(stretches, ({ reach }) => reach >= fromH);
}

/** "#rrggbb" as the four bytes of a pixel. */
function pixelOf(colour) {
  if (!pixels.has(colour)) {
    const bytes = Uint8Array.from([...colour.trim().slice(1).match(/../g), "ff"], (pair) => parseInt(pair, 16));
    pixels.set(colour, new Uint32Array(bytes.buffer)[0]);
  }
  return pixels.get(colour);
}

/** Triples of a beginning and an end along the axis, and a pixel. They hold until one of `key` changes. */
function piecesOf(row, viewport, colourOf, key) {
  if (kept.get(row)?.key.every((part, at) => part === key[at])) return kept.get(row).pieces;
  const pieces = [];
  for (const stretch of row.planned) {
    const solid = pixelOf(colourOf(stretch.bar));
    const pixel = stretch.bar.pale ? (solid & 0xffffff) + PALE : solid;
    let sinceH = stretch.start;
    for (const { start, end } of [...(stretch.pauses ?? []), { start: stretch.end }]) {
      pieces.push(viewport.axis(sinceH), viewport.axis(start), pixel);
      sinceH = end;
    }
  }
  kept.set(row, { key, pieces: Float64Array.from(pieces) });
  return kept.get(row).pieces;
}

export function paintDense(target, frame, row, top, height, colourOf, key) {
  const [width, { from, scale }] = [Math.ceil(frame.width - frame.left), frame];
  if (image?.width !== width) [image, line.width, line.height] = [new ImageData(width, 1), width, 1];
  const [strip, pieces] = [new Uint32Array(image.data.buffer).fill(0), piecesOf(row, frame.viewport, colourOf, key)];
  for (let at = 0; at < pieces.length; at += 3) {
    const first = Math.floor((pieces[at] - from) * scale);
    if (first >= width) continue;
    const end = Math.min(width, Math.max(first + 1, Math.round((pieces[at + 1] - from) * scale)));
    for (let x = Math.max(0, first); x < end; x++) strip[x] = pieces[at + 2];
  }
  pen.putImageData(image, 0, 0);
  target.imageSmoothingEnabled = false;
  target.drawImage(line, frame.left, top, width, height);
}
