import assert from "node:assert/strict";
import { test } from "node:test";
import { cells, meshesShown, open, photograph, run, sample, serve, shared, visit, WITH_CORPUS } from "./harness.js";

/** Chooses the option whose label begins so, once the form offers it. */
async function pick(page, control, label) {
  const select = page.getByLabel(control, { exact: true });
  const option = select.locator("option").filter({ hasText: label }).first();
  const before = await select.elementHandle();
  await select.selectOption(await option.getAttribute("value"));
  // The form is drawn anew after each choice.
  await page.waitForFunction((old) => !old.isConnected, before);
}

async function answer(page) {
  await page.getByRole("button", { name: "Run", exact: true }).click();
  return cells(page);
}

test("the form asks which pipes pass through fire walls, and the question is saved and shared", async (t) => {
  const address = await serve(t, sample("office.ifc"), sample("heating.ifc"));
  let link;
  await visit(address, async (page) => {
    await open(page, "Ask");
    await pick(page, "Class", /^PipeSegment/);
    await pick(page, "Relation", /^pass through/);
    await pick(page, "Other Class", /^Wall/);
    await pick(page, "Other Add a condition", /^FireRating/);
    await page.getByLabel("Other Value of FireRating").fill("ei 60");
    const rows = await answer(page);
    assert.deepEqual(
      rows.map(([pipe, wall]) => `${pipe} ${wall}`.replace(/ \w+\/Ifc\w+/g, "")),
      ["Branch 103 South corridor wall 1"],
    );
    await photograph(page, "ask-relation");

    await pick(page, "Relation", /^do not pass through/);
    assert.ok((await answer(page)).every(([pipe]) => !pipe.includes("Branch 103")));
    await pick(page, "Add a condition", /^Length of the shape/);
    await page.getByRole("button", { name: "Run", exact: true }).click();
    await page.getByText("Give a number for Length of the shape").waitFor();
    await page.getByLabel("Value of Length").fill("1000,5");
    await page.getByRole("button", { name: "Save", exact: true }).click();
    await page.getByLabel("Its name").fill("<b>Long pipes");
    await page.keyboard.press("Enter");
    await page.getByText("It is saved").waitFor();

    await page.reload();
    await page.getByText(/rows? in/).waitFor();
    await page.getByRole("button", { name: "Examples", exact: true }).click();
    await page.getByRole("button", { name: /^<b>Long pipes/ }).click();
    await page.getByText("No results").waitFor();
    link = page.url();
  });
  assert.match(new URLSearchParams(new URL(link).hash.slice(1)).get("query"), /spatial:length\(\?element\) > 1000\.5/);
});

test("an element with several materials is added up once", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await open(page, "Ask");
    await pick(page, "Class", /^Wall/);
    await pick(page, "Show", /^totals/);
    await page.getByLabel("Remove the group Storey").click();
    await pick(page, "Add a sum", /^Length \(SI units\)/);
    assert.deepEqual(await answer(page), [["Wall", "20", "224", "0"]]);
    await pick(page, "Add a group", /^Material/);
    await page.getByText("Elements are added up whole").waitFor();
    const rows = await answer(page);
    assert.ok(rows.some(([, material]) => material.includes(" + ")));
    assert.equal(Math.round(rows.reduce((sum, row) => sum + Number(row[3]), 0)), 224);
  });
});

test("the form gives the concrete of each storey, by the tutorial's steps", async (t) => {
  await visit(await serve(t, sample("office.ifc"), sample("heating.ifc")), async (page) => {
    await open(page, "Ask");
    await pick(page, "Add a condition", /^Material/);
    await page.getByLabel("Value of Material").fill("Concrete");
    await pick(page, "Show", /^totals/);
    await page.getByLabel("Remove the group Class").click();
    await pick(page, "Add a sum", /^Volume of the shape/);
    assert.deepEqual(await answer(page), [
      ["", "4", "3.456", "0"],
      ["First floor", "11", "132.978", "0"],
      ["Ground floor", "8", "67.71", "0"],
    ]);
    await meshesShown(page);
    await photograph(page, "tutorial-ask");
  });
});

test("a hint stands beside an empty answer", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await run(page, "SELECT * { ?wall prop:Firerating ?rating }");
    await page.getByRole("note").getByText("prop:FireRating").waitFor();
    assert.ok(await page.getByRole("form", { name: "Question" }).isHidden());
  });
});

test("the form gives the concrete of each storey of a real project", WITH_CORPUS, async (t) => {
  await visit(await serve(t, shared("corpus/federated/handbook_architecture.ifc")), async (page) => {
    await open(page, "Ask");
    await pick(page, "Add a condition", /^Material/);
    await page.getByLabel("Value of Material").fill("Concrete");
    await page.getByText(/No value has that text.*"Stahlbeton"/).waitFor();
    await page.getByLabel("Value of Material").fill("beton");
    await page.getByText('That is not the same as "Stahlbeton", "Beton, tragend".').waitFor();
    await pick(page, "Test of Material", "contains");
    await page.getByText('That takes in "Stahlbeton", "Beton, tragend".').waitFor();
    await pick(page, "Show", /^totals/);
    await page.getByLabel("Remove the group Class").click();
    await pick(page, "Add a sum", /^Volume of the shape/);
    const rows = await answer(page);
    assert.ok(rows.length > 1 && rows.every(([, , volume]) => Number(volume) > 0), String(rows));
    // Three stairs have no shape, and the answer says so.
    assert.equal(
      rows.reduce((sum, row) => sum + Number(row[3]), 0),
      3,
    );
    await page.getByRole("note").getByText("IfcStair").waitFor();
    await meshesShown(page);
    await photograph(page, "ask-totals");
  });
});

for (const file of ["Ifc2x3_Duplex_Architecture", "AC20-FZK-Haus", "revit2012_janesville_restaurant"]) {
  test(`each example gives rows on ${file}, or says why not`, WITH_CORPUS, async (t) => {
    await visit(await serve(t, shared(`corpus/buildings/${file}.ifc`)), async (page) => {
      await open(page, "Ask");
      const examples = page.getByRole("group", { name: "Examples" }).getByRole("button");
      await page.getByRole("button", { name: /^What touches or runs into/ }).click();
      await page.getByText("Select an element first").waitFor();
      await open(page, "Browse");
      await page.getByLabel("Search").fill("Door");
      await page.locator("#found li .name").first().click();
      await open(page, "Ask");
      await page.getByRole("button", { name: "Examples", exact: true }).click();
      const [titles, empty] = [await examples.locator("span:first-child").allTextContents(), []];
      assert.equal(titles.length, 22);
      for (const [index, title] of titles.entries()) {
        await examples.nth(index).click();
        await page.locator("#query-status", { hasText: /rows? in|Failed/ }).waitFor();
        assert.equal(await page.getByRole("alert").count(), 0, title);
        if (await page.getByText("No results").isVisible()) {
          assert.doesNotMatch(await page.locator("#answer").textContent(), /Nothing in the models in use/, title);
          empty.push(index + 1);
        }
        if (file.includes("Duplex") && [1, 6, 17].includes(index)) await photograph(page, `example-${index + 1}`);
        await page.getByRole("button", { name: "Examples", exact: true }).click();
      }
      t.diagnostic(`without rows: ${empty.join(", ")}`);
      assert.ok(empty.length < titles.length / 2);
    });
  });
}
