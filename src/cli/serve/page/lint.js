// What lint finds.

import { h } from "./dom.js";
import { call, post, state } from "./server.js";
import { link, panel, ruleLink } from "./widgets.js";

/** @import {Finding, Lint, Markup, View} from "./types" */

/** Beyond this many rules, lint runs only when asked. */
const AT_ONCE = 20000;

/** @type {Lint | undefined} */
let found;
let [revision, timer] = [-1, 0];

async function lint() {
  found = (await post("lint", {})).lint;
  state.draw();
}

/** @param {Finding} finding @returns {Markup} */
function findingItem({ kind, fault, message, rules, edits }) {
  const load = edits.length > 0 && link("Load as the start", () => call("edit", { text: edits.join("\n") }));
  return h("li", {}, h("b", { class: fault && "fault" }, `${fault ? "Fault" : "Warning"} (${kind}): `), message, rules.map(ruleLink), load);
}

/** @param {View} view @returns {Markup} */
export function lintPanel(view) {
  const large = view.ruleCount > AT_ONCE;
  if (view.revision !== revision) {
    revision = view.revision;
    clearTimeout(timer);
    if (large) found = undefined;
    else timer = setTimeout(lint, 200);
  }
  const notes = found?.undecided.map((search) => `Undecided: ${search}.`) ?? [];
  if (found && found.count > found.findings.length) notes.push(`There are ${found.count - found.findings.length} more; run gradus lint to see them.`);
  if (found?.count === 0) notes.push("Nothing found.");
  const items = [found?.findings.map(findingItem), notes.map((text) => h("li", { class: "quiet" }, text))];
  return panel("lint-section", "Lint", large && h("button", { onclick: lint }, "Run lint"), h("ul", { id: "lint" }, items));
}
