// The points by which a set is dragged, with the pointer or with the arrow keys.

import { h } from "./dom.js";
import { arrow, percent, roundStep, tidy } from "./plot.js";
import { move } from "./server.js";
import { short } from "./widgets.js";

/** @import {Grip, Markup, Scale, Sets} from "./types" */

/**
 * The present drag: its name, where its grip and the pointer began, and the way that it has gone. The way counts from
 * the beginning, so a move that is overtaken by the next loses nothing.
 * @type {{gesture: string, id: string, from: Grip, pointer: {x: number, y: number} | null, across: number, up: number}
 *   | null}
 */
let drag = null;

/** @param {Sets} view @param {string} set @param {Grip} grip @param {number} index @returns {Markup} */
export function gripHandle({ universe, scale }, set, grip, index) {
  const id = `grip-${index}`;
  /** @param {{x: number, y: number} | null} pointer */
  const begin = (pointer) => (drag = { gesture: crypto.randomUUID(), id, from: grip, pointer, across: 0, up: 0 });
  /** @param {number} across @param {number} up */
  const go = (across, up) => {
    if (!drag) return;
    const way = { across: grip.across ? across : 0, up: grip.up ? up : 0 };
    if (way.across === drag.across && way.up === drag.up) return;
    Object.assign(drag, way);
    void move(drag.gesture, "drag", { universe, set, grip: index, ...way, gesture: drag.gesture });
  };
  const onpointerdown = (/** @type {PointerEvent} */ event) => {
    if (event.button !== 0) return;
    /** @type {HTMLElement} */ (event.currentTarget).setPointerCapture(event.pointerId);
    begin({ x: event.clientX, y: event.clientY });
  };
  const onpointermove = (/** @type {PointerEvent} */ event) => {
    const box = /** @type {HTMLElement} */ (event.currentTarget).parentElement?.getBoundingClientRect();
    if (!drag?.pointer || drag.id !== id || !box) return;
    const [right, down] = [event.clientX - drag.pointer.x, event.clientY - drag.pointer.y];
    // A click with an unsteady hand is no edit.
    if (Math.hypot(right, down) < 3 && drag.across === 0 && drag.up === 0) return;
    const across = (right / box.width) * (scale.high - scale.low);
    go(toRound(grip.whole ? 0 : drag.from.x, across, fineStep(scale)), toRound(drag.from.y, -down / box.height, 0.01));
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const by = arrow(event);
    if (!by) return;
    event.preventDefault();
    // A key that is held down is one drag.
    const { across, up } = event.repeat && drag?.id === id ? drag : begin(null);
    const times = event.shiftKey ? 10 : 1;
    const [right, rise] = grip.across && grip.up ? [by.x, by.y] : [by.x + by.y, by.x + by.y];
    go(tidy(across + right * times * roundStep((scale.high - scale.low) / 100)), tidy(up + rise * times * 0.05));
  };
  const [value, isOutside] = [grip.across ? grip.x : grip.y, grip.x < scale.low || grip.x > scale.high];
  const words = grip.across && grip.up ? `${short(grip.x, 6)}, ${short(grip.y)}` : short(value, 6);
  return h("span", {
    id,
    class: `grip ${grip.whole ? "whole" : ""} ${isOutside ? "outside" : ""} ${grip.up ? "up" : ""}`,
    tabindex: 0,
    role: "slider",
    title: `${grip.name}: ${words}${isOutside ? ", outside the range" : ""}`,
    "aria-label": `${set}: ${grip.name}`,
    "aria-valuemin": grip.across ? Math.min(scale.low, value) : 0,
    "aria-valuemax": grip.across ? Math.max(scale.high, value) : 1,
    "aria-valuenow": value,
    "aria-valuetext": words,
    style: { left: percent(scale, grip.x), bottom: `${100 * grip.y}%` },
    onpointerdown,
    onpointermove,
    onlostpointercapture: () => (drag = null),
    onkeydown,
  });
}

/** @param {Scale} scale @returns {number} About what one or two pixels are worth. */
function fineStep({ low, high }) {
  return roundStep((high - low) / 200);
}

/**
 * @param {number} from
 * @param {number} way
 * @param {number} step
 * @returns {number} About that way, but one that ends on a round number.
 */
function toRound(from, way, step) {
  return way === 0 ? 0 : tidy(Math.round((from + way) / step) * step) - from;
}
