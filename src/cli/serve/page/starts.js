// Controls for the values that variables start with.

import { fieldOf, h } from "./dom.js";
import { roundStep, tidy } from "./plot.js";
import { announce, call, isMoving, move } from "./server.js";
import { menu, panel } from "./widgets.js";

/** @import {Child, Control, Markup} from "./types" */

/** @type {Map<string, number>} Where each slider stands while the server has yet to answer its last move. */
const ahead = new Map();
/** The present drag of a slider. */
let gesture = crypto.randomUUID();

/**
 * @param {string} id
 * @param {Control} control
 * @param {string} route
 * @param {(value: string) => object} body
 * @returns {Child} Nothing, if the variable has no numbers between its elements.
 */
export function slider(id, { name, range, crisp, position }, route, body) {
  if (!range) return null;
  const [low, high] = range;
  const step = roundStep((high - low || 1) / 100);
  const oninput = (/** @type {Event} */ event) => {
    const x = fieldOf(event).valueAsNumber;
    ahead.set(id, x);
    void move(id, route, { ...body(String(Math.min(Math.max(x, low), high))), gesture }, (reply) => {
      announce(reply);
      if (!isMoving(id)) ahead.delete(id);
    });
  };
  // The ends are rounded outwards, so that every stop between them is a round number.
  const [min, max] = [tidy(Math.floor(low / step + 1e-9) * step), tidy(Math.ceil(high / step - 1e-9) * step)];
  const [value, onchange] = [String(ahead.get(id) ?? position ?? low), () => (gesture = crypto.randomUUID())];
  return h("input", {
    id,
    type: "range",
    min,
    max,
    step,
    value,
    class: !crisp && "fuzzy",
    "aria-label": `Reading of ${name}`,
    oninput,
    onchange,
  });
}

/**
 * @param {string} id
 * @param {string} label
 * @param {Control} control
 * @param {(value: string) => unknown} choose
 * @returns {Markup}
 */
export function valueMenu(id, label, { value, choices }, choose) {
  const own = choices.some((choice) => choice.value === value)
    ? []
    : [{ label: /^[[{]/.test(value) ? "fuzzy" : value, value }];
  return menu(id, label, value, [...own, ...choices], choose);
}

/** @param {Control[]} controls @returns {Markup} */
export function startsPanel(controls) {
  const rows = controls.map((control, index) => {
    const body = (/** @type {string} */ value) => ({ variable: control.name, value });
    const choices = [...control.choices, { label: "empty", value: "empty" }];
    return h(
      "div",
      { class: "control" },
      h("span", { class: "name", title: `${control.role} ${control.name}` }, control.name),
      slider(`slider-${index}`, control, "init", body),
      valueMenu(`choice-${index}`, `Start value of ${control.name}`, { ...control, choices }, (value) =>
        call("init", body(value)),
      ),
    );
  });
  return panel("starts", "Start values", null, rows);
}
