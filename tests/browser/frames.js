// For the benchmarks: prints the milliseconds from each move of a slider or of a set's grip to the frame that shows its
// result, and any surface with it. The arguments are the model and the control's id.

import { open } from "./workbench.js";

const [model, id] = process.argv.slice(2);
const { page, close } = await open(model);
await page.waitForFunction(() => !document.querySelector(".job.busy"));
await page.locator(`#${id}`).hover();
const { x, y } = await page.locator(`#${id}`).boundingBox();
if (id.startsWith("grip")) await page.mouse.down();

async function timeMove({ id, x, y, move }) {
  const [control, { version }, start] = [document.getElementById(id), document.body.dataset, performance.now()];
  const drawn = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (document.body.dataset.version === version || document.querySelector("#surface .stale")) return;
      observer.disconnect();
      resolve();
    });
    observer.observe(document.body, { attributeFilter: ["data-version"] });
  });
  if (control.type === "range") {
    control.value = Number(control.min) + ((control.max - control.min) * move) / 45;
    control.dispatchEvent(new Event("input"));
  } else control.dispatchEvent(new PointerEvent("pointermove", { clientX: x + 12 + 3 * (move % 20), clientY: y }));
  await drawn;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
}

for (let move = 0; move < 41; move += 1) console.log(await page.evaluate(timeMove, { id, x, y, move }));
await close();
