// The top of the page: the verdict, the expectations, and what can be done with the file.

import { h } from "./dom.js";
import { fileButtons } from "./files.js";
import { shownNumber } from "./outputs.js";
import { showRepairs } from "./repairs.js";
import { call, state } from "./server.js";
import { link, note, plural } from "./widgets.js";

/** @import {Child, Markup, View} from "./types" */

/**
 * For a controller it is the outputs, and the verdict too if its rules take steps.
 * @param {View} view
 * @returns {Markup}
 */
function headline({ controller, verdict, period }) {
  const settles = controller !== null && !controller.undecided && (period === 1 || !controller.hasSteps);
  const result =
    settles &&
    h(
      "span",
      { id: "result" },
      controller.outputs.map((output) => `${output.name} = ${shownNumber(controller, output)}`).join(", "),
      " ",
    );
  return h(
    "h1",
    { "aria-live": "polite" },
    result,
    (!settles || controller.hasSteps) && h("span", { id: "verdict", class: settles && "quiet" }, verdict),
  );
}

/** @param {View} view @returns {Markup} */
export function header(view) {
  const expects = view.expects.map(({ question, holds, words }) => {
    const [outcome, mark] = holds === null ? ["", "?"] : holds ? ["pass", "✓"] : ["fail", "✗"];
    return h(
      "li",
      { class: outcome, title: words, "aria-label": words },
      `${mark} ${question}`,
      holds === false && link("Repair", () => showRepairs(question), { "aria-label": `Repair ${question}` }),
    );
  });
  const size = `${plural(view.variableCount, "variable")}, ${plural(view.ruleCount, "rule")}`;
  return h(
    "header",
    {},
    h("div", {}, note(h("b", {}, "gradus "), h("span", { id: "file" }, `${view.file.name} · ${size}`)), headline(view)),
    h("ul", { id: "expects", "aria-label": "Expectations" }, expects),
    h(
      "div",
      { class: "actions" },
      h(
        "button",
        {
          id: "undo",
          title: "Ctrl+Z",
          disabled: view.edits.length === 0 && view.preview === null,
          onclick: () => call("undo"),
        },
        "Undo",
      ),
      fileButtons(view),
    ),
  );
}

/** @returns {Child} What has gone wrong, if anything. */
export function banner() {
  const broken = state.view?.broken && `The file has errors, so the last good model is shown.\n${state.view.broken}`;
  const text = state.lost || [state.refusal, broken].filter(Boolean).join("\n");
  return text && h("pre", { id: "banner", role: "alert" }, text);
}
