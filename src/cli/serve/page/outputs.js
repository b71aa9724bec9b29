// A controller's outputs: each number, and the set that it comes from.

import { byId, h } from "./dom.js";
import { frame, outlines, percent, share, span } from "./plot.js";
import { propose } from "./rules.js";
import { look } from "./server.js";
import { link, note, oneLine, pager, panel, short } from "./widgets.js";

/** @import {Controller, Markup, Output, View} from "./types" */

/** @param {Controller} controller @param {Output} output @returns {string} */
export function shownNumber({ undecided }, { number }) {
  return undecided ? "undecided" : number === null ? "none" : short(number, 6);
}

/** @param {View} view @param {Controller} controller @returns {Markup} */
export function outputsPanel({ period }, controller) {
  const { outputs, outputPages, undecided, step } = controller;
  const cycles =
    !undecided &&
    period !== null &&
    period !== 1 &&
    note(`The rules do not settle. These are the numbers of step ${step}, and other steps may have others.`);
  const cards = outputs.map((output) => card(controller, output));
  return panel(
    "outputs",
    "Outputs",
    pager("outputs", outputPages, (outputFrom) => look({ outputFrom })),
    cycles,
    h("div", { class: "cards" }, cards),
  );
}

/** @param {Controller} controller @param {Output} output @returns {Markup} */
function card(controller, output) {
  const { name, number, fires, method, declaration, terms } = output;
  const explain = () =>
    look({ selection: { variable: name, step: null, set: null } }).then(() => byId("why-section")?.focus());
  const gap =
    number === null ? "No rule fires here, so it has no number." : "No rule fires here, so this is its default.";
  const change = link("Change", () => propose(declaration), { "aria-label": `Change the declaration of ${name}` });
  const blend = terms.map((term) => `${term.name} = ${short(term.value)} at ${short(term.strength, 3)}`);
  return h(
    "figure",
    { key: name, id: `output-${name}` },
    h(
      "figcaption",
      {},
      h("b", {}, name),
      h("output", { "aria-label": `Output ${name}`, "aria-live": "off" }, shownNumber(controller, output)),
      link("Why?", explain, { "aria-label": `Why ${name}?` }),
    ),
    !controller.undecided && picture(output),
    // Each line has a fixed height, so that the surface below stays still under the pointer.
    fires || controller.undecided ? note(oneLine(method), change) : h("p", { class: "error" }, oneLine(gap)),
    output.weighted && note(oneLine(blend.join(" · "))),
  );
}

/** @param {Output} output @returns {Markup} */
function picture({ name, number, scale: own, sets, path, terms }) {
  // A Sugeno term may lie outside the range, and then the axis grows to show it.
  const values = terms.length ? [number ?? own.low, ...terms.map((term) => term.value)] : [];
  const scale = terms.length ? span(Math.min(own.low, ...values), Math.max(own.high, ...values)) : own;
  const height = Math.max(1, ...terms.map((term) => term.strength));
  const stems = terms.map(({ value, strength }) =>
    h("path", { class: "stem", d: `M${1000 * share(scale, value)},100 v${(-100 * strength) / height}` }),
  );
  const behind = terms.length || scale.discrete ? [] : sets.map((d) => h("path", { class: "other", d }));
  const marker = number !== null && h("span", { class: "marker", style: { left: percent(scale, number) } });
  const label = `What the rules conclude about ${name}, with its number marked`;
  return frame(
    scale,
    null,
    { role: "img", "aria-label": label },
    outlines([behind, stems, h("path", { key: "result", d: path })]),
    marker,
  );
}
