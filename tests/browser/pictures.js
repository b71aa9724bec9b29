// Takes the manual's pictures of the workbench.

import { fileURLToPath } from "node:url";
import { open, shows } from "./workbench.js";

const inCheckout = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

async function take(model, picture, height, arrange) {
  const { page, close } = await open(inCheckout(model), [], { viewport: { width: 1280, height } });
  await arrange(page);
  await page.mouse.move(0, 0);
  await page.waitForFunction(() => !document.querySelector(".job.busy"));
  await page.evaluate(() => scrollTo(0, 0));
  await page.screenshot({ path: inCheckout(picture) });
  await close();
}

await take("tests/data/fan.fis", "docs/workbench.png", 656, async (page) => {
  await page.getByLabel("Reading of temp").fill("31");
  await page.getByLabel("Reading of humidity").fill("76");
  await page.getByRole("button", { name: "warm", exact: true }).click();
  await page.getByLabel("warm: left").waitFor();
});

await take("examples/engine.rules", "docs/derivation.png", 760, async (page) => {
  await page.getByLabel("Rule R7 is on").click();
  await page.click("#cell-5-9");
  await shows(page, "#why", "dspeed at step 9");
});
