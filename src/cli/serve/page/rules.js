// The list of rules: switching them off, editing them, and their strengths.

import { byId, fieldOf, h } from "./dom.js";
import { jobControls } from "./jobs.js";
import { call, look, state, wanted } from "./server.js";
import { error, menu, note, pager, panel, searchBox, short } from "./widgets.js";

/** @import {Child, Controller, Markup, Rule, View} from "./types" */

const ORDERS = [
  { label: "Firing first", value: "firing" },
  { label: "As written", value: "written" },
  { label: "By impact", value: "impact" },
];

/** @type {{name: string, text: string} | null} The rule that is being edited. */
let draft = null;
/** @type {{name: string, text: string} | null} The last refusal, and the rule that it was about. */
let fault = null;
/** What is in the box under the list, and why it was refused. */
const addition = { text: "", refusal: "" };

/** @param {View} view @returns {Markup} */
export function rulesPanel({ controller, work, rules: { rules, pages, step, order } }) {
  const tools = [
    searchBox("rule-query", "Search rules", wanted.ruleQuery, (ruleQuery) => look({ ruleQuery, ruleFrom: 0 })),
    menu("rule-order", "Order of the rules", order, ORDERS, (ruleOrder) => look({ ruleOrder, ruleFrom: 0 })),
    pager("rules", pages, (ruleFrom) => look({ ruleFrom })),
  ];
  const when =
    step === 0
      ? "Step 0 holds the start values, so no rule has fired yet."
      : controller?.hasSteps === false
        ? "These are the strengths at these readings."
        : `These strengths lead to step ${step}.`;
  return panel(
    "rules-section",
    "Rules",
    tools,
    note(h("span", { id: "strength-note" }, `${when} Click a rule to edit it.`)),
    h(
      "div",
      { id: "impact", class: "bar" },
      note("Impact: ", work.impact.result),
      jobControls("impact", work.impact, "Find each rule's impact"),
    ),
    error(work.impact.error),
    h(
      "ul",
      // Another page of rules is a new list, so that it is shown from its top.
      { id: "rules", key: JSON.stringify([pages.from, order, wanted.ruleQuery]) },
      rules.length
        ? rules.map((rule) => ruleItem(rule, impactNote(rule, controller, work.impact.busy)))
        : h("li", { class: "quiet" }, "No rule matches."),
    ),
    additionForm(),
    error(addition.refusal),
  );
}

/** @param {Rule} rule @param {string} text */
function apply({ name }, text) {
  void call("edit", { text }, (reply) => {
    fault = reply.error ? { name, text: reply.error } : null;
    if (reply.ok && draft?.name === name) draft = null;
  });
}

/** @param {Rule} rule @param {Child} impact @returns {Markup} */
function ruleItem(rule, impact) {
  const { name, quoted, body, off, strength } = rule;
  const toggle = h("input", {
    id: `switch-${name}`,
    type: "checkbox",
    checked: !off,
    "aria-label": `Rule ${name} is on`,
    onchange: () => apply(rule, off ? `rule ${quoted}: ${body}` : `drop rule ${quoted}`),
  });
  const open = () => {
    draft = { name, text: body };
    state.draw();
  };
  const text =
    draft?.name === name
      ? editor(rule, draft)
      : h(
          "button",
          { id: `rule-${name}`, class: "text plain", title: "Edit", onclick: open },
          h("b", {}, `${name} `),
          body,
        );
  const meter = h(
    "span",
    { class: "strength", style: { "--share": `${100 * (strength?.degree ?? 0)}%` } },
    off ? "off" : strength ? short(strength.degree, 3) : "–",
  );
  return h(
    "li",
    { key: name, class: off ? "rule off" : "rule" },
    toggle,
    text,
    meter,
    limitNote(rule),
    impact,
    fault?.name === name && error(fault.text),
  );
}

/** @param {Rule} rule @returns {Child} */
function limitNote({ strength }) {
  if (!strength) return null;
  const premises =
    strength.limits.map(({ premise, degree }) => `${premise} (${short(degree, 3)})`).join(" and by ") +
    (strength.others ? ` and ${strength.others} more` : "");
  const [{ degree }] = strength.limits;
  const words =
    degree === 0 ? `Blocked by ${premises}` : degree === 1 ? "Its premises hold in full" : `Limited by ${premises}`;
  return h("p", { key: "limit", class: "quiet limit" }, words);
}

/** @param {Rule} rule @param {Controller | null} controller @param {boolean} isAwaited @returns {Child} */
function impactNote({ off, strength, impact }, controller, isAwaited) {
  // Without steps, it goes without saying that a rule which does not fire is not missed.
  const isPlain = off || (controller?.hasSteps === false && strength?.degree === 0);
  return (
    !isPlain &&
    (impact !== null || isAwaited) &&
    h("p", { key: "impact", class: "quiet impact" }, `Without it: ${impact ?? "…"}`)
  );
}

/** @param {Rule} rule @param {{name: string, text: string}} edited @returns {Markup} */
function editor(rule, edited) {
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      apply(rule, `rule ${rule.quoted}: ${edited.text.replaceAll("\n", " ")}`);
    } else if (event.key === "Escape") {
      draft = fault = null;
      state.draw();
    }
  };
  const oninput = (/** @type {Event} */ event) => (edited.text = fieldOf(event).value);
  const label = `Rule ${rule.name}; Enter applies, Escape cancels`;
  return h("textarea", {
    id: `rule-${rule.name}`,
    value: edited.text,
    rows: 3,
    spellcheck: "false",
    "aria-label": label,
    oninput,
    onkeydown,
  });
}

/**
 * Puts the beginning of an edit into the box under the list.
 * @param {string} text
 */
export function propose(text) {
  Object.assign(addition, { text, refusal: "" });
  state.draw();
  byId("new-rule")?.focus();
}

/** @returns {Markup} */
function additionForm() {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    const { text } = addition;
    if (!text.trim()) return;
    void call("add", { text }, (reply) => {
      addition.refusal = reply.error ?? "";
      if (reply.ok && addition.text === text) addition.text = "";
    });
  };
  const oninput = (/** @type {Event} */ event) => {
    addition.text = fieldOf(event).value;
    state.draw();
  };
  const placeholder = "if X is A then Y is B";
  const input = h("input", {
    id: "new-rule",
    value: addition.text,
    "aria-label": "A new rule, or any other edit",
    placeholder,
    autocomplete: "off",
    spellcheck: "false",
    oninput,
  });
  return h(
    "form",
    { id: "add", onsubmit },
    input,
    h("button", {}, /^\s*(if\b|$)/i.test(addition.text) ? "Add" : "Apply"),
  );
}
