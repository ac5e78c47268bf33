// Goes through every tab with real projects. With $SCREENSHOTS it pictures each, and with $LONG_TASKS it prints how long each
// step held the page's thread. That is a figure to read, and fails nothing.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { click, drop, find, meshesShown, open, photograph, sample, serveProject, shared, visit } from "./harness.js";

function first(page, selector = ".finding") {
  return page.getByRole("tabpanel").locator(selector).first();
}

const STEPS = {
  Project: (page) => page.getByRole("button", { name: "Run 1" }).waitFor(),
  Models: (page) => page.getByRole("article").first().waitFor(),
  Browse: async (page) => {
    await find(page, "Colour by", "Class");
    await first(page, "#shades .name").click();
    await first(page, "#shades .only").click();
    await click(page, "Show all");
  },
  Ask: async (page) => {
    await click(page, "Run");
    await page.getByRole("gridcell").first().dblclick();
    await page.locator("#inspector").getByText("Attributes").waitFor();
  },
  Clashes: async (page) => {
    await click(page, "Show all");
    await first(page, ".matrix button").click();
    await first(page, ".matrix button").click();
    await first(page).click();
    await page.keyboard.press("ArrowDown");
    await click(page, "Accept");
    await page.getByText(/^Accepted: /).waitFor();
  },
  Design: (page) => page.getByText("This run has none of these checks").waitFor(),
  Requirements: async (page) => {
    await drop(page, sample("office.ids"));
    await first(page).click();
  },
  Changes: (page) => page.getByText("Nothing to compare yet").waitFor(),
  Topics: async (page) => {
    await open(page, "Clashes");
    await page.locator(".finding[aria-pressed=true]").waitFor();
    assert.ok((await page.locator(".finding").count()) < 300, "all the cards before the chosen one are drawn");
    await first(page).click();
    await click(page, "Make a topic");
    await page.getByText("The view is from its camera").waitFor();
  },
  "Take-off": (page) => page.getByRole("table", { name: "Take-off" }).waitFor(),
  Plans: (page) => page.getByAltText("The drawing").waitFor(),
  Holes: (page) => page.getByText(/^[\d,]+ holes?$/).waitFor(),
  Edit: async (page) => {
    await page.getByRole("table", { name: "Values" }).waitFor();
    await click(page, "Show all");
    await page.getByText("Section", { exact: true }).click();
    await page.getByLabel("Section plane").selectOption("Horizontal");
    await page.keyboard.press("Escape");
    await page.locator("canvas").click();
  },
};

for (const name of ["suppliers", "school"]) {
  const folder = shared(`projects/${name}`);
  // The school takes minutes in software rendering.
  const isWanted = name === "suppliers" || process.env.SCREENSHOTS || process.env.LONG_TASKS;
  test(`every tab works on the ${name} project`, { skip: !(existsSync(folder) && isWanted) }, async (t) => {
    const files = readdirSync(folder).filter((file) => file.endsWith(".ifc"));
    await visit(
      await serveProject(
        t,
        files.map((file) => join(folder, file)),
        {},
      ),
      async (page) => {
        await meshesShown(page);
        await page.evaluate(() => {
          window.held = [];
          new PerformanceObserver((list) =>
            window.held.push(...list.getEntries().map(({ duration }) => duration)),
          ).observe({ type: "longtask" });
        });
        for (const [tab, steps] of Object.entries(STEPS)) {
          await open(page, tab);
          await steps(page);
          await page.waitForTimeout(500);
          assert.deepEqual(await page.getByRole("alert").allTextContents(), [], tab);
          if (process.env.LONG_TASKS)
            t.diagnostic(`${tab}: ${await page.evaluate(() => Math.max(0, ...window.held.splice(0)))} ms`);
          for (const colorScheme of process.env.SCREENSHOTS ? ["dark", "light"] : []) {
            await page.emulateMedia({ colorScheme });
            await photograph(page, `${name}-${colorScheme}-${tab}`);
          }
        }
      },
    );
  });
}
