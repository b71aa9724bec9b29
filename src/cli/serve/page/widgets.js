// Small parts that several panels are made of.

import { byId, fieldOf, h } from "./dom.js";
import { look, state } from "./server.js";

/** @import {Child, Markup, Pages, Props, Reply} from "./types" */

/** @type {Map<string, {text: string, error: string, revision: number | undefined}>} What was refused in each field. */
const faults = new Map();

/** @param {number} number @param {number} [digits] @returns {string} The number, to that many significant digits. */
export function short(number, digits = 4) {
  // To show 572006 as 572000 would claim zeros that are not there.
  const whole = Math.abs(number) < 1e15 ? String(Math.trunc(Math.abs(number))).length : 0;
  const rounded = Number(number.toPrecision(Math.max(digits, whole)));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/** @param {number} count @param {string} noun @returns {string} */
export function plural(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child} tools They stand beside the title.
 * @param {...Child} body
 * @returns {Markup}
 */
export function panel(id, title, tools, ...body) {
  return h(
    "section",
    { id, tabindex: -1, "aria-label": title },
    h("div", { class: "bar" }, h("h2", {}, title), tools),
    body,
  );
}

/** @param {...Child} words @returns {Markup} */
export function note(...words) {
  return h("p", { class: "quiet" }, words);
}

/** @param {string} text @returns {Markup} It is cut short where it would need a second line. */
export function oneLine(text) {
  return h("span", { class: "one-line", title: text }, text);
}

/** @param {string | null | undefined} text @returns {Child} */
export function error(text) {
  return text && h("p", { key: "error", class: "error", role: "alert" }, text);
}

/** @param {string} text @param {() => unknown} onclick @param {Props} [props] @returns {Markup} */
export function link(text, onclick, props = {}) {
  return h("button", { class: "link", onclick, ...props }, text);
}

/** @param {string} name @returns {Markup} A link that brings a rule up in the list. */
export function ruleLink(name) {
  return link(name, () => {
    // The focus moves at once. By the time of the answer, the user may have taken it elsewhere.
    byId("rule-query")?.focus();
    void look({ ruleQuery: name, ruleFrom: 0 });
  });
}

/**
 * @param {string} id
 * @param {string} label
 * @param {string} value
 * @param {{label: string, value: string}[]} choices
 * @param {(value: string) => unknown} choose
 * @returns {Markup}
 */
export function menu(id, label, value, choices, choose) {
  const onchange = (/** @type {Event} */ event) => choose(fieldOf(event).value);
  return h(
    "select",
    { id, "aria-label": label, value, onchange },
    choices.map((choice) => h("option", { value: choice.value }, choice.label)),
  );
}

/**
 * @param {string} id
 * @param {string} label
 * @param {string} value
 * @param {(query: string) => unknown} find
 * @returns {Markup}
 */
export function searchBox(id, label, value, find) {
  return h("input", {
    id,
    type: "search",
    placeholder: label,
    "aria-label": label,
    value,
    oninput: (/** @type {Event} */ event) => find(fieldOf(event).value),
  });
}

/**
 * A field that is sent on Enter, or when it is left. Text that is refused stays in it until the model changes.
 * @param {string} id
 * @param {string} value
 * @param {Props} props
 * @param {(text: string, answered: (reply: Reply) => void) => unknown} send
 * @returns {Markup}
 */
export function field(id, value, props, send) {
  const onchange = (/** @type {Event} */ event) => {
    const { value: text } = fieldOf(event);
    faults.set(id, { text, error: "", revision: state.view?.revision });
    send(text, (reply) =>
      reply.error ? faults.set(id, { text, error: reply.error, revision: state.view?.revision }) : faults.delete(id),
    );
  };
  const fault = faultOf(id);
  return h("input", {
    id,
    value: fault?.text ?? value,
    "aria-invalid": String(Boolean(fault?.error)),
    autocomplete: "off",
    spellcheck: "false",
    onchange,
    ...props,
  });
}

/** @param {string} id @returns {{text: string, error: string} | undefined} What is amiss in a field. */
export function faultOf(id) {
  const fault = faults.get(id);
  return fault?.revision === state.view?.revision ? fault : undefined;
}

/**
 * @param {string} noun
 * @param {Pages} pages
 * @param {(from: number) => unknown} go
 * @param {number} [base] What the first item is called.
 * @returns {Child}
 */
export function pager(noun, { from, size, total }, go, base = 1) {
  const end = Math.min(from + size, total);
  return (
    total > size &&
    h(
      "span",
      { key: noun, class: "pager" },
      h("button", { "aria-label": `Earlier ${noun}`, disabled: from === 0, onclick: () => go(from - size) }, "‹"),
      `${noun} ${from + base}–${end - 1 + base} of ${(total - 1 + base).toLocaleString("en")}`,
      h("button", { "aria-label": `Later ${noun}`, disabled: end === total, onclick: () => go(end) }, "›"),
    )
  );
}
