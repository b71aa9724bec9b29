// The sets of one universe.

import { h } from "./dom.js";
import { frame, outlines, percent, span } from "./plot.js";
import { look, state } from "./server.js";
import { menu, note, pager, panel } from "./widgets.js";

/** @import {Child, Input, Markup, Sets} from "./types" */

/** More universes than this are offered in a menu. */
const TABS = 5;

/** The name of the set that is brought forward. */
let chosen = "";

/** @param {string} name */
function choose(name) {
  chosen = name;
  state.draw();
}

/** @param {Sets} sets @returns {Child} */
function universeChooser({ universes, universe }) {
  const show = (/** @type {string} */ name) => look({ universe: name, setFrom: 0 });
  if (universes.length > TABS) return menu("universe", "Universe", universe, universes.map((name) => ({ label: name, value: name })), show);
  return h("span", { class: "choices" }, universes.map((name) => h("button", { "aria-pressed": String(name === universe), onclick: () => show(name) }, name)));
}

/** @param {Sets} view @param {Input[]} inputs Their readings are marked. @returns {Markup} */
export function setsPanel(view, inputs) {
  const { sets, scale } = view;
  const tools = [universeChooser(view), pager("sets", view.pages, (setFrom) => look({ setFrom }))];
  const set = sets.find(({ name }) => name === chosen) ?? sets.at(0);
  if (!set) return panel("sets", "Sets", tools, note("This universe has no sets."));
  const chips = sets.map((other) =>
    h("button", { key: other.name, class: "chip", "aria-pressed": String(other === set), onclick: () => choose(other.name) }, outlines(h("path", { d: other.path })), other.name),
  );
  // Bars would hide each other, so only the chosen set has them.
  const others = sets.filter((other) => other !== set && !scale.discrete);
  const paths = others.map((other) => h("path", { class: "other", d: other.path, onclick: () => choose(other.name) }));
  const read = inputs.filter((input) => input.universe === view.universe && input.crisp && !scale.discrete);
  const readings = read.map(({ name, position }) => h("span", { class: "reading", title: `The reading of ${name}`, style: { left: percent(scale, position ?? 0) } }));
  const picture = frame(scale, span(0, 1), { id: "set-area" }, outlines([paths, h("path", { key: "chosen", d: set.path })]), readings);
  return panel("sets", "Sets", tools, h("div", { class: "chips" }, chips), picture);
}
