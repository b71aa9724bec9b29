// The workbench: where each panel stands, and the keys that work everywhere.

import { chartPanel } from "./chart.js";
import { byId, h, render } from "./dom.js";
import { fileBar } from "./files.js";
import { gridPanel, stepsThatFit } from "./grid.js";
import { banner, header } from "./header.js";
import { lintPanel } from "./lint.js";
import { outputsPanel } from "./outputs.js";
import { readingsPanel } from "./readings.js";
import { previewBanner, repairsPanel } from "./repairs.js";
import { rulesPanel } from "./rules.js";
import { look, state, wanted } from "./server.js";
import { setsPanel } from "./sets.js";
import { startsPanel } from "./starts.js";
import { surfacePanel } from "./surface.js";
import { whyPanel } from "./why.js";
import { panel } from "./widgets.js";

/** @import {Child, Markup, View} from "./types" */

/** @param {View} view @returns {Markup} */
function editsPanel({ edits }) {
  const items = edits.map((text) => h("li", {}, h("code", {}, text)));
  return panel(
    "edits-section",
    "Edits",
    null,
    h("ul", { id: "edits" }, items.length ? items : h("li", { class: "quiet" }, "None yet.")),
  );
}

/** @param {string} id @param {...Child} panels @returns {Markup} */
function column(id, ...panels) {
  return h("div", { id, class: "column" }, panels);
}

/**
 * @param {string} key
 * @param {...Child} panels They stand side by side where there is room.
 * @returns {Markup}
 */
function pair(key, ...panels) {
  return h("div", { key, class: "pair" }, panels);
}

/**
 * A controller's derivation is folded away.
 * @param {View} view
 * @returns {Child}
 */
function foldedDerivation(view) {
  const fold = () => look({ unfolded: !wanted.unfolded }).then(fit);
  const vars = view.grid?.rows.filter((row) => row.role !== "input") ?? [];
  return [
    h(
      "button",
      { id: "unfold", "aria-expanded": String(wanted.unfolded), onclick: fold },
      wanted.unfolded ? "Hide the steps" : "Show the derivation, step by step",
    ),
    view.grid && gridPanel(view, view.grid),
    vars.length > 0 && startsPanel(vars),
  ];
}

/** @param {View} view @returns {Markup} */
function main(view) {
  const { controller, grid } = view;
  const [why, sets] = [view.why && whyPanel(view.why), view.sets && setsPanel(view.sets, controller?.inputs ?? [])];
  const side = column("side", rulesPanel(view), lintPanel(view), editsPanel(view));
  if (!controller)
    return h(
      "main",
      {},
      grid &&
        column("first", gridPanel(view, grid), why, pair("sets", startsPanel(grid.rows), sets), repairsPanel(view)),
      side,
    );
  // An explanation stands beside what it was asked of: an output, or a cell.
  const isOfCell = typeof wanted.selection?.step === "number";
  const first = column(
    "first",
    pair("numbers", readingsPanel(controller), outputsPanel(view, controller)),
    !isOfCell && why,
    pair("sets", surfacePanel(view.work), sets),
    repairsPanel(view),
  );
  return h("main", {}, first, side, column("last", chartPanel(view.work), foldedDerivation(view), isOfCell && why));
}

state.draw = () => {
  const { view } = state;
  render(
    h("div", { id: "top" }, view && [header(view), fileBar(view)], banner()),
    view && [main(view), previewBanner(view)],
  );
  if (!view) return;
  document.title = `${view.file.name} · gradus`;
  document.body.dataset.version = String(view.version);
};

/** Asks for as many steps as there is room for. */
function fit() {
  const stepCount = stepsThatFit();
  if (stepCount !== wanted.stepCount) void look({ stepCount });
}

document.onkeydown = (event) => {
  const typing =
    event.target instanceof Element && event.target.matches("textarea, input:not([type=range], [type=checkbox])");
  const command = (event.ctrlKey || event.metaKey) && !event.shiftKey;
  if (command && event.key === "s") byId("save")?.click();
  else if (command && event.key === "z" && !typing) byId("undo")?.click();
  else if (event.key === "/" && !typing) byId("rule-query")?.focus();
  else return;
  event.preventDefault();
};
window.onresize = () => {
  fit();
  state.draw();
};
void look({ stepCount: stepsThatFit() }).then(fit);
