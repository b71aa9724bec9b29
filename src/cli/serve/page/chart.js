// A file of readings, and the outputs over its rows.

import { fieldOf, h } from "./dom.js";
import { jobControls } from "./jobs.js";
import { around, arrow, frame, hatching, line, percent, pointed, span } from "./plot.js";
import { call, look, post, state } from "./server.js";
import { error, note, panel, short } from "./widgets.js";

/** @import {Chart, Markup, Series, Stretch, Work} from "./types" */

/** The bytes in one request. In JSON, a byte may take six. */
const PIECE = 1 << 17;

/** Why the last file could not be loaded. */
let refusal = "";
/** @type {number | null} The stretch of rows whose numbers are written out. */
let cursor = null;

/** @param {File} file */
async function upload(file) {
  refusal = "";
  try {
    for (let offset = 0, last = false; !last && !refusal; offset += PIECE) {
      const bytes = new Uint8Array(await file.slice(offset, offset + PIECE).arrayBuffer());
      last = offset + PIECE >= file.size;
      const piece = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
      refusal = (await post("upload", { name: file.name, offset, piece, last })).error ?? "";
    }
  } catch {
    refusal = `${file.name} cannot be read.`;
  }
  cursor = null;
  await look({});
}

/** @param {Work} work @returns {Markup} */
export function chartPanel({ chart, file, carries }) {
  const onchange = (/** @type {Event} */ event) => {
    const picker = fieldOf(event);
    // Emptying the picker lets the same file be chosen again, after it has been mended.
    if (picker.files?.[0]) void upload(picker.files[0]).then(() => (picker.value = ""));
  };
  const carry = h("input", {
    id: "carry",
    type: "checkbox",
    checked: carries,
    onchange: () => call("carry", { carry: !carries }),
  });
  const tools = [
    jobControls("chart", { ...chart, canRun: chart.canRun && file !== null }, "Plot it"),
    file !== null &&
      h(
        "label",
        { key: "carry", title: "As gradus stream --carry: each row goes on from the state that the last one left" },
        carry,
        "Carry the state from row to row",
      ),
    h(
      "label",
      { key: "load", class: "picker" },
      "Load a CSV file",
      h("input", { id: "table", type: "file", onchange }),
    ),
    file !== null &&
      h(
        "button",
        { key: "close", class: "plain", "aria-label": "Close the file of readings", onclick: () => call("closeFile") },
        "✕",
      ),
  ];
  const { result } = chart;
  const plots =
    result &&
    h(
      "div",
      { key: "plots", class: !chart.current && "stale" },
      result.series.map((series) => plot(result, series)),
      remarks(result),
    );
  const hint =
    file === null &&
    note("Its header names the inputs, and each row holds their readings. The outputs are plotted over the rows.");
  return panel("chart", file ?? "A file of readings", tools, hint, plots, error(refusal || chart.error));
}

/** @param {Chart} chart @returns {Markup[]} */
function remarks({ summary, notices, series }) {
  const has = (/** @type {"gap" | "unreadable"} */ kind) =>
    series.some(({ stretches }) => stretches.some((stretch) => stretch[kind]));
  const key = [
    has("gap") && [h("span", { class: "swatch gap" }), "no rule fired "],
    has("unreadable") && [h("span", { class: "swatch unreadable" }), "unreadable"],
  ];
  return [
    note(h("span", { id: "chart-summary" }, `${summary}. `), key),
    ...notices.map((text) => h("p", { class: "error" }, text)),
  ];
}

/** @param {Chart} chart @param {Series} series @returns {Markup} */
function plot({ rows, width }, { name, stretches }) {
  const [x, y] = [
    { ...span(0.5, Math.max(rows, 1) + 0.5), whole: true },
    around(stretches.flatMap(({ extremes }) => extremes ?? [])),
  ];
  /**
   * Rows count from 1.
   * @param {number} index
   * @returns {[number, number]}
   */
  const rowsOf = (index) => [index * width + 1, Math.min((index + 1) * width, rows)];
  const middle = (/** @type {number} */ index) => (rowsOf(index)[0] + rowsOf(index)[1]) / 2;
  const points = stretches.flatMap(
    ({ extremes }, index) =>
      extremes?.map((number) => /** @type {[number, number]} */ ([middle(index), number])) ?? [null],
  );
  const bands = /** @type {const} */ (["gap", "unreadable"]).map((kind) =>
    hatching(
      x,
      stretches.flatMap((stretch, index) => (stretch[kind] ? [[rowsOf(index)[0] - 0.5, rowsOf(index)[1] + 0.5]] : [])),
      kind,
    ),
  );
  /** @param {number} index */
  const point = (index) => {
    cursor = Math.min(Math.max(index, 0), stretches.length - 1);
    state.draw();
  };
  const onpointermove = (/** @type {PointerEvent} */ event) =>
    point(Math.floor((pointed(event, x, y).x - 0.5) / width));
  const onkeydown = (/** @type {KeyboardEvent} */ event) =>
    arrow(event)?.x && point((cursor ?? -1) + (arrow(event)?.x ?? 0));
  const props = {
    tabindex: 0,
    role: "application",
    "aria-label": `${name} over the rows; the arrow keys go from row to row`,
    onpointermove,
    onkeydown,
  };
  const at = cursor !== null && stretches[cursor] ? cursor : null;
  const mark = at !== null && h("span", { key: "mark", class: "reading", style: { left: percent(x, middle(at)) } });
  const readout =
    at !== null && ` in ${width > 1 ? `rows ${rowsOf(at).join(" to ")}` : `row ${at + 1}`}: ${words(stretches[at])}`;
  return h(
    "figure",
    { key: name },
    h("figcaption", {}, h("b", {}, name), readout),
    frame(x, y, props, bands, line(x, y, points), mark),
  );
}

/** @param {Stretch} stretch @returns {string} */
function words({ extremes, gap, unreadable }) {
  const numbers = [...new Set(extremes?.map((number) => short(number, 6)))].join(" to ");
  return [numbers, gap && "no rule fired", unreadable && "unreadable"].filter(Boolean).join(", ") || "undecided";
}
