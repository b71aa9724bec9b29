// For the benchmarks: prints the milliseconds from each move of a slider to the frame that shows its result.

import { open } from "./workbench.js";

const { page, close } = await open(process.argv[2]);
for (let move = 0; move < 41; move += 1) {
  const time = await page.evaluate(async (value) => {
    const drawn = new Promise((resolve) => new MutationObserver(resolve).observe(document.body, { attributeFilter: ["data-version"] }));
    const [slider, start] = [document.getElementById("slider-2"), performance.now()];
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
    await drawn;
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
  }, String(move / 10));
  console.log(time);
}
await close();
