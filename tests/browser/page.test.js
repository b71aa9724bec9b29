import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { GRADUS, open } from "./workbench.js";

const example = (...name) => execFileSync(GRADUS, ["example", ...name], { maxBuffer: 1 << 28 }).toString();

async function bench(t, text, flags, options) {
  const folder = mkdtempSync(join(tmpdir(), "gradus-"));
  const file = join(folder, "model.rules");
  writeFileSync(file, text);
  const opened = await open(file, flags, options);
  t.after(() => opened.close().then(() => rmSync(folder, { recursive: true })));
  return { ...opened, file };
}

const shows = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor({ timeout: 10000 });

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
  await page.waitForFunction(() => [...document.querySelectorAll(".rule .text")].every((rule) => / temp is low .*then/.test(rule.textContent)));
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
  const { page, errors } = await bench(t, example("heater"), [], { viewport: { width: 380, height: 700 }, colorScheme: "dark" });
  await page.locator("#lint button", { hasText: "Try these readings" }).press("Enter");
  await shows(page, "#result", "power = none");
  await page.locator("#lint button", { hasText: "typo" }).press("Enter");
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
  const { page, errors } = await bench(t, example("plant", "16000"));
  const response = page.waitForResponse("**/api/view");
  await page.fill("#variable-query", "_15999");
  assert.ok((await (await response).body()).length < 100000);
  await shows(page, "#grid", "dspeed_15999");
  await page.fill("#rule-query", "R7_9998");
  await page.getByLabel("Rule R7_9998 is on").click();
  await shows(page, "#file", "990,399 rules");
  assert.deepEqual(errors, []);
});
