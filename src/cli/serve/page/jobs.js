// The controls of work that may take long.

import { h } from "./dom.js";
import { call } from "./server.js";

/** @import {Child, Report} from "./types" */

/**
 * Its progress with a button that cancels it, or else a button that begins it, or nothing once it is done.
 * @param {string} job
 * @param {Report<unknown>} report
 * @param {string} begin What that button says.
 * @returns {Child}
 */
export function jobControls(job, { busy, progress, canRun }, begin) {
  const button = h(
    "button",
    { id: `job-${job}`, "aria-label": busy ? `Cancel ${job}` : begin, onclick: () => call("job", { job, on: !busy }) },
    busy ? "Cancel" : begin,
  );
  return h(
    "span",
    { key: "job", class: `job ${busy ? "busy" : ""}` },
    busy && h("span", { class: "quiet progress" }, `${progress || "working"}…`),
    (busy || canRun) && button,
  );
}
