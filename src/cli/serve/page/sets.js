// The sets of one universe, and the editing of one.

import { h } from "./dom.js";
import { gripHandle } from "./grips.js";
import { frame, outlines, percent, span } from "./plot.js";
import { propose } from "./rules.js";
import { call, look, state } from "./server.js";
import { error, faultOf, field, link, menu, note, oneLine, pager, panel } from "./widgets.js";

/** @import {Child, Chosen, Input, Markup, Reply, Sets} from "./types" */

/** More universes than this are offered in a menu. */
const TABS = 5;

/** @param {Sets} sets @returns {Child} */
function universeChooser({ universes, universe }) {
  const show = (/** @type {string} */ name) => look({ universe: name, setFrom: 0 });
  if (universes.length > TABS)
    return menu(
      "universe",
      "Universe",
      universe,
      universes.map((name) => ({ label: name, value: name })),
      show,
    );
  return h(
    "span",
    { class: "choices" },
    universes.map((name) =>
      h("button", { "aria-pressed": String(name === universe), onclick: () => show(name) }, name),
    ),
  );
}

/**
 * @param {Sets} view
 * @param {Input[]} inputs Their readings are marked.
 * @returns {Markup}
 */
export function setsPanel(view, inputs) {
  const { sets, scale, chosen } = view;
  const tools = [universeChooser(view), pager("sets", view.pages, (setFrom) => look({ setFrom }))];
  if (!chosen) return panel("sets", "Sets", tools, about(view), note("This universe has no sets."));
  const chips = sets.map(({ name, path }) =>
    h(
      "button",
      { key: name, class: "chip", "aria-pressed": String(name === chosen.name), onclick: () => look({ set: name }) },
      path && outlines(h("path", { d: path })),
      name,
    ),
  );
  // Bars would hide each other, so only the chosen set has them.
  const others = sets.filter(({ name }) => name !== chosen.name && !scale.discrete);
  const paths = others.map(({ name, path }) =>
    h("path", { class: "other", d: path, onclick: () => look({ set: name }) }),
  );
  const path = sets.find(({ name }) => name === chosen.name)?.path;
  const own = h("path", { key: "chosen", d: path });
  const read = inputs.filter((input) => input.universe === view.universe && input.crisp && !scale.discrete);
  const readings = read.map(({ name, position }) =>
    h("span", { class: "reading", title: `The reading of ${name}`, style: { left: percent(scale, position ?? 0) } }),
  );
  const grips = chosen.grips.map((grip, index) => gripHandle(view, chosen.name, grip, index));
  const picture = frame(scale, span(0, 1), { id: "set-area" }, outlines([paths, own]), readings, grips);
  return panel(
    "sets",
    "Sets",
    tools,
    about(view),
    h("div", { class: "chips" }, chips),
    path ? picture : note("This Sugeno term is a formula, so it has no outline."),
    fields(chosen),
  );
}

/** @param {Sets} view @returns {Markup} */
function about({ declaration, prefix, users, scale }) {
  const words = users.length
    ? `For ${users.slice(0, 3).join(", ")}${users.length > 3 ? " and more" : ""}`
    : "For no variable";
  const change =
    declaration !== null &&
    link(scale.discrete ? "Change the elements" : "Change the range", () => propose(declaration));
  return note(
    oneLine(words),
    link("Add a set", () => propose(`${prefix}new = `)),
    change,
  );
}

/**
 * A field for each parameter, and one for the whole definition.
 * @param {Chosen} set
 * @returns {Child}
 */
function fields({ name, head, definition, kind, parameters }) {
  if (definition === null) return note("Its definition is too long to edit here.");
  /** @param {string} text @param {(reply: Reply) => void} answered */
  const define = (text, answered) => call("edit", { text: head + text }, answered);
  const ids = [...parameters.map((_, place) => `${head}${place}`), head].map((id) => encodeURIComponent(id));
  const boxes = parameters.map((parameter, place) => {
    const send = (/** @type {string} */ text, /** @type {(reply: Reply) => void} */ answered) => {
      // With a comma, 2,5 would pass for two parameters.
      if (text.includes(","))
        return Promise.resolve(
          answered({ ok: false, error: "A parameter is one number, with a point for its decimals." }),
        ).then(state.draw);
      return define(
        `${kind}(${parameters.map(({ value }, other) => (other === place ? text : value)).join(", ")})`,
        answered,
      );
    };
    return h(
      "label",
      { key: ids[place], class: "quiet" },
      parameter.name,
      field(ids[place], parameter.value, { "aria-label": `${parameter.name} of ${name}` }, send),
    );
  });
  const whole = h(
    "label",
    { key: ids.at(-1), class: "quiet definition" },
    "definition",
    field(ids[parameters.length], definition, { "aria-label": `Definition of ${name}` }, define),
  );
  return [h("div", { class: "parameters" }, boxes, whole), error(ids.map((id) => faultOf(id)?.error).find(Boolean))];
}
