// The workbench: what is on screen, and the calls to the server that keep it true.

import { byId, el, fill, inputById, pager } from "./dom.js";
import { drawGrid, stepsThatFit } from "./grid.js";
import { drawLint, drawSets, drawStarts, drawWhy } from "./panels.js";
import { drawRules } from "./rules.js";

/** @typedef {import("./dom.js").Reply} Reply */

/** Beyond this many rules, lint runs only when asked. */
const LINT_AT_ONCE = 20000;
const GONE = "The server has gone. Start `gradus serve` again, and open the address that it prints.";

const token = new URLSearchParams(location.search).get("token") ?? "";
const wanted = { variableQuery: "", variableFrom: 0, ruleQuery: "", ruleFrom: 0, stepFrom: 0, step: 0 };
/** @type {import("./dom.js").View | null} */
let view = null;
/** @type {import("./grid.js").Selection | null} */
let selection = null;
/** @type {Promise<unknown>} Calls go one at a time, so that their answers come in order. */
let queue = Promise.resolve();
/** @type {Map<string, object>} The newest move of each slider that has not been sent. */
const moves = new Map();
let [notice, lost, waiting, lintTimer] = ["", "", 0, 0];

/** @param {string} route @param {object} body @returns {Promise<Reply>} */
async function post(route, body) {
  try {
    const response = await fetch(`/api/${route}`, { method: "POST", headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify(body) });
    const reply = await response.json();
    lost = response.status === 401 ? reply.error : "";
    return reply;
  } catch {
    lost = GONE;
    return { ok: false, error: GONE };
  } finally {
    drawBanner();
  }
}

/** Calls a route, and draws what comes back. @param {string} route @param {() => object} body @returns {Promise<Reply>} */
function call(route, body = () => ({})) {
  waiting += 1;
  const done = queue.then(async () => {
    const reply = await post(route, { ...body(), view: { ...wanted, stepCount: stepsThatFit() } });
    waiting -= 1;
    if (reply.view) {
      const revised = reply.view.version !== view?.version;
      view = reply.view;
      draw();
      if (revised) afterRevision();
    }
    return reply;
  });
  queue = done;
  return done;
}

/** A call whose refusal has no better place than the top of the page. @param {string} route @param {() => object} [body] */
async function act(route, body) {
  notice = (await call(route, body)).error ?? "";
  drawBanner();
}

/** @param {Partial<typeof wanted>} change */
function look(change) {
  Object.assign(wanted, change);
  void act("view");
}

/** @param {string} text @returns {Promise<Reply>} */
function edit(text) {
  return call("edit", () => ({ text }));
}

/** While one move waits its turn, later ones replace it. @param {string} variable @param {string} value @param {string | null} gesture */
function init(variable, value, gesture) {
  const queued = moves.has(variable);
  moves.set(variable, { variable, value, gesture });
  if (queued) return;
  void act("init", () => {
    const move = moves.get(variable) ?? {};
    moves.delete(variable);
    return move;
  });
}

/** @param {string} name */
function showRule(name) {
  inputById("rule-query").value = name;
  inputById("rule-query").focus();
  look({ ruleQuery: name, ruleFrom: 0 });
}

/** @param {string} variable @param {number} step @param {string | null} set */
function select(variable, step, set = null) {
  selection = { variable, step, set };
  look({ step });
  void explain();
}

async function explain() {
  const asked = selection;
  if (!asked) return;
  const reply = await post("why", asked);
  if (asked !== selection) return;
  byId("why-section").hidden = false;
  byId("why-title").textContent = `Why ${asked.variable} at step ${asked.step}`;
  const sets = [null, ...(view?.rows.find((row) => row.name === asked.variable)?.sets ?? [])];
  const choose = sets.map((set, index) =>
    el("button", { id: `why-set-${index}`, ariaPressed: String(set === asked.set), onclick: () => select(asked.variable, asked.step, set) }, set ?? "all rules"),
  );
  fill("why-sets", choose);
  if (reply.why) drawWhy(reply.why, showRule);
  else fill("why", [el("li", { className: "error" }, reply.error ?? "")]);
}

async function lint() {
  const reply = await post("lint", {});
  if (reply.lint) drawLint(reply.lint, showRule, (text) => act("edit", () => ({ text })));
}

function afterRevision() {
  void explain();
  const large = (view?.ruleCount ?? 0) > LINT_AT_ONCE;
  byId("run-lint").hidden = !large;
  clearTimeout(lintTimer);
  if (large) fill("lint", []);
  else lintTimer = setTimeout(lint, 200);
}

function drawBanner() {
  const broken = view?.broken ? `The file has errors, so the last good model is shown.\n${view.broken}` : "";
  const text = lost || [notice, broken].filter(Boolean).join("\n");
  if (byId("banner").textContent !== text) byId("banner").textContent = text;
  byId("banner").hidden = !text;
}

function draw() {
  if (!view) return;
  document.title = `${view.file} · gradus`;
  byId("file").textContent = `${view.file} · ${view.variableCount.toLocaleString("en")} variables, ${view.ruleCount.toLocaleString("en")} rules`;
  if (byId("verdict").textContent !== view.verdict) byId("verdict").textContent = view.verdict;
  const expects = view.expects.map(({ question, holds, words }) => {
    const [className, mark] = holds === null ? ["", "?"] : holds ? ["pass", "✓"] : ["fail", "✗"];
    return el("li", { className, title: words, ariaLabel: words }, `${mark} ${question}`);
  });
  fill("expects", expects);
  byId("saved").textContent = view.imported ? "Imported, so it cannot be saved over" : view.saved ? "Saved" : "Unsaved edits";
  inputById("save").disabled = view.saved || view.imported;
  inputById("undo").disabled = view.edits.length === 0;
  byId("changed").textContent = view.changed ?? "Each cell is a fuzzy set. Click one to see why it came out so.";
  byId("strength-note").textContent = `Strengths at step ${view.step}. Click a rule to edit it.`;
  drawGrid(view, selection, select);
  drawRules(view.rules, edit, draw);
  drawStarts(view.rows, init, waiting === 0);
  drawSets(view.universes);
  pager("variable-pages", "variables", view.variables, 1, (variableFrom) => look({ variableFrom }));
  pager("step-pages", "steps", view.steps, 0, (stepFrom) => look({ stepFrom }));
  pager("rule-pages", "rules", view.rulePages, 1, (ruleFrom) => look({ ruleFrom }));
  const edits = view.edits.map((text) => el("li", {}, el("code", {}, text)));
  fill("edits", edits.length ? edits : [el("li", { className: "quiet" }, "None yet.")]);
  drawBanner();
  document.body.dataset.version = String(view.version);
}

/** Follows other tabs and the watched file, and notices when the server has gone. */
async function poll() {
  const { version } = await post("version", {});
  if (version !== undefined && version !== view?.version && waiting === 0) await call("view");
  setTimeout(poll, lost ? 3000 : 400);
}

byId("undo").onclick = () => act("undo");
byId("save").onclick = () => act("save");
byId("run-lint").onclick = lint;
byId("why-close").onclick = () => {
  selection = null;
  byId("why-section").hidden = true;
  draw();
};
byId("rule-query").oninput = () => look({ ruleQuery: inputById("rule-query").value, ruleFrom: 0 });
byId("variable-query").oninput = () => look({ variableQuery: inputById("variable-query").value, variableFrom: 0 });
byId("add").onsubmit = async (event) => {
  event.preventDefault();
  const input = inputById("new-rule");
  if (!input.value.trim()) return;
  const reply = await edit(input.value);
  byId("add-error").textContent = reply.error ?? "";
  if (reply.ok) input.value = "";
};
document.onkeydown = (event) => {
  const typing = event.target instanceof Element && event.target.matches("textarea, input:not([type=range], [type=checkbox])");
  const command = (event.ctrlKey || event.metaKey) && !event.shiftKey;
  if (command && event.key === "s") byId("save").click();
  else if (command && event.key === "z" && !typing) byId("undo").click();
  else if (event.key === "/" && !typing) byId("rule-query").focus();
  else return;
  event.preventDefault();
};
window.onresize = () => waiting === 0 && call("view");
void act("view").then(poll);
