// Axes, and pictures within them. Outlines are stretched to fit, so words and handles are laid over them as elements.

import { h } from "./dom.js";
import { short } from "./widgets.js";

/** @import {Child, Markup, Props, Scale} from "./types" */

/** @param {number} low @param {number} high @returns {Scale} */
export function span(low, high) {
  const margin = low < high ? 0 : Math.max(Math.abs(low) / 10, 0.5);
  return { low: low - margin, high: high + margin, discrete: false, labels: [] };
}

/** @param {number} width @returns {number} The greatest 1, 2 or 5 times a power of ten that is within it. */
export function roundStep(width) {
  const power = 10 ** Math.floor(Math.log10(width));
  return tidy(power * ([5, 2].find((factor) => factor * power <= width * 1.000001) ?? 1));
}

/** @param {number} x @returns {number} It, without the noise of floating point. */
export function tidy(x) {
  return Number(x.toPrecision(14));
}

/** @param {Scale} scale @param {number} count @returns {number[]} At most about that many round numbers within it. */
export function ticks({ low, high }, count) {
  const step = roundStep((1.7 * (high - low)) / count);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(Math.floor(high / step + 1e-9) - first + 1, 3 * count);
  return Array.from({ length }, (_, index) => tidy((first + index) * step));
}

/** @param {Scale} scale @param {number} x @returns {number} How far along it lies, from 0 to 1. */
export function share({ low, high }, x) {
  return Math.min(Math.max((x - low) / (high - low), 0), 1);
}

/** @param {Scale} scale @param {number} x @returns {string} */
export function percent(scale, x) {
  return `${100 * share(scale, x)}%`;
}

/**
 * @param {Child} paths In a box of 1000 by 100.
 * @returns {Markup}
 */
export function outlines(paths) {
  return h("svg", { viewBox: "0 0 1000 100", preserveAspectRatio: "none", "aria-hidden": "true" }, paths);
}

/** @param {Scale} scale @param {"left" | "bottom"} side @param {number} count @returns {Markup[]} */
function marks(scale, side, count) {
  const labels = scale.discrete
    ? scale.labels
    : ticks(scale, count)
        .filter((at) => !scale.whole || Number.isInteger(at))
        .map((at) => ({ at, text: short(at, 8) }));
  const room = side === "left" && scale.discrete ? `${100 / labels.length}%` : "none";
  return labels.map(({ at, text }) =>
    h("span", { title: text, style: { [side]: percent(scale, at), "max-width": room } }, text),
  );
}

/**
 * @param {Scale} x
 * @param {Scale | null} y
 * @param {Props} props Those of the area within the axes.
 * @param {...Child} content
 * @returns {Markup}
 */
export function frame(x, y, props, ...content) {
  const upright = y ? marks(y, "bottom", 5) : [];
  const widest = Math.max(0, ...upright.map((mark) => String(mark.props.title).length));
  return h(
    "div",
    { class: "frame", style: { "--upright": `${Math.min(widest, 10) + 1}ch` } },
    h("div", { class: "upright", "aria-hidden": "true" }, upright),
    h("div", { ...props, class: `area ${props.class ?? ""}` }, content),
    h("div", { class: "across", "aria-hidden": "true" }, marks(x, "left", 6)),
  );
}

/** @param {number[]} numbers @returns {Scale} The least that holds them all. */
export function around(numbers) {
  if (numbers.length === 0) return span(0, 1);
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
  // The rounding in a constant output must not be blown up into a landscape.
  return span(low, high - low < 1e-7 * Math.abs(high) ? low : high);
}

/**
 * @param {Scale} x
 * @param {Scale} y
 * @param {([number, number] | null)[]} points A null breaks the line.
 * @returns {Markup}
 */
export function line(x, y, points) {
  // A point that stands alone is drawn as a dot, by the line's round end.
  const steps = points.map((point, index) => {
    if (!point) return "";
    const place = `${(1000 * share(x, point[0])).toFixed(1)},${(100 - 100 * share(y, point[1])).toFixed(1)}`;
    return points[index - 1] ? `L${place}` : `M${place}h0`;
  });
  return outlines(h("path", { class: x.discrete || points.length === 1 ? "line dots" : "line", d: steps.join("") }));
}

/**
 * @param {Scale} x
 * @param {[number, number][]} stretches From left to right.
 * @param {string} kind
 * @returns {Markup[]}
 */
export function hatching(x, stretches, kind) {
  /** @type {[number, number][]} */
  const merged = [];
  for (const [from, to] of stretches) {
    const last = merged.at(-1);
    if (last && from <= last[1]) last[1] = to;
    else merged.push([from, to]);
  }
  return merged.map(([from, to]) =>
    h("span", {
      class: `band ${kind}`,
      style: { left: percent(x, from), width: `${100 * (share(x, to) - share(x, from))}%` },
    }),
  );
}

/**
 * @param {PointerEvent} event
 * @param {Scale} x
 * @param {Scale} y
 * @returns {{x: number, y: number}} Where it is, within its target.
 */
export function pointed(event, x, y) {
  const box = /** @type {HTMLElement} */ (event.currentTarget).getBoundingClientRect();
  return {
    x: x.low + ((event.clientX - box.left) / box.width) * (x.high - x.low),
    y: y.low + ((box.bottom - event.clientY) / box.height) * (y.high - y.low),
  };
}

/** @param {KeyboardEvent} event @returns {{x: number, y: number} | undefined} The way that an arrow key points. */
export function arrow(event) {
  return {
    ArrowLeft: { x: -1, y: 0 },
    ArrowRight: { x: 1, y: 0 },
    ArrowDown: { x: 0, y: -1 },
    ArrowUp: { x: 0, y: 1 },
  }[event.key];
}
