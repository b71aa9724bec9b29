// A first visit with a FIS file: find its faults, mend them, keep the result and export it.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { bench, gradus, shows } from "./workbench.js";

const FAN = readFileSync(new URL("../data/fan.fis", import.meta.url), "utf8");

/** The point that lies this far along an element, from its bottom left corner. */
async function within(target, across, up) {
  await target.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await target.boundingBox();
  return [x + across * width, y + (1 - up) * height];
}

const mouse = (page) => ({
  press: (target) => target.click(),
  async type(target, text) {
    await target.click({ clickCount: 3 });
    await page.keyboard.type(`${text}\n`);
  },
  async slideToEnd(slider) {
    await page.mouse.move(...(await within(slider, 0.5, 0.5)));
    await page.mouse.down();
    await page.mouse.move(...(await within(slider, 1.1, 0.5)), { steps: 5 });
    await page.mouse.up();
  },
  /** Along the surface, whose range is 0 to 50. */
  async pointAt(temp) {
    await page.mouse.click(...(await within(page.locator("#surface-area"), temp / 50, 0.5)));
  },
  async dragLeft(grip, way) {
    const [x, y] = await within(grip, 0.5, 0.5);
    await page.mouse.move(x, y);
    await page.mouse.down();
    for (let part = 1; part <= 4; part += 1) {
      await page.mouse.move(x - ((await page.locator("#set-area").boundingBox()).width * way * part) / 200, y);
      await shows(page, "#edits", `triangle(${16 - (way * part) / 4}, `);
    }
    await page.mouse.up();
  },
  undo: () => page.click("#undo"),
});

function keyboard(page) {
  const reach = async (target) => {
    await target.waitFor();
    for (let presses = 0; presses < 200; presses += 1) {
      const way = await target.evaluate((element) => element.compareDocumentPosition(document.activeElement));
      if (way === 0) return;
      await page.keyboard.press(way === 4 ? "Shift+Tab" : "Tab");
    }
    assert.fail(`Tab never reaches ${target}`);
  };
  const keys = async (target, ...all) => {
    await reach(target);
    for (const key of all) await page.keyboard.press(key);
  };
  return {
    press: (target) => keys(target, "Space"),
    async type(target, text) {
      await keys(target, "Control+a");
      await page.keyboard.type(`${text}\n`);
    },
    slideToEnd: (slider) => keys(slider, "End"),
    async pointAt(temp) {
      const from = Number(await page.getByLabel("Value of temp").inputValue());
      await keys(page.locator("#surface-area"), ...Array(from - temp).fill("ArrowLeft"));
    },
    async dragLeft(grip, way) {
      await reach(grip);
      for (let repeat = 0; repeat < way / 0.5; repeat += 1) await page.keyboard.down("ArrowLeft");
      await page.keyboard.up("ArrowLeft");
    },
    undo: () => page.keyboard.press("Control+z"),
  };
}

function speed(file, ...readings) {
  return JSON.parse(gradus("eval", file, ...readings, "--format", "json")).outputs.speed;
}

for (const hands of [mouse, keyboard]) {
  test(`a first visit by ${hands.name}`, async (t) => {
    const { page, errors, file, folder } = await bench(
      t,
      FAN,
      [],
      { viewport: { width: 1280, height: 800 } },
      "fan.fis",
    );
    const { press, type, slideToEnd, pointAt, dragLeft, undo } = hands(page);
    const button = (name) => page.getByRole("button", { name, exact: true });
    const gives = (number) => shows(page, "#output-speed output", new RegExp(`^${Number(number.toPrecision(6))}$`));

    // The readings start mid-range, and to change them is no edit.
    await gives(speed(file, "temp=25", "humidity=50"));
    await slideToEnd(page.getByLabel("Reading of humidity"));
    await type(page.getByLabel("Value of temp"), "30");
    await gives(speed(file, "temp=30", "humidity=100"));
    await shows(page, ".rule:first-child", /R3 .*Limited by temp is warm \(0\.545\)Without it: speed = /);
    await type(page.getByLabel("Value of humidity"), "wet");
    await shows(page, "#readings .error", "unknown value `wet`");
    await type(page.getByLabel("Value of humidity"), "80");
    assert.ok(await page.locator("#undo").isDisabled());

    // The surface shows a gap, and one drag closes it.
    await shows(page, "#gaps", "no rule fires at 255 points");
    await pointAt(14);
    await shows(page, "#output-speed", "No rule fires here");
    await press(button("warm"));
    await dragLeft(page.getByLabel("warm: left"), 8);
    await shows(page, "#edits", "set temp.warm = triangle(8, 25, 36)");
    await page.locator("#gaps").waitFor({ state: "detached" });
    await undo();
    await shows(page, "#edits", "None yet");
    await page.locator("#gaps").waitFor();
    await type(page.getByLabel("left of warm"), "30");
    await shows(page, "#sets .error", "rising order");
    await type(page.getByLabel("left of warm"), "9");
    await shows(page, "#lint:not(.stale)", "Nothing found");

    // A hot room gets too little air. An `expect` says so, and a repair mends it.
    await type(page.getByLabel("Value of temp"), "45");
    await type(page.locator("#new-rule"), "expect reach speed >= 80");
    await press(page.getByLabel("Repair reach speed >= 80"));
    const repair = page.locator("#repairs li", { hasText: "rule R4: if temp is hot then speed is fast" });
    await press(repair.getByText("Preview"));
    await gives(85);
    await press(button("Discard"));
    await gives(50);
    await press(repair.getByText("Apply"));
    await shows(page, "#expects .pass", "speed >= 80");
    await type(page.locator("#new-rule"), "drop expect reach speed >= 80");
    await page.locator("#expects li").waitFor({ state: "detached" });
    await type(page.locator("#new-rule"), "if temp is cool and humidity is damp then speed is steady");
    await type(page.locator("#rule-query"), "humidity is damp");
    await page.waitForFunction(
      () => [...document.querySelectorAll(".rule b")].map((name) => name.textContent).join("") === "R3 R5 ",
    );

    writeFileSync(join(folder, "day.csv"), "temp;humidity\n10,5;40\n14;60\nbroken;60\n41;90\n");
    const chooser = page.waitForEvent("filechooser");
    await press(page.locator("#table"));
    await (await chooser).setFiles(join(folder, "day.csv"));
    await shows(page, "#chart-summary", /4 rows: 3 ok, 0 no rule fired, .* 1 unreadable/);
    await press(page.locator("#carry"));
    await page.locator("#carry:checked").waitFor();

    // What is kept and what is exported give the numbers that the page shows, and the FIS file is as it was.
    await type(page.getByLabel("Value of temp"), "11");
    await type(page.getByLabel("Value of humidity"), "70");
    writeFileSync(join(folder, "taken.rules"), "");
    await press(button("Save as…"));
    await type(page.locator("#save-as-first"), "taken");
    await shows(page, "#file-bar .error", "taken.rules exists");
    await type(page.locator("#save-as-first"), "mended");
    await shows(page, "#saved", "Saved as mended.rules");
    const kept = join(folder, "mended.rules");
    await gives(speed(kept, "temp=11", "humidity=70"));
    assert.match(readFileSync(kept, "utf8"), /^input temp : temp$/m);
    assert.match(gradus("lint", kept), /^0 faults/);
    await press(button("Export…"));
    for (const [label, name, format] of [
      ["FIS, for MATLAB", "fan.fis", "fis"],
      ["FIS, for Octave", "fan.fis", "octave"],
      ["FLL", "fan.fll", "fll"],
      ["FCL", "fan.fcl", "fcl"],
      ["C,", "fan.c", "c"],
    ]) {
      const arriving = page.waitForEvent("download");
      await press(page.getByRole("button", { name: new RegExp(`^${label}`) }));
      const download = await arriving;
      assert.equal(download.suggestedFilename(), name);
      assert.equal(
        readFileSync(await download.path(), "utf8"),
        gradus("export", kept, "--to", format, "--name", "fan"),
      );
    }
    assert.equal(readFileSync(file, "utf8"), FAN);
    assert.deepEqual(errors, []);
  });
}
