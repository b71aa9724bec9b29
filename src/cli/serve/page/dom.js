// Building the page. Text only ever goes in as text nodes, so no name from a model can become markup.

/**
 * @typedef {{from: number, size: number, total: number}} Pages
 * @typedef {{path: string, text: string, number: number | null, hash: string}} Cell
 * @typedef {{name: string, role: string, range: [number, number] | null, start: string, position: number | null,
 *   values: [string, string][], sets: string[], cells: Cell[], changedFrom: number | null}} Row
 * @typedef {{name: string, quoted: string, body: string, off: boolean, strength: number | null}} Rule
 * @typedef {{name: string, labels: string[], numeric: boolean, sets: {name: string, path: string}[]}} Universe
 * @typedef {{version: number, file: string, imported: boolean, saved: boolean, broken: string | null, verdict: string,
 *   transient: number | null, period: number | null, changed: string | null, ruleCount: number, variableCount: number,
 *   expects: {question: string, holds: boolean | null, words: string}[], variables: Pages, steps: Pages, step: number,
 *   rulePages: Pages, rows: Row[], rules: Rule[], universes: Universe[], edits: string[]}} View
 * @typedef {{rule: string, concludes: string, strength: number, weight: number, overlap: number,
 *   limits: {premise: string, degree: number, cause: number | null}[]}} Firing
 * @typedef {{variable: string, set: string | null, step: number, degree: number, start: string | null,
 *   rules: Firing[], omitted: number}} Cause
 * @typedef {{rule: string, concludes: string, value: number | null, strength: number,
 *   premises: {premise: string, degree: number}[]}} Contribution
 * @typedef {{variable: string, step: number, number: number | null, operators: string, rules: Contribution[],
 *   omitted: number}} Calculation
 * @typedef {{causes: Cause[], calculation?: Calculation}} Why
 * @typedef {{kind: string, message: string, fault: boolean, rules: string[], edits: string[]}} Finding
 * @typedef {{findings: Finding[], count: number, undecided: string[]}} Lint
 * @typedef {{ok: boolean, error?: string, version?: number, view?: View, why?: Why, lint?: Lint}} Reply
 * @typedef {Node | string | null | false} Child
 */

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id @returns {HTMLInputElement} */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

/**
 * Replaces what a container holds. The focus stays with the element of the same id.
 * @param {string} id @param {Node[]} children
 */
export function fill(id, children) {
  const container = byId(id);
  const focused = container.contains(document.activeElement) ? document.activeElement?.id : undefined;
  container.replaceChildren(...children);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** @param {string[]} paths Outlines in a box of 100 by 100. @param {boolean} coloured @returns {SVGSVGElement} */
export function plot(paths, coloured) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 100 100");
  svg.setAttribute("preserveAspectRatio", "none");
  svg.setAttribute("aria-hidden", "true");
  paths.forEach((outline, index) => {
    const path = svg.appendChild(document.createElementNS(namespace, "path"));
    path.setAttribute("d", outline);
    if (coloured) path.setAttribute("class", `hue${index % 6}`);
  });
  return svg;
}

/** @param {string} text @param {() => void} onclick @returns {HTMLButtonElement} */
export function link(text, onclick) {
  return el("button", { className: "link", onclick }, text);
}

/** @param {number} number @returns {string} */
export function short(number) {
  return String(Number(number.toPrecision(4)));
}

/**
 * @param {string} id @param {string} noun @param {Pages} pages @param {number} base What the first item is called.
 * @param {(from: number) => void} go
 */
export function pager(id, noun, { from, size, total }, base, go) {
  const end = Math.min(from + size, total);
  const back = el("button", { id: `${id}-back`, ariaLabel: `Earlier ${noun}`, disabled: from === 0, onclick: () => go(from - size) }, "‹");
  const on = el("button", { id: `${id}-on`, ariaLabel: `Later ${noun}`, disabled: end === total, onclick: () => go(end) }, "›");
  const label = `${noun} ${from + base}–${end - 1 + base} of ${(total - 1 + base).toLocaleString("en")}`;
  fill(id, total > size ? [back, new Text(label), on] : []);
}
