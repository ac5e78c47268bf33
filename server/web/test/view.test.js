import assert from "node:assert/strict";
import { test } from "node:test";
import { click, meshesShown, open, photograph, pixels, runClashes, sample, save, serve, visit } from "./harness.js";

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
    await click(page, "Show all");
    await page.waitForTimeout(300);
    assert.equal((await pixels(page)).orange, 0);
    await finding.click();
    await page.getByText(/elements? lit/).waitFor();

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

test("a cut is capped, a distance is measured, and one control shows everything again", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await meshesShown(page);
    const [whole, { width, height }] = [await pixels(page), await page.locator("canvas").boundingBox()];
    assert.ok(width > 0.6 * 1366);
    await page.getByRole("button", { name: "Open First floor" }).click();
    await page.getByRole("button", { name: "Show only Slab", exact: true }).click();
    await click(page, "Top");
    const slabs = await pixels(page);
    await page.getByText("Section", { exact: true }).click();
    await page.getByLabel("Section plane").selectOption("Horizontal");
    await page.getByLabel("Position").fill("0.99");
    await page.waitForTimeout(500);
    const cut = await pixels(page);
    assert.ok(cut.opaque > 0.95 * slabs.opaque && cut.mean[0] < 0.8 * slabs.mean[0], JSON.stringify([slabs, cut]));

    await click(page, "Measure");
    for (const x of [0.4, 0.6]) await page.locator("canvas").click({ position: { x: x * width, y: height / 2 } });
    const [, length, alongX] = /^([\d.]+) m \(X ([\d.]+), Y 0\.0\d\d, Z 0\.000\)$/.exec(
      await page.locator("#view-foot strong").textContent(),
    );
    assert.ok(length === alongX && length > 3 && length < 7, length);
    await photograph(page, "measure");

    await page.getByText("Storeys", { exact: true }).click();
    await page.getByLabel("Ground floor", { exact: true }).uncheck();
    await page.getByRole("button", { name: "Slab", exact: true }).click();
    await click(page, "Show all");
    assert.equal((await pixels(page)).opaque, whole.opaque);
  });
});

test("a double click inspects what the first click met, with its values by set and with units", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await meshesShown(page);
    const [canvas, inspector] = [page.locator("canvas"), page.getByRole("complementary", { name: "Inspector" })];
    const { width, height } = await canvas.boundingBox();
    // It is where the inspector opens.
    const position = { x: 0.75 * width, y: 0.55 * height };
    await canvas.click({ position });
    await inspector.getByText("Attributes").waitFor();
    const name = await inspector.getByRole("heading").textContent();
    await click(page, "Close the inspector");
    await canvas.dblclick({ position, delay: 60 });
    await inspector.getByText("Attributes").waitFor();
    assert.equal(await inspector.getByRole("heading").textContent(), name);

    await page.getByLabel("Search").first().fill("South wall 1");
    await page.locator("#found li .name").first().click();
    await inspector.locator("details", { hasText: "Qto_WallBaseQuantities" }).getByText("18000 mm").waitFor();
    await inspector.getByText("Touches").waitFor();
    await photograph(page, "inspector");
    assert.equal(await inspector.locator("summary").first().textContent(), "Neighbours in space");
    await inspector.getByLabel("Search").fill("firer");
    assert.deepEqual(await inspector.locator(".search ~ details dt").allTextContents(), ["FireRating"]);
  });
});

test("a comma in a move is a decimal one, and a model that is far away is named", async (t) => {
  await visit(await serve(t, sample("office.ifc"), sample("heating.ifc")), async (page) => {
    await open(page, "Models");
    const card = page.getByRole("article", { name: "office", exact: true });
    await card.getByText("Placed as it is written").click();
    await card.getByLabel("Offset in X").fill("30,5");
    await click(card, "Place");
    await card.getByText("moved by 30.5, 0, 0 m").waitFor();
    await card.getByLabel("Offset in X").fill("5000");
    await click(card, "Place");
    await page.getByRole("note").getByText("office lies 5.0 km away").waitFor();
    const before = await pixels(page);
    await click(page, "Look at it");
    assert.ok((await pixels(page)).opaque > 3 * before.opaque);
  });
});
