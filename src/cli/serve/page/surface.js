// The control surface: one output over one or two inputs. Pointing at it sets their readings.

import { h } from "./dom.js";
import { fired, paintSurface, stretch } from "./heat.js";
import { jobControls } from "./jobs.js";
import { around, arrow, frame, hatching, line, percent, pointed } from "./plot.js";
import { call, look, move, state } from "./server.js";
import { error, link, menu, note, panel, plural, short } from "./widgets.js";

/** @import {Axis, Child, Markup, Plane, Relief, Work} from "./types" */

/** @type {number | null} The point under the pointer. */
let hovered = null;
/** @type {number | null} The point that was last asked for, until the server has answered. */
let asked = null;

/** @param {Work} work @returns {Child} */
export function surfacePanel({ surface, axes }) {
  if (!axes) return null;
  const relief = surface.result;
  const picture =
    relief &&
    h("div", { key: "picture", class: !surface.current && "stale" }, reliefPicture(relief, axes), remarks(relief));
  return panel(
    "surface",
    "Surface",
    jobControls("surface", surface, "Draw the surface"),
    choosers(relief, axes),
    picture,
    error(surface.error),
  );
}

/** @param {Relief | null} relief @param {Plane} plane @returns {Markup} */
function choosers(relief, { x, y, inputs }) {
  const named = (/** @type {string[]} */ names) => names.map((name) => ({ label: name, value: name }));
  // To choose the other axis's input is to swap the two.
  const across = (/** @type {string} */ name) => call("axes", { x: name, y: name === y?.name ? x.name : y?.name });
  const up = (/** @type {string} */ name) => call("axes", { x: x.name, y: name || null });
  const others = [...named(inputs.filter((name) => name !== x.name)), { label: "nothing", value: "" }];
  return h(
    "div",
    { class: "bar axes quiet" },
    relief &&
      (relief.outputs.length > 1
        ? menu("surface-output", "The output of the surface", relief.output, named(relief.outputs), (surfaceOutput) =>
            look({ surfaceOutput }),
          )
        : h("b", {}, relief.output)),
    h("label", {}, "across → ", menu("surface-x", "The input across the surface", x.name, named(inputs), across)),
    inputs.length > 1 &&
      h("label", {}, "up ↑ ", menu("surface-y", "The input up the surface", y?.name ?? "", others, up)),
  );
}

/**
 * @param {Axis | null} axis
 * @param {number | null | undefined} position
 * @returns {number} The place of its nearest reading.
 */
function nearest(axis, position) {
  const distances = axis?.at.map((at) => Math.abs(at - (position ?? axis.scale.low))) ?? [0];
  return distances.indexOf(Math.min(...distances));
}

/** @param {Relief} relief @param {number} point @returns {{axis: Axis, index: number}[]} Its place on each axis. */
function places({ x, y }, point) {
  return y
    ? [
        { axis: x, index: Math.floor(point / y.at.length) },
        { axis: y, index: point % y.at.length },
      ]
    : [{ axis: x, index: point }];
}

/** @param {Relief} relief @param {number} point */
function read(relief, point) {
  asked = point;
  const readings = places(relief, point).map(({ axis, index }) => ({
    variable: axis.name,
    value: axis.readings[index].value,
  }));
  void move("surface", "read", { readings }).then(() => asked === point && (asked = null));
}

/** @param {Relief} relief @param {Plane} plane @returns {Markup} */
function reliefPicture(relief, plane) {
  const [{ x, y }, numbers] = [relief, fired(relief)];
  const [upright, depth] = [y?.scale ?? around(numbers.filter((number) => number !== null)), y?.at.length ?? 1];
  const follow = (/** @type {PointerEvent} */ event) => {
    const at = pointed(event, x.scale, upright);
    const [point, before] = [nearest(x, at.x) * depth + nearest(y, at.y), hovered];
    hovered = point;
    if (event.buttons === 1 && (event.type === "pointerdown" || point !== before)) read(relief, point);
    else if (point !== before) state.draw();
  };
  const onpointerleave = () => {
    hovered = null;
    state.draw();
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const by = arrow(event);
    if (!by) return;
    event.preventDefault();
    const from = asked ?? nearest(x, plane.x.at) * depth + nearest(y, plane.y?.at);
    const within = (/** @type {number} */ index, /** @type {number} */ count) =>
      Math.min(Math.max(index, 0), count - 1);
    read(relief, within(Math.floor(from / depth) + by.x, x.at.length) * depth + within((from % depth) + by.y, depth));
  };
  /** @type {([number, number] | null)[]} */
  const points = y
    ? []
    : numbers.flatMap((number, index) => [
        number === null ? null : /** @type {[number, number]} */ ([x.at[index], number]),
        ...(x.scale.discrete ? [null] : []),
      ]);
  const picture = y
    ? h("canvas", { paint: (/** @type {HTMLCanvasElement} */ canvas) => paintSurface(canvas, relief, y) })
    : [
        hatching(
          x.scale,
          relief.gaps.map((point) => stretch(x, point)),
          "gap",
        ),
        line(x.scale, upright, points),
      ];
  const isOwn = plane.x.name === x.name && plane.y?.name === y?.name;
  const [left, bottom] = [isOwn ? plane.x.at : null, y ? (plane.y?.at ?? null) : 0];
  const mark =
    left !== null &&
    bottom !== null &&
    h("span", {
      key: "mark",
      class: y ? "spot" : "reading",
      style: { left: percent(x.scale, left), bottom: y ? percent(upright, bottom) : "0" },
    });
  const label = `${relief.output} over ${x.name}${y ? ` and ${y.name}` : ""}; the arrow keys set the readings`;
  const props = {
    id: "surface-area",
    tabindex: 0,
    role: "application",
    "aria-label": label,
    onpointerdown: follow,
    onpointermove: follow,
    onpointerleave,
    onkeydown,
  };
  return frame(x.scale, upright, props, picture, mark);
}

/** @param {Relief} relief @returns {Child} */
function remarks(relief) {
  const { numbers, gaps, cycles, undecided, output } = relief;
  const known = fired(relief).filter((number) => number !== null);
  const range =
    known.length > 0 && `${output} runs from ${short(Math.min(...known))} to ${short(Math.max(...known))}. `;
  const point = hovered !== null && hovered < numbers.length ? hovered : null;
  const readout = point !== null && [
    places(relief, point)
      .map(
        ({ axis, index }) => `${axis.name} ${axis.scale.discrete ? axis.readings[index].label : short(axis.at[index])}`,
      )
      .join(", "),
    `: ${gaps.includes(point) ? "a gap" : numbers[point] === null ? "undecided" : short(numbers[point], 6)}`,
  ];
  const goToGap = link("Go to one", () => read(relief, gaps[Math.floor(gaps.length / 2)]), { id: "to-gap" });
  return [
    note(h("span", { id: "surface-readout", class: "one-line" }, readout || [range, "Click to set the readings."])),
    gaps.length > 0 &&
      h(
        "p",
        { id: "gaps", class: "error" },
        h("span", { class: "swatch gap" }),
        `Gaps: no rule fires at ${plural(gaps.length, "point")}. `,
        goToGap,
      ),
    cycles > 0 && note(`The rules do not settle at ${plural(cycles, "point")}.`),
    undecided > 0 && note(`A limit came first at ${plural(undecided, "point")}.`),
  ];
}
