// The list of rules: switching them off, editing them, and their strengths.

import { el, fill, short } from "./dom.js";

/** @type {{name: string, text: string} | null} The rule that is being edited. */
let draft = null;
/** @type {{name: string, text: string} | null} */
let fault = null;

/**
 * @param {import("./dom.js").Rule[]} rules
 * @param {(text: string) => Promise<import("./dom.js").Reply>} edit
 * @param {() => void} redraw
 */
export function drawRules(rules, edit, redraw) {
  const items = rules.map((rule, index) => {
    /** @param {string} text */
    const apply = async (text) => {
      const reply = await edit(text);
      fault = reply.ok ? null : { name: rule.name, text: reply.error ?? "" };
      if (reply.ok && draft?.name === rule.name) draft = null;
      redraw();
    };
    /** @param {string} body @returns {string} */
    const statement = (body) => `rule ${rule.quoted}: ${body}`;
    const toggle = el("input", {
      type: "checkbox",
      id: `switch-${index}`,
      checked: !rule.off,
      ariaLabel: `Rule ${rule.name} is on`,
      onchange: () => apply(rule.off ? statement(rule.body) : `drop rule ${rule.quoted}`),
    });
    const open = () => {
      draft = { name: rule.name, text: rule.body };
      redraw();
    };
    const id = `rule-${index}`;
    const text =
      draft?.name === rule.name
        ? editor(id, draft, (body) => apply(statement(body)), redraw)
        : el("button", { id, className: "text plain", title: "Edit", onclick: open }, el("b", {}, `${rule.name} `), rule.body);
    const strength = el("span", { className: "strength" }, rule.strength === null ? "off" : short(Number(rule.strength.toFixed(3))));
    strength.style.setProperty("--share", `${100 * (rule.strength ?? 0)}%`);
    const error = fault?.name === rule.name && el("p", { className: "error", role: "alert" }, fault.text);
    return el("li", { className: rule.off ? "rule off" : "rule" }, toggle, text, strength, error);
  });
  fill("rules", items.length ? items : [el("li", { className: "quiet" }, "No rule matches.")]);
}

/**
 * @param {string} id @param {{name: string, text: string}} edited
 * @param {(body: string) => void} submit @param {() => void} redraw @returns {HTMLTextAreaElement}
 */
function editor(id, edited, submit, redraw) {
  const area = el("textarea", { id, value: edited.text, rows: 3, spellcheck: false, ariaLabel: `Rule ${edited.name}; Enter applies, Escape cancels` });
  area.oninput = () => (edited.text = area.value);
  area.onkeydown = (event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      submit(area.value.replaceAll("\n", " "));
    } else if (event.key === "Escape") {
      draft = fault = null;
      redraw();
    }
  };
  return area;
}
