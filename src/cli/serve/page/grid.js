// The picture: variables by steps.

import { byId, el, fill, plot, short } from "./dom.js";

/** @typedef {{variable: string, step: number, set: string | null}} Selection */

/** The cells of the view before the last edit, and of the present one, by variable and step. */
let [before, present] = [new Map(), new Map()];
let version = -1;
/** The one cell that Tab stops at. */
let cursor = "cell-0-0";

/** @returns {number} How many steps there is room for. */
export function stepsThatFit() {
  return Math.max(4, Math.floor((byId("picture").clientWidth - 100) / 46));
}

/**
 * @param {import("./dom.js").View} view
 * @param {Selection | null} selection
 * @param {(variable: string, step: number) => void} select
 */
export function drawGrid(view, selection, select) {
  if (view.version !== version) [before, present, version] = [present, new Map(), view.version];
  const { transient, period } = view;
  const steps = Array.from({ length: Math.min(view.steps.size, view.steps.total - view.steps.from) }, (_, i) => view.steps.from + i);
  /** @param {number} step @returns {string} */
  const shade = (step) => (transient !== null && period !== null && step >= transient && step < transient + period ? "loop" : "");
  const head = steps.map((step) =>
    el("th", { scope: "col", className: `${shade(step)} ${step === view.step ? "chosen" : ""}` }, String(step)),
  );
  const marks = steps.map((step) => el("th", { className: shade(step) }, step === transient ? (period === 1 ? "stable" : "loop") : ""));
  const rows = view.rows.map((row, r) => {
    const cells = row.cells.map((cell, c) => {
      const [step, key] = [steps[c], `${steps[c]} ${row.name}`];
      present.set(key, cell.hash);
      const changed = before.has(key) ? before.get(key) !== cell.hash : row.changedFrom === step;
      const selected = selection?.variable === row.name && selection.step === step;
      const label = `${row.name} at step ${step}: ${cell.text}${changed ? ", changed" : ""}`;
      const button = el(
        "button",
        {
          id: `cell-${r}-${c}`,
          className: `cell ${changed ? "changed" : ""} ${selected ? "selected" : ""}`,
          title: label,
          ariaLabel: label,
          tabIndex: -1,
          onclick: () => select(row.name, step),
          onkeydown: (event) => move(event, r, c),
          onfocus: () => rest(`cell-${r}-${c}`),
        },
        plot([cell.path], false),
        (cell.number !== null || row.role === "output") && el("span", {}, cell.number === null ? "none" : short(cell.number)),
      );
      return el("td", { className: shade(step) }, button);
    });
    return el("tr", {}, el("th", { scope: "row", title: `${row.role} ${row.name}` }, row.name), ...cells);
  });
  const room = (byId("picture").clientWidth - 100) / steps.length - 6;
  byId("grid").style.setProperty("--cell", `${Math.floor(Math.max(40, Math.min(room, 110)))}px`);
  fill("grid", [el("thead", {}, el("tr", {}, el("th", {}), ...marks), el("tr", {}, el("th", {}, "step"), ...head)), el("tbody", {}, ...rows)]);
  rest(document.getElementById(cursor) ? cursor : "cell-0-0");
}

/** @param {string} id */
function rest(id) {
  document.getElementById(cursor)?.setAttribute("tabindex", "-1");
  document.getElementById((cursor = id))?.setAttribute("tabindex", "0");
}

/** @param {KeyboardEvent} event @param {number} row @param {number} column */
function move(event, row, column) {
  const by = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
  if (!by) return;
  event.preventDefault();
  document.getElementById(`cell-${row + by[0]}-${column + by[1]}`)?.focus();
}
