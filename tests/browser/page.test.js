import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { bench, gradus, shows } from "./workbench.js";

const example = (...name) => gradus("example", ...name);

test("a what-if session on the engine", async (t) => {
  const { page, tab, errors, file } = await bench(t, example("engine"));
  const second = await tab();
  await page.bringToFront();
  await shows(page, "#verdict", "Settles at step 12");
  await page.getByLabel("Rule R7 is on").click();
  await shows(page, "#edits", "drop rule R7");
  assert.equal(await page.locator(".cell.changed").first().getAttribute("id"), "cell-2-10");
  await page.getByLabel("Rule R8 is on").click();
  await shows(page, "#verdict", "period 6 from step 5");
  await shows(page, "#expects .fail", "stable");
  assert.equal(await page.locator("#grid tbody tr:first-child .loop").count(), 6);
  await shows(second, "#verdict", "period 6");

  await page.click("#cell-2-3");
  await shows(page, "#why", "R50a concludes high at 1");
  await page.fill("#rule-query", "R50a");
  await shows(page, "#strength-note", "lead to step 3");
  await page.locator(".rule:has(#rule-R50a) .strength", { hasText: /^1$/ }).waitFor();
  await page.fill("#rule-query", "if temp is low");
  await page.waitForFunction(() =>
    [...document.querySelectorAll(".rule .text")].every((rule) => / temp is low .*then/.test(rule.textContent)),
  );
  await shows(page, "#rules", "R1 if temp is low");
  await page.fill("#rule-query", "");
  await page.getByLabel("Reading of temp").fill("3.5");
  await shows(page, "#edits", "init temp = 3.5");
  await shows(page, "#cell-0-0", "3.5");
  await page.click("#undo");
  await page.getByLabel("temp at step 0: low").first().waitFor();
  await page.click("#save");
  await page.locator("#saved", { hasText: /^Saved/ }).waitFor();
  assert.equal(readFileSync(file, "utf8"), example("engine").replace(/^rule R[78]:.*\n/gm, ""));
  await page.reload();
  await shows(page, "#verdict", "period 6");
  await page.getByLabel("Rule R7 is on").click();
  await shows(page, "#edits", "rule R7: if density");
  assert.deepEqual(errors, []);
});

test("lint, editing and errors, by keyboard on a narrow dark window", async (t) => {
  const { page, errors } = await bench(t, example("heater"), [], {
    viewport: { width: 380, height: 700 },
    colorScheme: "dark",
  });
  await page.locator("#lint button", { hasText: "Try these readings" }).press("Enter");
  await shows(page, "#result", "power = none");
  await page.locator("#lint button", { hasText: "typo" }).press("Enter");
  await page.locator("#rule-keep").waitFor({ state: "detached" });
  assert.equal(await page.locator("#rule-query:focus").inputValue(), "typo");
  await page.locator("#rule-typo").press("Enter");
  await page.locator("textarea").fill("if room is colt then power is half");
  await page.keyboard.press("Enter");
  await shows(page, ".rule .error", "did you mean `cold`");
  await page.locator("textarea").fill("if room is not hot then power is half");
  await page.keyboard.press("Enter");
  await shows(page, "#result", "power = 50");
  await page.locator("#unfold").press("Enter");
  await shows(page, "#cell-2-1", "50");
  await page.locator("#cell-0-0").focus();
  for (const key of ["ArrowDown", "ArrowDown", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  await shows(page, "#why", "typo concludes half at 1");
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.deepEqual(errors, []);
});

test("a cycle is repaired, and the rules show their impact", async (t) => {
  const { page, errors } = await bench(t, example("engine"));
  await page.selectOption("#rule-order", "impact");
  await shows(page, ".rule:first-child", /R15 .*Without it: cycles with period 6 from step 2; “stable” fails/);
  await page.fill("#new-rule", "drop rule R7, R8");
  await page.keyboard.press("Enter");
  await page.getByLabel("Repair stable").click();
  await page.getByLabel("Preview repair 1", { exact: true }).click();
  await shows(page, "#verdict", "Settles");
  await page.click("#undo");
  await shows(page, "#verdict", "period 6");
  await page.getByLabel("Apply repair 1", { exact: true }).click();
  await shows(page, "#expects .pass", "stable");
  assert.equal(await page.locator("#edits li").count(), 2);
  assert.deepEqual(errors, []);
});

test("a Sugeno output shows its terms, and a carried state changes the plot", async (t) => {
  const cruise = await bench(t, example("cruise"));
  await cruise.page.getByLabel("Value of error").fill("-5");
  await cruise.page.getByLabel("Value of slope").fill("2");
  await cruise.page.keyboard.press("Enter");
  await shows(cruise.page, "#output-throttle", /45\.875.*trim = 42\.5 at 0\.75 · push = 56 at 0\.25/);

  const { page, errors } = await bench(t, example("thermostat"));
  await page.setInputFiles("#table", {
    name: "rooms.csv",
    mimeType: "text/csv",
    buffer: Buffer.from("\ufeffroom\r\n17\r\n20\r\n", "utf16le"),
  });
  for (let row = 0; row < 2; row += 1) await page.locator("#chart .area").press("ArrowRight");
  await shows(page, "#chart figcaption", "heater in row 2: 0");
  await page.click("#carry");
  await shows(page, "#chart figcaption", "heater in row 2: 1");
  assert.deepEqual([...cruise.errors, ...errors], []);
});

test("Booleans and names have bars and menus, and no curves or sliders", async (t) => {
  const text = `universe sky = {sun, cloud, rain}\nset sky.wet = [0, 0.5, 1]\nuniverse bit = 0..1\nset bit.on = [0, 1]
    input weather : sky\ninput home : bit\noutput lamp : bit\nrule r: if weather is wet and home is on then lamp is on`;
  const { page, errors } = await bench(t, text);
  await shows(page, "#result", "lamp = none");
  await page.getByLabel("Value of home").selectOption("on");
  await shows(page, "#result", "lamp = 1");
  await page.click("#unfold");
  await page.locator("#cell-1-0 .lamp.lit").waitFor();
  assert.equal(await page.locator("input[type=range]").count(), 0);
  assert.equal((await page.locator("#set-area path").getAttribute("d")).split("M").length - 1, 3);
  assert.deepEqual(await page.locator("#sets .across span").allTextContents(), ["sun", "cloud", "rain"]);
  assert.deepEqual(errors, []);
});

test("a controller's names stay text in every panel", async (t) => {
  const [x, y] = ["x", "y"].map((end) => `"<img src=${end}>"`);
  const text = `universe ${x} = 0..4\nset ${x}.${x} = ramp(0, 4)\nset ${x}.${y} = ramp(4, 0)\ninput ${x} : ${x}\noutput ${y} : ${x}
    rule ${x}: if ${x} is ${x} then ${y} is ${x}\nexpect reach ${y} <= 2`;
  const { page, errors } = await bench(t, text);
  await page.setInputFiles("#table", {
    name: "<img src=z>.csv",
    mimeType: "text/csv",
    buffer: Buffer.from("<img src=x>\n<img src=w>\n1\n"),
  });
  await page.getByLabel("Preview repair 1", { exact: true }).click();
  const parts = [
    "h1",
    "#readings",
    "#outputs",
    "#surface",
    "#sets",
    "#rules",
    "#lint",
    "#repairs",
    "#preview",
    "#chart .error",
  ];
  for (const part of parts) await shows(page, part, "<img src=");
  assert.equal(await page.locator("body img").count(), 0);
  assert.deepEqual(errors, []);
});

test("names stay text, a watched file is followed, and a lost server is told", async (t) => {
  const name = '"<script>alert(1)</script><img src=x>"';
  const text = `universe ${name} = 0..1\nset ${name}.${name} = [1, 0]\nvar ${name} : ${name} = ${name}\nrule ${name}: if ${name} is ${name} then ${name} is ${name}\n`;
  const { page, errors, server, file } = await bench(t, text, ["--watch"]);
  await page.click("#cell-0-1");
  for (const part of ["#grid", "#rules", "#sets", "#starts", "#why"]) await shows(page, part, "<script>alert(1)");
  assert.equal(await page.locator("body script, body img").count(), 0);
  writeFileSync(file, `${text}oops\n`);
  await shows(page, "#banner", "unknown statement");
  writeFileSync(file, `${text}expect stable\n`);
  await shows(page, "#expects .pass", "stable");
  assert.deepEqual(errors, []);
  server.kill();
  await shows(page, "#banner", "The server has gone");
});

test("a large plant is fetched a screen at a time", async (t) => {
  // With one worker, the search for the impact is still going on when it is cancelled.
  const { page, errors } = await bench(t, example("plant", "16000"), ["--workers", "1"]);
  const response = page.waitForResponse("**/api/view");
  await page.fill("#variable-query", "_15999");
  assert.ok((await (await response).body()).length < 100000);
  await shows(page, "#grid", "dspeed_15999");
  await page.fill("#rule-query", "R7_9998");
  await page.getByLabel("Rule R7_9998 is on").click();
  await shows(page, "#file", "990,399 rules");

  await page.getByRole("button", { name: "Find each rule's impact" }).click();
  await shows(page, "#impact", /tried \d+ of/);
  await page.click("#cell-0-1");
  await shows(page, "#why", "temp_15999 at step 1");
  await page.getByLabel("Cancel impact").click();
  await shows(page, "#impact", "That is incomplete");
  await page.getByRole("button", { name: "Find each rule's impact" }).click();
  await shows(page, "#impact", /tried \d+ of/);
  await page.getByLabel("Reading of temp_15999").fill("3.5");
  await shows(page, "#cell-0-0", "3.5");
  assert.deepEqual(errors, []);
});
