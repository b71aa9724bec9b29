// A surface as a map. Its colours grow darker as the number rises, and lines and numbers say the same without colour.

import { around, share, ticks } from "./plot.js";
import { short } from "./widgets.js";

/** @import {Axis, Relief, Scale} from "./types" */

/** From the least number to the greatest. */
const COLOURS = [
  [255, 248, 205],
  [158, 214, 184],
  [62, 156, 190],
  [32, 62, 140],
];
const SHADES = Array.from({ length: 64 }, (_, index) => {
  const place = (index / 64) * (COLOURS.length - 1);
  const [from, to] = [COLOURS[Math.floor(place)], COLOURS[Math.floor(place) + 1]];
  return `rgb(${from.map((part, channel) => Math.round(part + (to[channel] - part) * (place % 1))).join(" ")})`;
});
/** The numbers that are written along each side. */
const WRITTEN = 5;
const FEW_GAPS = 20;

/** @type {WeakMap<HTMLCanvasElement, string>} What each canvas shows, so that it is not painted again for nothing. */
const painted = new WeakMap();

/** @param {Axis} axis @param {number} index @returns {[number, number]} The stretch that is nearest to one of its readings. */
export function stretch({ at, scale }, index) {
  return [index > 0 ? (at[index - 1] + at[index]) / 2 : scale.low, index + 1 < at.length ? (at[index] + at[index + 1]) / 2 : scale.high];
}

/** @param {Relief} relief @returns {(number | null)[]} Its numbers, but for the defaults that stand in its gaps. */
export function fired({ numbers, gaps }) {
  const all = [...numbers];
  gaps.forEach((point) => (all[point] = null));
  return all;
}

/** @param {CanvasRenderingContext2D} pen @returns {CanvasPattern | string} */
function hatch(pen) {
  const tile = new OffscreenCanvas(6, 6);
  const tilePen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  tilePen.fillStyle = "#fff";
  tilePen.fillRect(0, 0, 6, 6);
  tilePen.fillStyle = "#b42318";
  for (let pixel = 0; pixel < 12; pixel += 1) tilePen.fillRect(pixel % 6, (11 - pixel + (pixel < 6 ? 0 : 1)) % 6, 1, 1);
  return pen.createPattern(tile, "repeat") ?? "#b42318";
}

/** @param {HTMLCanvasElement} canvas @param {Relief} relief @param {Axis} y */
export function paintSurface(canvas, relief, y) {
  const [{ x }, width, height] = [relief, canvas.clientWidth, canvas.clientHeight];
  const signature = JSON.stringify([width, height, devicePixelRatio, x.at, y.at, relief.numbers, relief.gaps]);
  if (painted.get(canvas) === signature) return;
  painted.set(canvas, signature);
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [numbers, gaps] = [fired(relief), new Set(relief.gaps)];
  const range = around(numbers.filter((number) => number !== null));
  const across = (/** @type {number} */ at) => width * share(x.scale, at);
  const down = (/** @type {number} */ at) => height * (1 - share(y.scale, at));
  const map = { pen, numbers, range, depth: y.at.length, lefts: x.at.map(across), tops: y.at.map(down) };

  const [columns, rows] = [x.at.map((_, i) => stretch(x, i).map(across).map(Math.round)), y.at.map((_, j) => stretch(y, j).map(down).map(Math.round))];
  const hatched = hatch(pen);
  numbers.forEach((number, point) => {
    const [[left, right], [bottom, top]] = [columns[Math.floor(point / map.depth)], rows[point % map.depth]];
    pen.fillStyle = gaps.has(point) ? hatched : number === null ? "#bbb" : SHADES[Math.floor(share(range, number) * (SHADES.length - 1))];
    pen.fillRect(left, top, right - left, bottom - top);
  });
  // A gap of a few points would be easy to miss.
  pen.strokeStyle = "#b42318";
  for (const point of gaps.size <= FEW_GAPS ? gaps : []) {
    const [[left, right], [bottom, top]] = [columns[Math.floor(point / map.depth)], rows[point % map.depth]];
    pen.strokeRect(left - 2.5, top - 2.5, right - left + 5, bottom - top + 5);
  }
  if (!x.scale.discrete && !y.scale.discrete) contours(map);
  figures(map, x.scale.discrete, y.scale.discrete);
}

/** @typedef {{pen: CanvasRenderingContext2D, numbers: (number | null)[], range: Scale, depth: number, lefts: number[], tops: number[]}} Map */

/** Draws a line wherever the surface crosses a round number. @param {Map} map */
function contours({ pen, numbers, range, depth, lefts, tops }) {
  // A plateau at a round number would otherwise be crossed again and again by its own noise.
  const levels = ticks(range, 8).filter((level) => share(range, level) > 0.01).map((level) => level + (range.high - range.low) * 1e-4);
  pen.beginPath();
  for (let i = 0; i + 1 < lefts.length; i += 1) {
    for (let j = 0; j + 1 < depth; j += 1) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(([a, b]) => ({ x: lefts[a], y: tops[b], z: numbers[a * depth + b] ?? NaN }));
      const [low, high] = [Math.min(...corners.map(({ z }) => z)), Math.max(...corners.map(({ z }) => z))];
      for (const level of levels.filter((between) => low < between && between <= high)) {
        const sides = corners.map((from, side) => [from, corners[(side + 1) % 4]]).filter(([from, to]) => from.z < level !== to.z < level);
        sides.forEach(([from, to], crossing) => {
          const part = (level - from.z) / (to.z - from.z);
          pen[crossing % 2 ? "lineTo" : "moveTo"](from.x + (to.x - from.x) * part, from.y + (to.y - from.y) * part);
        });
      }
    }
  }
  pen.strokeStyle = "rgb(0 0 0 / 0.3)";
  pen.stroke();
}

/** Writes the numbers of some points. @param {Map} map @param {boolean} areColumnsApart @param {boolean} areRowsApart */
function figures({ pen, numbers, range, depth, lefts, tops }, areColumnsApart, areRowsApart) {
  /** @param {number} count @param {boolean} areApart @returns {number[]} */
  const some = (count, areApart) => {
    const length = areApart && count <= 8 ? count : Math.min(count, WRITTEN);
    return Array.from({ length }, (_, index) => Math.floor(((index + 0.5) * count) / length));
  };
  // A narrow range far from zero needs more digits before its numbers differ.
  const digits = Math.min(3 + Math.max(0, Math.floor(Math.log10(Math.abs(range.high) / (range.high - range.low)))), 7);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  for (const i of some(lefts.length, areColumnsApart)) {
    for (const j of some(depth, areRowsApart)) {
      const number = numbers[i * depth + j];
      if (number === null) continue;
      pen.fillStyle = share(range, number) > 0.7 ? "#fff" : "#111";
      pen.fillText(short(number, digits), lefts[i], tops[j]);
    }
  }
}
