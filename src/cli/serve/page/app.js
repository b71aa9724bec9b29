// The workbench: where each panel stands, and the keys that work everywhere.

import { byId, h, render } from "./dom.js";
import { gridPanel, stepsThatFit } from "./grid.js";
import { banner, header } from "./header.js";
import { lintPanel } from "./lint.js";
import { rulesPanel } from "./rules.js";
import { look, poll, state, wanted } from "./server.js";
import { setsPanel } from "./sets.js";
import { startsPanel } from "./starts.js";
import { whyPanel } from "./why.js";
import { panel } from "./widgets.js";

/** @import {Markup, View} from "./types" */

/** @param {View} view @returns {Markup} */
function editsPanel({ edits }) {
  const items = edits.map((text) => h("li", {}, h("code", {}, text)));
  return panel("edits-section", "Edits", null, h("ul", { id: "edits" }, items.length ? items : h("li", { class: "quiet" }, "None yet.")));
}

/** @param {View} view @returns {Markup} */
function main(view) {
  const { grid, why, sets } = view;
  const first = [gridPanel(view, grid), why && whyPanel(why), h("div", { key: "sets", class: "pair" }, startsPanel(grid.rows), sets && setsPanel(sets))];
  return h("main", {}, h("div", { id: "first", class: "column" }, first), h("div", { id: "side", class: "column" }, rulesPanel(view), lintPanel(view), editsPanel(view)));
}

state.draw = () => {
  const { view } = state;
  render(h("div", { id: "top" }, view && header(view), banner()), view && main(view));
  if (!view) return;
  document.title = `${view.file} · gradus`;
  document.body.dataset.version = String(view.version);
};

/** Asks for as many steps as there is room for. */
function fit() {
  const stepCount = stepsThatFit();
  if (stepCount !== wanted.stepCount) void look({ stepCount });
}

document.onkeydown = (event) => {
  const typing = event.target instanceof Element && event.target.matches("textarea, input:not([type=range], [type=checkbox])");
  const command = (event.ctrlKey || event.metaKey) && !event.shiftKey;
  if (command && event.key === "s") byId("save")?.click();
  else if (command && event.key === "z" && !typing) byId("undo")?.click();
  else if (event.key === "/" && !typing) byId("rule-query")?.focus();
  else return;
  event.preventDefault();
};
window.onresize = fit;
void look({ stepCount: stepsThatFit() }).then(fit).then(poll);
