// The calls to the server, and what the page knows from them.

/** @import {Reply, Selection, View} from "./types" */

const GONE = "The server has gone. Start `gradus serve` again, and open the address that it prints.";

const token = new URLSearchParams(location.search).get("token") ?? "";

/** The part of the model that the page asks for. */
export const wanted = {
  inputFrom: 0,
  outputFrom: 0,
  surfaceOutput: /** @type {string | null} */ (null),
  unfolded: false,
  variableQuery: "",
  variableFrom: 0,
  stepFrom: 0,
  stepCount: 12,
  ruleQuery: "",
  ruleFrom: 0,
  ruleOrder: /** @type {string | null} */ (null),
  universe: /** @type {string | null} */ (null),
  set: /** @type {string | null} */ (null),
  setFrom: 0,
  selection: /** @type {Selection | null} */ (null),
};

export const state = {
  view: /** @type {View | null} */ (null),
  /** A refusal that has no better place than the top of the page. */
  refusal: "",
  /** Why the server cannot be reached. */
  lost: "",
  /** Draws the page from this state. */
  draw: () => {},
};

/** @type {Promise<unknown>} Calls go one at a time, so that their answers come in order. */
let queue = Promise.resolve();
let [waiting, timer] = [0, 0];
/** @type {Map<string, {body: object, done: Promise<Reply>}>} The newest move of each control that has not been sent. */
const moves = new Map();

/**
 * Calls a route at once, and draws nothing.
 * @param {string} route
 * @param {object} body
 * @returns {Promise<Reply>}
 */
export async function post(route, body) {
  const before = state.lost;
  try {
    const response = await fetch(`/api/${route}`, {
      method: "POST",
      headers: { Authorization: `Bearer ${token}` },
      body: JSON.stringify(body),
    });
    const reply = await response.json();
    state.lost = response.status === 401 ? reply.error : "";
    return reply;
  } catch {
    state.lost = GONE;
    return { ok: false, error: GONE };
  } finally {
    if (state.lost !== before) state.draw();
  }
}

/**
 * Calls a route in its turn, and draws what comes back.
 * @param {string} route
 * @param {() => object} body
 * @param {(reply: Reply) => void} answered Runs before the page is drawn.
 * @returns {Promise<Reply>}
 */
function enqueue(route, body, answered) {
  waiting += 1;
  const done = queue.then(async () => {
    const reply = await post(route, { ...body(), view: wanted });
    waiting -= 1;
    state.view = reply.view ?? state.view;
    pollLater();
    answered(reply);
    state.draw();
    return reply;
  });
  // A fault in drawing one answer must not stop all later calls.
  queue = done.catch(reportError);
  return done;
}

/**
 * Shows a refusal at the top of the page.
 * @param {Reply} reply
 */
export function announce(reply) {
  state.refusal = reply.error ?? "";
}

/** @param {string} route @param {object} [body] @param {(reply: Reply) => void} [answered] @returns {Promise<Reply>} */
export function call(route, body = {}, answered = announce) {
  return enqueue(route, () => body, answered);
}

/**
 * As `call`, for a control that moves. While one move waits its turn, a later one replaces it.
 * @param {string} control
 * @param {string} route
 * @param {object} body
 * @param {(reply: Reply) => void} [answered]
 * @returns {Promise<Reply>}
 */
export function move(control, route, body, answered = announce) {
  const latest = () => {
    const newest = moves.get(control)?.body ?? body;
    moves.delete(control);
    return newest;
  };
  const done = moves.get(control)?.done ?? enqueue(route, latest, answered);
  moves.set(control, { body, done });
  return done;
}

/** @param {string} control @returns {boolean} Whether a later move of it is still to be sent. */
export function isMoving(control) {
  return moves.has(control);
}

/**
 * Asks for another part of the model.
 * @param {Partial<typeof wanted>} change
 * @returns {Promise<Reply>}
 */
export function look(change) {
  Object.assign(wanted, change);
  return move("view", "view", {}, (reply) => reply.ok || announce(reply));
}

/**
 * @returns {number | null} The milliseconds until the page should ask for what is still being worked out, if anything
 *   is.
 */
function patience() {
  const { view, lost } = state;
  return lost || !view ? null : view.work.surface.busy ? 40 : view.work.busy || view.why?.pending ? 120 : null;
}

function pollLater() {
  clearTimeout(timer);
  timer = setTimeout(poll, patience() ?? (state.lost ? 3000 : 400));
}

/** Follows long work, other tabs and the watched file, and notices when the server has gone. */
async function poll() {
  const version = patience() === null ? (await post("version", {})).version : null;
  if (version !== undefined && version !== state.view?.version && waiting === 0) void look({});
  else pollLater();
}
