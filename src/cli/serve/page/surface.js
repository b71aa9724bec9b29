// The control surface: one output over one or two inputs. Pointing at it sets their readings.

import { h } from "./dom.js";
import { fired, paintSurface, stretch } from "./heat.js";
import { jobControls } from "./jobs.js";
import { around, arrow, frame, hatching, line, percent, pointed } from "./plot.js";
import { call, look, move, state } from "./server.js";
import { error, link, menu, note, panel, plural, short } from "./widgets.js";

/** @import {Axis, Child, Markup, Plane, Props, Relief, Scale, Work} from "./types" */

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
  const { x, y, output } = relief;
  const upright = y?.scale ?? around(fired(relief).filter((number) => number !== null));
  const paint = (/** @type {HTMLCanvasElement} */ canvas) => y && paintSurface(canvas, relief, y);
  const label = `${output} over ${x.name}${y ? ` and ${y.name}` : ""}; the arrow keys set the readings`;
  const props = {
    id: "surface-area",
    tabindex: 0,
    role: "application",
    "aria-label": label,
    ...handlers(relief, plane, upright),
  };
  return frame(x.scale, upright, props, y ? h("canvas", { paint }) : curve(relief, upright), mark(relief, plane));
}

/** @param {Relief} relief @param {Plane} plane @param {Scale} upright @returns {Props} */
function handlers(relief, plane, upright) {
  const { x, y } = relief;
  const depth = y?.at.length ?? 1;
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
    const column = Math.min(Math.max(Math.floor(from / depth) + by.x, 0), x.at.length - 1);
    const row = Math.min(Math.max((from % depth) + by.y, 0), depth - 1);
    read(relief, column * depth + row);
  };
  return { onpointerdown: follow, onpointermove: follow, onpointerleave, onkeydown };
}

/** @param {Relief} relief @param {Scale} upright @returns {Child} The output over one input. */
function curve(relief, upright) {
  const { x, gaps } = relief;
  /** @type {([number, number] | null)[]} */
  const points = fired(relief).map((number, index) => (number === null ? null : [x.at[index], number]));
  const stretches = gaps.map((point) => stretch(x, point));
  // Nothing lies between two names, so their points are not joined.
  const shown = x.scale.discrete ? points.flatMap((point) => [point, null]) : points;
  return [hatching(x.scale, stretches, "gap"), line(x.scale, upright, shown)];
}

/** @param {Relief} relief @param {Plane} plane @returns {Child} Where the present readings lie. */
function mark({ x, y }, plane) {
  // While new axes are being worked out, the picture is still that of the old ones.
  if (plane.x.name !== x.name || plane.y?.name !== y?.name || plane.x.at === null) return null;
  const left = percent(x.scale, plane.x.at);
  if (!y || !plane.y) return h("span", { key: "line", class: "reading", style: { left } });
  return (
    plane.y.at !== null &&
    h("span", { key: "spot", class: "spot", style: { left, bottom: percent(y.scale, plane.y.at) } })
  );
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
