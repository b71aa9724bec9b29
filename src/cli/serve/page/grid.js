// The derivation: variables by steps.

import { byId, h } from "./dom.js";
import { arrow, outlines } from "./plot.js";
import { look, state, wanted } from "./server.js";
import { note, pager, panel, searchBox, short } from "./widgets.js";

/** @import {Cell, Grid, Markup, Row, View} from "./types" */

/** The pixels that the names usually take, and the fewest and the most that a step takes. */
const [NAMES, NARROWEST, WIDEST] = [100, 46, 116];

/** @type {Map<string, string>[]} The cells before the last edit and now, by step and variable. */
let [before, present] = [new Map(), new Map()];
let revision = -1;
/** The one cell that Tab stops at. */
let cursor = { row: 0, column: 0 };

/** @returns {number} The pixels that there are for the steps. */
function room() {
  return (byId("picture")?.clientWidth ?? 0.65 * innerWidth) - NAMES;
}

/** @returns {number} How many steps there is room for. */
export function stepsThatFit() {
  return Math.max(4, Math.floor(room() / NARROWEST));
}

/** @param {View} view @param {Grid} grid @returns {Markup} */
export function gridPanel(view, grid) {
  if (view.revision !== revision) [before, present, revision] = [present, new Map(), view.revision];
  const { transient, period } = view;
  const steps = Array.from(
    { length: Math.min(grid.steps.size, grid.steps.total - grid.steps.from) },
    (_, i) => grid.steps.from + i,
  );
  cursor = {
    row: Math.min(cursor.row, Math.max(grid.rows.length - 1, 0)),
    column: Math.min(cursor.column, steps.length - 1),
  };
  /** @param {number} step @returns {string} */
  const shade = (step) =>
    transient !== null && period !== null && step >= transient && step < transient + period ? "loop" : "";
  const marks = steps.map((step) =>
    h("th", { class: shade(step) }, step === transient && (period === 1 ? "stable" : "loop")),
  );
  const head = steps.map((step) =>
    h("th", { scope: "col", class: `${shade(step)} ${step === view.rules.step ? "chosen" : ""}` }, String(step)),
  );
  const rows = grid.rows.map((row, r) =>
    h(
      "tr",
      {},
      h("th", { scope: "row", title: `${row.role} ${row.name}` }, row.name),
      row.cells.map((cell, column) =>
        h("td", { class: shade(steps[column]) }, cellButton(row, cell, steps[column], { row: r, column })),
      ),
    ),
  );
  const longest = Math.max(4, ...grid.rows.map((row) => row.name.length));
  const table = h(
    "table",
    {
      id: "grid",
      "aria-label": "Variables by steps; the arrow keys move, and Enter explains",
      style: { width: `min(100%, ${NAMES + steps.length * WIDEST}px)` },
    },
    h(
      "thead",
      {},
      h("tr", { class: "marks" }, h("th", { style: { width: `${Math.min(20 + 8 * longest, 1.6 * NAMES)}px` } }), marks),
      h("tr", {}, h("th", {}, "step"), head),
    ),
    h("tbody", {}, rows),
  );
  const tools = [
    searchBox("variable-query", "Find variables", wanted.variableQuery, (variableQuery) =>
      look({ variableQuery, variableFrom: 0 }),
    ),
    pager("variables", grid.variables, (variableFrom) => look({ variableFrom })),
    pager("steps", grid.steps, (stepFrom) => look({ stepFrom }), 0),
  ];
  const words = view.changed
    ? `${view.changed} A changed cell has a dot.`
    : "Each cell is a fuzzy set. Click one to see why it came out so.";
  return panel(
    "derivation",
    "Derivation",
    tools,
    h("div", { id: "picture" }, table),
    note(h("span", { id: "changed" }, words)),
  );
}

/** @param {Row} row @param {Cell} cell @param {number} step @param {typeof cursor} place @returns {Markup} */
function cellButton(row, cell, step, place) {
  const key = `${step} ${row.name}`;
  present.set(key, cell.hash);
  const changed = before.has(key) ? before.get(key) !== cell.hash : row.changedFrom === step;
  const selected = wanted.selection?.variable === row.name && wanted.selection.step === step;
  const label = `${row.name} at step ${step}: ${cell.text}${changed ? ", changed" : ""}`;
  const caption = cell.number !== null ? short(cell.number) : row.role === "output" ? "none" : cell.name;
  return h(
    "button",
    {
      id: `cell-${place.row}-${place.column}`,
      class: `cell ${changed ? "changed" : ""} ${selected ? "selected" : ""}`,
      title: label,
      "aria-label": label,
      tabindex: place.row === cursor.row && place.column === cursor.column ? 0 : -1,
      onclick: () => look({ selection: { variable: row.name, step, set: null } }),
      onkeydown: (/** @type {KeyboardEvent} */ event) => walk(event, place),
      onfocus: () => rest(place),
    },
    cell.lit === null ? outlines(h("path", { d: cell.path })) : h("i", { class: cell.lit ? "lamp lit" : "lamp" }),
    h("span", {}, caption),
  );
}

/** @param {typeof cursor} place */
function rest(place) {
  if (place.row === cursor.row && place.column === cursor.column) return;
  cursor = place;
  state.draw();
}

/** @param {KeyboardEvent} event @param {typeof cursor} place */
function walk(event, { row, column }) {
  const by = arrow(event);
  if (!by) return;
  event.preventDefault();
  byId(`cell-${row - by.y}-${column + by.x}`)?.focus();
}
