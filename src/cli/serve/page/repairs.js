// The repairs of an `expect` that fails, and the preview of one.

import { byId, h } from "./dom.js";
import { jobControls } from "./jobs.js";
import { call } from "./server.js";
import { error, note, panel } from "./widgets.js";

/** @import {Child, Markup, Repair, View} from "./types" */

/**
 * Brings up the repairs of a failed `expect`.
 * @param {string} question
 */
export function showRepairs(question) {
  byId("repairs-section")?.focus();
  void call("repair", { question });
}

/** @param {View} view @returns {Child} */
export function repairsPanel({ preview, work: { question, repairs } }) {
  if (question === null) return null;
  const items = repairs.result?.repairs.map((repair, index) => repairItem(repair, index + 1, preview));
  const found = [
    repairs.result && note(repairs.result.summary),
    h("ol", { id: "repairs" }, items),
    error(repairs.error),
  ];
  return panel("repairs-section", `Repairs for “${question}”`, jobControls("repairs", repairs, "Find repairs"), found);
}

/** @param {Repair} repair @param {number} number @param {string | null} preview @returns {Markup} */
function repairItem({ edits, before, outcome, failing }, number, preview) {
  const [text, isShown] = [edits.join("\n"), edits.join("\n") === preview];
  return h(
    "li",
    { key: text },
    before.map((statement) => h("del", {}, statement)),
    edits.map((edit) => h("code", {}, edit)),
    h(
      "div",
      { class: "bar" },
      note(
        outcome,
        failing.map((other) => h("b", {}, ` ✗ ${other}`)),
      ),
      h(
        "button",
        {
          "aria-label": `Preview repair ${number}`,
          "aria-pressed": String(isShown),
          onclick: () => call("preview", { edits: isShown ? null : text }),
        },
        "Preview",
      ),
      h("button", { "aria-label": `Apply repair ${number}`, onclick: () => call("edit", { text }) }, "Apply"),
    ),
  );
}

/** @param {View} view @returns {Child} */
export function previewBanner({ preview }) {
  return (
    preview !== null &&
    h(
      "div",
      { id: "preview", class: "notice", role: "status" },
      h("p", {}, h("b", {}, "This is a preview, and nothing is applied yet: "), h("code", {}, preview)),
      h("button", { class: "primary", onclick: () => call("edit", { text: preview }) }, "Apply"),
      h("button", { onclick: () => call("preview", { edits: null }) }, "Discard"),
    )
  );
}
