import assert from "node:assert/strict";
import { test } from "node:test";
import { click, find, meshesShown, photograph, pixels, serve, shared, visit, WITH_CORPUS } from "./harness.js";

function row(page, within, name) {
  return page.locator(`${within} .row`, { has: page.getByRole("button", { name, exact: true }) }).first();
}

async function countOf(page, within, name) {
  return Number(await row(page, within, name).locator(".muted").textContent());
}

test("the tree counts, hides and isolates, and the search finds a value", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await meshesShown(page);
    const whole = await pixels(page);
    await page.getByRole("button", { name: "Open Ground floor" }).click();
    assert.equal(await countOf(page, "#tree", "Wall"), 10);
    await page.getByRole("button", { name: "Show only Wall", exact: true }).click();
    const walls = await pixels(page);
    assert.ok(walls.opaque > 0 && walls.opaque < 0.8 * whole.opaque, JSON.stringify([walls, whole]));
    assert.ok(await page.getByLabel("Show Ground floor").evaluate((box) => box.indeterminate));
    await click(page, "Show all");
    assert.equal((await pixels(page)).opaque, whole.opaque);

    await find(page, "Colour by", "FireRating");
    assert.equal(await countOf(page, "#shades", "EI 60"), 4);
    assert.ok((await pixels(page)).opaque < 1.1 * whole.opaque, "nothing but the building is coloured");
    await photograph(page, "manual-browse");

    await page.getByLabel("Search").fill("ei 60");
    await row(page, "#found", "North corridor wall 1").getByText("FireRating: EI 60").waitFor();
    await page.getByLabel("Search").fill('"} \\');
    await page.getByText("Nothing found").waitFor();
  });
});

test("a real house is shown in its own colours, and coloured by a property", WITH_CORPUS, async (t) => {
  await visit(await serve(t, shared("corpus/buildings/AC20-FZK-Haus.ifc")), async (page) => {
    await meshesShown(page);
    await page.getByRole("button", { name: "Open Erdgeschoss" }).click();
    await page.getByRole("button", { name: "Open Window" }).click();
    assert.equal(await countOf(page, "#tree", "Window"), 9);
    await photograph(page, "browse-tree");
    const own = await pixels(page);

    await find(page, "Colour by", "Class");
    assert.equal(await countOf(page, "#shades", "Wall"), 13);
    assert.notDeepEqual(await pixels(page), own);
    await page.getByRole("group", { name: "Legend" }).getByLabel("Show Slab").uncheck();
    await photograph(page, "browse-colours");

    await find(page, "Colour by", "Volume of the shape (m³)");
    await page.locator("#shades .row", { hasText: / to / }).first().waitFor();
    await page.getByLabel("Search").fill("2XPyKWY018sA1ygZKgQPtU");
    await row(page, "#found", "Wand-Int-ERDG-4").getByRole("button", { name: "Wand-Int-ERDG-4", exact: true }).click();
    await page.locator("#inspector").getByText("Attributes").waitFor();
    await photograph(page, "browse-search");
  });
});

test("colours by a measure say which shapes are doubtful", WITH_CORPUS, async (t) => {
  await visit(await serve(t, shared("corpus/federated/handbook_heating.ifc")), async (page) => {
    await meshesShown(page);
    await find(page, "Colour by", "Volume of the shape (m³)");
    await page.locator("#shades").getByRole("note").getByText("approximate").waitFor();
  });
});

test("the restaurant's meshes are small on the wire, and merged off the page's thread", WITH_CORPUS, async (t) => {
  const address = await serve(t, shared("corpus/buildings/revit2012_janesville_restaurant.ifc"));
  await visit(address, async (page) => {
    await page.waitForEvent("worker");
    await meshesShown(page);
    const [{ encodedBodySize }] = await page.evaluate(() =>
      performance.getEntriesByType("resource").flatMap((entry) => (entry.name.includes(".glb") ? entry.toJSON() : [])),
    );
    t.diagnostic(`${encodedBodySize} bytes`);
    assert.ok(encodedBodySize > 0 && encodedBodySize < 10e6);
    assert.ok((await pixels(page)).opaque > 10_000);
    await photograph(page, "browse-restaurant");
  });
});

test("what is lit under a legend keeps its colour, a class is found by its IFC name, and rooms are shown alone", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await meshesShown(page);
    await page.getByLabel("Search").fill("IfcWall");
    await page.getByText("20 products found").waitFor();
    await page.getByLabel("Search").fill("");

    await find(page, "Colour by", "Class");
    await page.locator("#shades").getByRole("button", { name: "Wall", exact: true }).click();
    await page.getByText("20 elements lit").waitFor();
    await page.locator("#shades").getByRole("button", { name: "Window", exact: true }).click();
    assert.equal(
      await row(page, "#shades", "Window")
        .locator("i")
        .evaluate((dot) => dot.style.background),
      "rgb(78, 121, 167)",
    );
    const windows = await pixels(page);
    assert.ok(windows.opaque > 1000 && windows.orange === 0, JSON.stringify(windows));

    await click(page, "Show all");
    await find(page, "Colour by", "The file's colours");
    await click(page, "Open Ground floor");
    await click(page, "Show only Space");
    assert.ok((await pixels(page)).opaque > 10_000);
  });
});

test("a roof that is made of parts is shown alone, hidden and coloured", WITH_CORPUS, async (t) => {
  await visit(await serve(t, shared("corpus/buildings/Ifc2x3_Duplex_Architecture.ifc")), async (page) => {
    await meshesShown(page);
    await page.getByRole("button", { name: "Open Roof" }).first().click();
    await page.getByRole("button", { name: "Show only Roof", exact: true }).last().click();
    const plain = await pixels(page);
    assert.ok(plain.opaque > 5000, JSON.stringify(plain));
    await page.getByLabel("Show Roof", { exact: true }).last().uncheck();
    assert.equal((await pixels(page)).opaque, 0);
    await page.getByLabel("Show Roof", { exact: true }).last().check();

    await page.getByLabel("Colour by", { exact: true }).click();
    await page.getByText(/\d+ more: type a part/).waitFor();
    assert.ok((await page.locator(".finder[open] button").count()) <= 40);
    await page.keyboard.press("Escape");
    await find(page, "Colour by", "TotalArea (m²)");
    await row(page, "#shades", "No value").waitFor();
    const [red, , blue] = (await pixels(page)).mean;
    assert.ok(blue > red + 30, "its slab has the colour of the roof's value");
  });
});
