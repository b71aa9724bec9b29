// Starts `gradus serve` and opens its page in headless Chromium.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const GRADUS = process.env.GRADUS ?? "../../target/debug/gradus";

export async function open(model, flags = [], options = {}) {
  const server = spawn(GRADUS, ["serve", model, ...flags], { stdio: ["ignore", "pipe", "ignore"] });
  const [address] = await once(createInterface(server.stdout), "line");
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  const browser = await chromium.launch({ executablePath });
  const errors = [];
  const tab = async () => {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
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
