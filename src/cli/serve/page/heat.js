// A surface as a map. Its colours grow darker as the number rises, and lines and numbers say the same without colour.

import { around, share, ticks } from "./plot.js";
import { short } from "./widgets.js";

/** @import {Axis, Relief, Scale} from "./types" */
/** @typedef {[left: number, top: number, width: number, height: number]} Box */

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
  return from.map((part, channel) => Math.round(part + (to[channel] - part) * (place % 1)));
});
const [GAP, UNDECIDED] = [
  [255, 255, 255],
  [187, 187, 187],
];
/** The numbers that are written along each side. None then lies in the middle, under the mark of the first readings. */
const WRITTEN = 4;
const FEW_GAPS = 20;

/** @type {WeakMap<HTMLCanvasElement, string>} What each canvas shows, so that it is not painted again for nothing. */
const painted = new WeakMap();
const pixels = document.createElement("canvas");

/**
 * @param {Axis} axis
 * @param {number} index
 * @returns {[number, number]} The stretch that is nearest to one of its readings.
 */
export function stretch({ at, scale }, index) {
  return [
    index > 0 ? (at[index - 1] + at[index]) / 2 : scale.low,
    index + 1 < at.length ? (at[index] + at[index + 1]) / 2 : scale.high,
  ];
}

/** @param {Relief} relief @returns {(number | null)[]} Its numbers, but for the defaults that stand in its gaps. */
export function fired({ numbers, gaps }) {
  const all = [...numbers];
  gaps.forEach((point) => (all[point] = null));
  return all;
}

/**
 * @param {Relief} relief
 * @param {Axis} y
 * @param {(at: number) => number} across The pixel of a reading of `x`.
 * @param {(at: number) => number} down The pixel of a reading of `y`.
 * @returns {Box[]} Where each gap is drawn.
 */
function gapBoxes({ x, gaps }, y, across, down) {
  const columns = x.at.map((_, i) => stretch(x, i).map(across).map(Math.round));
  const rows = y.at.map((_, j) => stretch(y, j).map(down).map(Math.round));
  return gaps.map((point) => {
    const [[left, right], [bottom, top]] = [columns[Math.floor(point / rows.length)], rows[point % rows.length]];
    return [left, top, right - left, bottom - top];
  });
}

/** @param {CanvasRenderingContext2D} pen @param {Box[]} boxes @param {number} width @param {number} height */
function hatch(pen, boxes, width, height) {
  pen.save();
  pen.strokeStyle = "#b42318";
  // A gap of a few points would be easy to miss.
  if (boxes.length <= FEW_GAPS)
    boxes.forEach(([left, top, across, down]) => pen.strokeRect(left - 1.5, top - 1.5, across + 3, down + 3));
  pen.beginPath();
  boxes.forEach((box) => pen.rect(...box));
  pen.clip();
  pen.beginPath();
  for (let left = 0; left < width + height; left += 5) {
    pen.moveTo(left, 0);
    pen.lineTo(left - height, height);
  }
  pen.stroke();
  pen.restore();
}

/** @param {HTMLCanvasElement} canvas @param {number} width @param {number} height @returns {CanvasRenderingContext2D} */
function penOf(canvas, width, height) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  // That option keeps the picture off the graphics card, which may lose it at any time.
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
  pen.reset();
  return pen;
}

/** @param {HTMLCanvasElement} canvas @param {Relief} relief @param {Axis} y */
export function paintSurface(canvas, relief, y) {
  const [{ x }, width, height] = [relief, canvas.clientWidth, canvas.clientHeight];
  const signature = JSON.stringify([width, height, devicePixelRatio, x.at, y.at, relief.numbers, relief.gaps]);
  if (painted.get(canvas) === signature) return;
  painted.set(canvas, signature);
  const pen = penOf(canvas, Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio));
  pen.scale(devicePixelRatio, devicePixelRatio);
  const [numbers, gaps] = [fired(relief), new Set(relief.gaps)];
  const range = around(numbers.filter((number) => number !== null));
  const across = (/** @type {number} */ at) => width * share(x.scale, at);
  const down = (/** @type {number} */ at) => height * (1 - share(y.scale, at));
  const map = { pen, numbers, range, depth: y.at.length, lefts: x.at.map(across), tops: y.at.map(down) };

  shade(map, gaps, width, height);
  if (gaps.size > 0) hatch(pen, gapBoxes(relief, y, across, down), width, height);
  if (!x.scale.discrete && !y.scale.discrete) contours(map);
  figures(map, x.scale.discrete, y.scale.discrete);
}

/**
 * @typedef {{pen: CanvasRenderingContext2D, numbers: (number | null)[], range: Scale, depth: number, lefts: number[],
 *   tops: number[]}} Map
 */

/**
 * Colours each point. It makes one pixel for each and stretches those, which is far quicker than a rectangle for each.
 * @param {Map} map
 * @param {Set<number>} gaps
 * @param {number} width
 * @param {number} height
 */
function shade({ pen, numbers, range, depth, lefts, tops }, gaps, width, height) {
  const image = new ImageData(lefts.length, depth);
  image.data.fill(255);
  for (let point = 0; point < numbers.length; point += 1) {
    const number = numbers[point];
    const colour =
      number !== null
        ? SHADES[Math.floor(share(range, number) * (SHADES.length - 1))]
        : gaps.has(point)
          ? GAP
          : UNDECIDED;
    image.data.set(colour, 4 * ((depth - 1 - (point % depth)) * lefts.length + Math.floor(point / depth)));
  }
  penOf(pixels, lefts.length, depth).putImageData(image, 0, 0);
  // The points are evenly spaced, and each lies in the middle of its pixel.
  const [across, down] = [lefts.length > 1 ? lefts[1] - lefts[0] : width, depth > 1 ? tops[0] - tops[1] : height];
  pen.imageSmoothingEnabled = false;
  pen.drawImage(pixels, lefts[0] - across / 2, tops[depth - 1] - down / 2, across * lefts.length, down * depth);
}

/**
 * Draws a line wherever the surface crosses a round number.
 * @param {Map} map
 */
function contours({ pen, numbers, range, depth, lefts, tops }) {
  // A plateau at a round number would otherwise be crossed again and again by its own noise.
  const levels = ticks(range, 8)
    .filter((level) => share(range, level) > 0.01)
    .map((level) => level + (range.high - range.low) * 1e-4);
  pen.beginPath();
  for (let i = 0; i + 1 < lefts.length; i += 1) {
    for (let j = 0; j + 1 < depth; j += 1) {
      const at = i * depth + j;
      const heights = [
        numbers[at] ?? NaN,
        numbers[at + depth] ?? NaN,
        numbers[at + depth + 1] ?? NaN,
        numbers[at + 1] ?? NaN,
      ];
      const [low, high] = [Math.min(...heights), Math.max(...heights)];
      for (const level of levels) {
        if (!(low < level && level <= high)) continue;
        const corners = heights.map((z, corner) => ({
          x: lefts[i + Number(corner === 1 || corner === 2)],
          y: tops[j + Number(corner > 1)],
          z,
        }));
        const sides = corners
          .map((from, side) => [from, corners[(side + 1) % 4]])
          .filter(([from, to]) => from.z < level !== to.z < level);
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

/**
 * Writes the numbers of some points.
 * @param {Map} map
 * @param {boolean} areColumnsApart
 * @param {boolean} areRowsApart
 */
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
      // In a large cell it stands clear of the mark of the readings.
      pen.fillText(short(number, digits), lefts[i], tops[j] - (areRowsApart && depth <= 4 ? 16 : 0));
    }
  }
}
