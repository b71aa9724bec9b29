// The explanation of the selected cell.

import { byId, h } from "./dom.js";
import { look, wanted } from "./server.js";
import { error, link, panel, ruleLink, short } from "./widgets.js";

/** @import {Calculation, Cause, Firing, Markup, Why} from "./types" */

/** @param {Why} why @returns {Markup} */
export function whyPanel({ variable, step, set, sets, explanation, error: refusal, pending }) {
  const choices = [null, ...sets].map((other) =>
    h(
      "button",
      {
        "aria-pressed": String(other === set),
        onclick: () => look({ selection: { variable, step: wanted.selection?.step ?? null, set: other } }),
      },
      other ?? "all rules",
    ),
  );
  const close = h(
    "button",
    { class: "plain", "aria-label": "Close the explanation", onclick: () => look({ selection: null }) },
    "✕",
  );
  const items = [
    pending && h("li", { class: "quiet" }, "Working…"),
    explanation?.calculation && calculationItem(explanation.calculation),
    explanation?.causes.map(causeItem),
  ];
  return panel(
    "why-section",
    `Why ${variable} at step ${step}`,
    [h("span", { class: "choices" }, choices), close],
    h("ol", { id: "why" }, items),
    error(refusal),
  );
}

/** @param {Calculation} calculation @returns {Markup} */
function calculationItem({ variable, step, number, operators, rules, omitted }) {
  const lines = rules.map(({ rule, concludes, value, strength, premises }) => {
    const from = premises.map(({ premise, degree }) => `${premise} (${short(degree)})`).join(", ");
    const term = value === null ? concludes : `${concludes} = ${short(value)}`;
    const did =
      strength === 0 ? `would conclude ${term}, but has no strength` : `concludes ${term} at ${short(strength)},`;
    return h("li", {}, ruleLink(rule), ` ${did} from ${from}`);
  });
  const more = omitted > 0 && h("li", {}, `and ${omitted} more, none of them stronger`);
  const result = h("b", {}, number === null ? "none" : short(number));
  return h("li", {}, `The number of ${variable} at step ${step}: `, result, `, ${operators}`, h("ul", {}, lines, more));
}

/** @param {Cause} cause @param {number} index @returns {Markup} */
function causeItem({ variable, set, step, degree, start, rules, omitted }, index) {
  const subject = set === null ? `The greatest degree of ${variable}` : `${variable} is ${set}`;
  const source = start !== null ? `, from the start value ${start}` : !rules.length && ", since no rule could raise it";
  const more = omitted > 0 && h("li", {}, `and ${omitted} more, none of them greater`);
  return h(
    "li",
    { id: `cause-${index}`, tabindex: -1 },
    `${subject} at step ${step}: `,
    h("b", {}, short(degree)),
    source,
    h("ul", {}, rules.map(firingItem), more),
  );
}

/** @param {Firing} firing @returns {Markup} */
function firingItem({ rule, concludes, strength, weight, overlap, limits }) {
  const premises = limits.map(({ premise, degree, cause }, index) => [
    index > 0 && " and by ",
    cause === null ? premise : link(premise, () => byId(`cause-${cause}`)?.focus()),
    ` (${short(degree)})`,
  ]);
  const did =
    limits[0].degree === 0
      ? ` would conclude ${concludes}, but is blocked by `
      : ` concludes ${concludes} at ${short(strength)}, limited by `;
  const cap = overlap < strength && `; that set gives at most ${short(overlap)}`;
  return h("li", {}, ruleLink(rule), did, premises, weight < 1 && ` and weighted ${short(weight)}`, cap);
}
