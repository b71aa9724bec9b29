// Starts `gradus serve` and opens its page in headless Chromium.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

const GRADUS = process.env.GRADUS ?? "../../target/debug/gradus";

export async function open(model, flags = [], options = {}) {
  const server = spawn(GRADUS, ["serve", model, ...flags], { stdio: ["ignore", "pipe", "ignore"] });
  const [address] = await once(createInterface(server.stdout), "line");
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  const browser = await chromium.launch({ executablePath });
  const errors = [];
  const tab = async () => {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
    page.setDefaultTimeout(20000);
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    await page.goto(address);
    await page.waitForSelector("body[data-version]");
    return page;
  };
  const close = async () => {
    await browser.close();
    server.kill();
  };
  return { page: await tab(), tab, errors, server, close };
}

export const gradus = (...words) =>
  execFileSync(GRADUS, words, { maxBuffer: 1 << 28, stdio: ["ignore", "pipe", "ignore"] }).toString();

/** Opens a model of this text in a folder of its own, for as long as the test lasts. */
export async function bench(t, text, flags, options, name = "model.rules") {
  const folder = mkdtempSync(join(tmpdir(), "gradus-"));
  const file = join(folder, name);
  writeFileSync(file, text);
  const opened = await open(file, flags, options);
  t.after(() => opened.close().then(() => rmSync(folder, { recursive: true })));
  return { ...opened, file, folder };
}

export const shows = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
