// Saving the model, and exporting it.

import { byId, fieldOf, h } from "./dom.js";
import { call, look, post, state } from "./server.js";
import { error, note } from "./widgets.js";

/** @import {Child, Keeping, Markup, View} from "./types" */

const FORMATS = [
  { format: "fis", label: "FIS, for MATLAB" },
  { format: "octave", label: "FIS, for Octave" },
  { format: "fll", label: "FLL, for fuzzylite" },
  { format: "fcl", label: "FCL, for jFuzzyLogic" },
  { format: "c", label: "C, for a device" },
];

/** The bar that is open under the header, with what has been typed in it and what came of that. */
const bar = {
  open: /** @type {"save-as" | "export" | null} */ (null),
  name: "",
  refusal: "",
  remarks: /** @type {string[]} */ ([]),
};

/** @param {typeof bar.open} which @param {Keeping} file */
function toggle(which, file) {
  const before = bar.open;
  Object.assign(bar, { open: which === before ? null : which, name: file.suggestion, refusal: "", remarks: [] });
  state.draw();
  byId(bar.open === null ? (before ?? "") : `${bar.open}-first`)?.focus();
}

/** @param {View} view @returns {string} */
function savedWords({ file: { name, target, saved, copy }, edits }) {
  if (target === null) return edits.length ? "Unsaved edits" : "Imported";
  const words = saved ? (target === name ? "Saved" : `Saved as ${target}`) : "Unsaved edits";
  return copy === null ? words : `${words} · copied to ${copy}`;
}

/** @param {View} view @returns {Child} */
export function fileButtons(view) {
  const { file } = view;
  /** @param {typeof bar.open} id @param {string} text @returns {Markup} */
  const opener = (id, text) =>
    h("button", { id, "aria-expanded": String(bar.open === id), onclick: () => toggle(id, file) }, text);
  const save = () => (file.target === null ? toggle("save-as", file) : call("save"));
  return [
    h("span", { id: "saved", class: "quiet", role: "status" }, savedWords(view)),
    h(
      "button",
      {
        id: "save",
        class: "primary",
        title: file.target === null ? "Ctrl+S" : `Ctrl+S writes ${file.target}`,
        disabled: file.saved,
        onclick: save,
      },
      "Save",
    ),
    opener("save-as", "Save as…"),
    opener("export", "Export…"),
  ];
}

/** @param {View} view @returns {Child} */
export function fileBar({ file }) {
  if (bar.open === null) return null;
  const close = () => toggle(null, file);
  const onkeydown = (/** @type {KeyboardEvent} */ event) => void (event.key === "Escape" && close());
  const closer = h("button", { class: "plain", "aria-label": "Close", onclick: close }, "✕");
  const remarks = h(
    "div",
    { class: "remarks", role: "status" },
    error(bar.refusal),
    bar.remarks.map((text) => note(text)),
  );
  return h(
    "div",
    { id: "file-bar", class: "notice", onkeydown },
    bar.open === "export" ? exportButtons() : saveAsForm(file, close),
    closer,
    remarks,
  );
}

/** @param {Keeping} file @param {() => void} close @returns {Markup} */
function saveAsForm(file, close) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    void call("saveAs", { name: bar.name }, (reply) => (reply.ok ? close() : (bar.refusal = reply.error ?? "")));
  };
  const oninput = (/** @type {Event} */ event) => (bar.name = fieldOf(event).value);
  const name = h("input", { id: "save-as-first", value: bar.name, autocomplete: "off", spellcheck: "false", oninput });
  return h(
    "form",
    { onsubmit },
    h("label", {}, `Save beside ${file.name} as `, name),
    h("button", { class: "primary" }, "Write the file"),
  );
}

/** @returns {Markup} */
function exportButtons() {
  return h(
    "div",
    {},
    "Download as ",
    FORMATS.map(({ format, label }, index) =>
      h("button", { id: index === 0 ? "export-first" : null, onclick: () => download(format) }, label),
    ),
  );
}

/** @param {string} format */
async function download(format) {
  Object.assign(bar, { refusal: "", remarks: ["Exporting…"] });
  // The edits that are still on their way belong in the file. The export itself must not hold up later ones.
  await look({});
  const { download: file, error: refusal } = await post("export", { format });
  Object.assign(bar, {
    refusal: refusal ?? "",
    remarks: file ? [`Downloaded ${file.name}.`, ...file.warnings.map((warning) => `Warning: ${warning}`)] : [],
  });
  state.draw();
  if (!file) return;
  const href = URL.createObjectURL(new Blob([file.text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
