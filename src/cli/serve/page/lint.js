// What lint finds.

import { h } from "./dom.js";
import { jobControls } from "./jobs.js";
import { call } from "./server.js";
import { error, link, panel, ruleLink } from "./widgets.js";

/** @import {Finding, Findings, Markup, View} from "./types" */

/** @param {View} view @returns {Markup} */
export function lintPanel({ controller, work: { lint } }) {
  const items = lint.result && [
    lint.result.findings.map((finding) => findingItem(finding, controller !== null)),
    remarks(lint.result),
  ];
  return panel(
    "lint-section",
    "Lint",
    jobControls("lint", lint, "Run lint"),
    h("ul", { id: "lint", class: !lint.current && "stale" }, items),
    error(lint.error),
  );
}

/** @param {Finding} finding @param {boolean} isController @returns {Markup} */
function findingItem({ kind, fault, message, rules, readings, edits }, isController) {
  const show = isController
    ? link("Try these readings", () => call("read", { readings }))
    : link("Load as the start", () => call("edit", { text: edits.join("\n") }));
  return h(
    "li",
    {},
    h("b", { class: fault && "fault" }, `${fault ? "Fault" : "Warning"} (${kind}): `),
    message,
    rules.map(ruleLink),
    edits.length > 0 && show,
  );
}

/** @param {Findings} found @returns {Markup[]} */
function remarks({ findings, count, undecided, warnings }) {
  const notes = undecided.map((search) => `Undecided: ${search}.`);
  if (count > findings.length) notes.push(`There are ${count - findings.length} more; run gradus lint to see them.`);
  if (count + warnings.length + undecided.length === 0) notes.push("Nothing found.");
  return [
    ...warnings.map((text) => h("li", {}, h("b", {}, "Warning: "), text)),
    ...notes.map((text) => h("li", { class: "quiet" }, text)),
  ];
}
