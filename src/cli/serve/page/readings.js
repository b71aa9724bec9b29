// A controller's readings.

import { h } from "./dom.js";
import { call, look } from "./server.js";
import { slider, valueMenu } from "./starts.js";
import { error, faultOf, field, link, note, oneLine, pager, panel, short } from "./widgets.js";

/** @import {Controller, Input, Markup} from "./types" */

/** @param {Controller} controller @returns {Markup} */
export function readingsPanel({ inputs, inputPages, canKeep }) {
  const keep = link("Keep as start values", () => call("keepReadings"), {
    id: "keep",
    title: "Readings are only tried. This writes them into the model.",
  });
  return panel(
    "readings",
    "Readings",
    [canKeep && keep, pager("inputs", inputPages, (inputFrom) => look({ inputFrom }))],
    inputs.map(readingRow),
  );
}

/** @param {Input} input @returns {Markup} */
function readingRow(input) {
  const { name, range, value, crisp, choices, matches, remark } = input;
  const [id, label] = [`reading-${name}`, `Value of ${name}`];
  const body = (/** @type {string} */ text) => ({ readings: [{ variable: name, value: text }] });
  const entry = range
    ? field(id, value, { "aria-label": label, title: "A number, or the name of a set" }, (text, answered) =>
        call("read", body(text), answered),
      )
    : valueMenu(id, label, input, (text) => call("read", body(text)));
  const belongs = matches.map(({ set, degree }) => `${set} (${short(degree, 3)})`).join(" · ");
  const isInNoSet = crisp && choices.length > 0;
  return h(
    "div",
    { key: name, class: "control" },
    h("b", { class: "name", title: name }, name),
    slider(`slider-${name}`, input, "read", body),
    entry,
    note(oneLine(belongs || (isInNoSet ? "in none of its sets" : ""))),
    error(faultOf(id)?.error || remark),
  );
}
