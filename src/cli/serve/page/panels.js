// The smaller panels: start values, sets, explanations and lint.

import { byId, el, fill, inputById, link, plot, short } from "./dom.js";

/** What the sliders were built for. They are kept while it stays the same, so that a drag is not cut short. */
let built = "";
/** The sets that are on screen. Most edits leave them as they are. */
let plotted = "";

/**
 * @param {import("./dom.js").Row[]} rows
 * @param {(variable: string, value: string, gesture: string | null) => void} init
 * @param {boolean} settled Whether no move of a slider is still on its way.
 */
export function drawStarts(rows, init, settled) {
  const signature = JSON.stringify(rows.map((row) => [row.name, row.range, row.values]));
  if (signature !== built) {
    built = signature;
    fill("starts", rows.map((row, index) => startControls(row, index, init)));
  }
  rows.forEach((row, index) => {
    const choice = /** @type {HTMLSelectElement} */ (byId(`choice-${index}`));
    const named = row.start === "empty" || row.values.some(([, value]) => value === row.start);
    choice.options[0].text = row.start;
    choice.options[0].hidden = named;
    choice.value = named ? row.start : "";
    choice.parentElement?.classList.toggle("fuzzy", Number.isNaN(Number(row.start)));
    if (row.range && settled) inputById(`slider-${index}`).value = String(row.position ?? row.range[0]);
  });
}

/**
 * @param {import("./dom.js").Row} row @param {number} index
 * @param {(variable: string, value: string, gesture: string | null) => void} init @returns {HTMLElement}
 */
function startControls(row, index, init) {
  const options = [["", ""], ...row.values, ["empty", "empty"]].map(([name, value]) => el("option", { value, disabled: !value }, name));
  const choice = el("select", { id: `choice-${index}`, ariaLabel: `Start value of ${row.name}` }, ...options);
  choice.onchange = () => init(row.name, choice.value, null);
  const name = el("span", { title: `${row.role} ${row.name}` }, row.name);
  if (!row.range) return el("div", { className: "start" }, name, el("span", {}), choice);
  const [low, high] = row.range;
  const step = String(10 ** Math.floor(Math.log10((high - low || 1) / 40)));
  const slider = el("input", { id: `slider-${index}`, type: "range", min: String(low), max: String(high), step, ariaLabel: `Reading of ${row.name}` });
  let gesture = crypto.randomUUID();
  slider.oninput = () => init(row.name, slider.value, gesture);
  slider.onchange = () => (gesture = crypto.randomUUID());
  return el("div", { className: "start" }, name, slider, choice);
}

/** @param {import("./dom.js").Universe[]} universes */
export function drawSets(universes) {
  const signature = JSON.stringify(universes);
  if (signature === plotted) return;
  plotted = signature;
  const figures = universes.map(({ name, sets, labels, numeric }) =>
    el(
      "figure",
      {},
      el("figcaption", {}, el("b", {}, name), ...sets.map((set, index) => el("span", { className: `hue${index % 6}` }, set.name))),
      plot(sets.map((set) => set.path), true),
      el("div", { className: `axis quiet ${numeric ? "" : "names"}` }, ...labels.map((label) => el("span", {}, label))),
    ),
  );
  fill("sets", figures);
}

/** @param {import("./dom.js").Calculation} calculation @param {(rule: string) => void} showRule @returns {HTMLElement} */
function calculationItem({ variable, step, number, operators, rules, omitted }, showRule) {
  /** @param {number} x */
  const digits = (x) => String(Number(x.toPrecision(4)));
  const lines = rules.map(({ rule, concludes, value, strength, premises }) => {
    const from = premises.map(({ premise, degree }) => `${premise} (${digits(degree)})`).join(", ");
    const term = value === null ? concludes : `${concludes} = ${digits(value)}`;
    return el("li", {}, link(rule, () => showRule(rule)), ` concludes ${term} at ${digits(strength)}, from ${from}`);
  });
  const more = omitted > 0 && el("li", {}, `and ${omitted} more, none of them stronger`);
  const result = el("b", {}, number === null ? "none" : digits(number));
  return el("li", {}, `The number of ${variable} at step ${step}: `, result, `, ${operators}`, el("ul", {}, ...lines, more));
}

/** @param {import("./dom.js").Why} why @param {(rule: string) => void} showRule */
export function drawWhy({ causes, calculation }, showRule) {
  /** @param {import("./dom.js").Firing} firing @returns {HTMLElement} */
  const line = (firing) => {
    const limits = firing.limits.flatMap(({ premise, degree, cause }, index) => [
      index > 0 && " and by ",
      cause === null ? premise : link(premise, () => byId(`cause-${cause}`).focus()),
      ` (${short(degree)})`,
    ]);
    const did =
      firing.limits[0].degree === 0
        ? ` would conclude ${firing.concludes}, but is blocked by `
        : ` concludes ${firing.concludes} at ${short(firing.strength)}, limited by `;
    const weight = firing.weight < 1 && ` and weighted ${short(firing.weight)}`;
    const cap = firing.overlap < firing.strength && `; that set gives at most ${short(firing.overlap)}`;
    return el("li", {}, link(firing.rule, () => showRule(firing.rule)), did, ...limits, weight, cap);
  };
  const items = causes.map((cause, index) => {
    const subject = cause.set === null ? `The height of ${cause.variable}` : `${cause.variable} is ${cause.set}`;
    const source = cause.start !== null ? `, from the start value ${cause.start}` : !cause.rules.length && ", since no rule could raise it";
    const more = cause.omitted > 0 && el("li", {}, `and ${cause.omitted} more, none of them greater`);
    const degree = el("b", {}, short(cause.degree));
    return el("li", { id: `cause-${index}`, tabIndex: -1 }, `${subject} at step ${cause.step}: `, degree, source, el("ul", {}, ...cause.rules.map(line), more));
  });
  fill("why", calculation ? [...items, calculationItem(calculation, showRule)] : items);
}

/** @param {import("./dom.js").Lint} lint @param {(rule: string) => void} showRule @param {(text: string) => void} edit */
export function drawLint({ findings, count, undecided }, showRule, edit) {
  const items = findings.map((finding) =>
    el(
      "li",
      {},
      el("b", { className: finding.fault ? "fault" : "" }, `${finding.kind}: `),
      finding.message,
      ...finding.rules.map((rule) => link(rule, () => showRule(rule))),
      finding.edits.length > 0 && link("Load as the start", () => edit(finding.edits.join("\n"))),
    ),
  );
  const notes = undecided.map((search) => `Undecided: ${search}.`);
  if (count > findings.length) notes.push(`There are ${count - findings.length} more; run gradus lint to see them.`);
  if (count === 0) notes.push("Nothing found.");
  fill("lint", [...items, ...notes.map((note) => el("li", { className: "quiet" }, note))]);
}
