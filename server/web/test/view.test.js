import assert from "node:assert/strict";
import { test } from "node:test";
import { pixels, runClashes, save, serve, visit } from "./harness.js";

test("one click lights the clash, a row flies to it, and an element shows its neighbours", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await page.getByRole("button", { name: "Fit", exact: true }).waitFor();
    const plain = await pixels(page);
    assert.deepEqual([plain.orange, plain.blue], [0, 0]);

    await runClashes(page);
    const lit = await pixels(page);
    assert.ok(lit.orange > 100 && lit.blue > 100, JSON.stringify(lit));
    assert.ok(lit.opaque < plain.opaque / 5, "the rest is ghosted");

    await page.getByRole("gridcell", { name: "Beam 104" }).click();
    const near = await pixels(page);
    assert.ok(near.orange > lit.orange * 1.5, JSON.stringify([lit, near]));

    await page.locator("canvas").click({ position: near.orangeAt });
    const inspector = page.getByRole("complementary", { name: "Inspector" });
    await inspector.getByRole("heading", { name: "Beam 104" }).waitFor();
    await inspector.locator("dt:text-is('Contained in') + dd", { hasText: "Ground floor" }).waitFor();
    await inspector.locator("dt:text-is('Overlaps') + dd").getByRole("button", { name: "Extract duct 104" }).click();
    await inspector.getByRole("heading", { name: "Extract duct 104" }).waitFor();
  });
});

test("hiding a storey and cutting a section each take part of the building away", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await page.getByText("Storeys", { exact: true }).click();
    const whole = await pixels(page);
    await page.getByLabel("First floor", { exact: true }).uncheck();
    assert.ok((await pixels(page)).opaque < whole.opaque * 0.95);
    await page.getByLabel("First floor", { exact: true }).check();
    assert.equal((await pixels(page)).opaque, whole.opaque);

    await page.getByText("Section", { exact: true }).click();
    await page.getByLabel("Section plane").selectOption("Horizontal");
    const half = await pixels(page);
    assert.ok(half.opaque > 0 && half.opaque < whole.opaque * 0.95);
    await page.getByLabel("Position").press("Home");
    assert.equal((await pixels(page)).opaque, 0);
  });
});

test("a finding is shown on the building, and the report can be saved", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await page.getByRole("button", { name: "Fit", exact: true }).waitFor();
    await page.getByRole("tab", { name: "Clashes" }).click();
    const finding = page.locator(".finding", { hasText: "containment" }).filter({ hasText: "Column" }).first();
    await finding.click();
    await page
      .locator(".legend")
      .getByText(/Proposed: .* floor/)
      .waitFor();
    assert.ok((await pixels(page)).orange > 100);
    assert.match((await save(page, "CSV")).text, /containment/);

    await page.getByRole("tab", { name: "Ask" }).click();
    assert.equal((await pixels(page)).orange, 0);
  });
});

test("it works by keyboard alone, in a dark and narrow window", async (t) => {
  const steps = async (page) => {
    const tabTo = async (locator) => {
      await locator.waitFor();
      for (let presses = 0; !(await locator.evaluate((element) => element.matches(":focus"))); presses++) {
        assert.ok(presses < 60, "Tab does not reach it");
        await page.keyboard.press("Tab");
      }
    };
    await tabTo(page.getByRole("tab", { name: "Browse" }));
    await page.keyboard.press("ArrowRight");
    await tabTo(page.getByRole("button", { name: "Which elements clash?" }));
    await page.keyboard.press("Enter");
    await page.getByText("2 elements lit").waitFor();
    await tabTo(page.getByRole("grid"));
    for (const key of ["ArrowDown", "ArrowRight", "ArrowRight", "Enter"]) await page.keyboard.press(key);
    await page.getByRole("heading", { name: "Extract duct 104" }).waitFor();
    await page.keyboard.press("Escape");
    assert.ok(await page.locator("#inspector").isHidden());
    assert.equal(await page.evaluate(() => document.activeElement.role), "grid");

    await tabTo(page.locator("canvas"));
    const before = await pixels(page);
    for (const key of "-----") await page.keyboard.press(key);
    assert.ok((await pixels(page)).blue < before.blue);

    const style = () => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor];
    assert.deepEqual(await page.evaluate(style), [380, "rgb(26, 29, 34)"]);
  };
  await visit(await serve(t, "--demo"), steps, { viewport: { width: 380, height: 740 }, colorScheme: "dark" });
});
