import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import {
  cells,
  click,
  find,
  meshesShown,
  open,
  photograph,
  reply,
  run,
  sample,
  save,
  send,
  serve,
  shared,
  visit,
  WITH_CORPUS,
  OFFICE,
} from "./harness.js";

const DUPLEX = shared("corpus/buildings/Ifc2x3_Duplex_Architecture.ifc");
const VOLUME = "Volume of the shape (m³)";

function pick(page, control, value) {
  return page.getByLabel(control, { exact: true }).selectOption(value);
}

async function answer(page) {
  await click(page, "Run");
  await page.getByText("Running…").waitFor({ state: "detached" });
  return cells(page);
}

test("the form asks which pipes pass through fire walls, and the question is saved and shared", async (t) => {
  const address = await serve(t, sample("office.ifc"), sample("heating.ifc"));
  let link;
  await visit(address, async (page) => {
    await open(page, "Ask");
    await pick(page, "Class", "PipeSegment");
    await pick(page, "Relation", "pass through");
    await pick(page, "Other Class", "Wall");
    await find(page, "Other Add a condition", "FireRating");
    await page.getByLabel("Other Value of FireRating").fill("ei 60");
    await pick(page, "Show", "pairs");
    const rows = await answer(page);
    assert.deepEqual(
      rows.map(([pipe, wall]) => `${pipe} ${wall}`.replace(/ \w+\/Ifc\w+/g, "")),
      ["Branch 103 South corridor wall 1"],
    );
    await photograph(page, "ask-relation");

    await pick(page, "Relation", "do not pass through");
    assert.ok((await answer(page)).every(([pipe]) => !pipe.includes("Branch 103")));
    await find(page, "Add a condition", "Length of the shape (m)");
    await page.getByRole("button", { name: "Run", exact: true }).click();
    await page.getByRole("alert").getByText("Give a number in m for Length of the shape").waitFor();
    await page.getByLabel("Value of Length").fill("1000,5");
    await page.getByRole("button", { name: "Save", exact: true }).click();
    await page.getByLabel("Its name").fill("<b>Long pipes");
    await page.keyboard.press("Enter");
    await page.getByText("It is saved").waitFor();

    await page.reload();
    assert.equal(await page.getByLabel("Value of Length").inputValue(), "1000,5", "the form outlives a reload");
    await page.getByRole("button", { name: "Examples", exact: true }).click();
    await page.getByRole("button", { name: /^<b>Long pipes/ }).click();
    await page.getByText("No results").waitFor();
    link = page.url();
  });
  assert.match(new URLSearchParams(new URL(link).hash.slice(1)).get("query"), /qto:Length .* > 1000\.5/);
});

test("an element with several materials is added up once", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await open(page, "Ask");
    await pick(page, "Class", "Wall");
    await pick(page, "Show", "totals");
    await page.getByLabel("Remove the group Storey").click();
    await find(page, "Add a sum", "Length (m)");
    assert.deepEqual(await answer(page), [["Wall", "20", "224", "0"]]);
    await find(page, "Add a group", "Material");
    await page.getByText("Elements are added up whole").waitFor();
    const rows = await answer(page);
    assert.ok(rows.some(([, material]) => material.includes(" + ")));
    assert.equal(Math.round(rows.reduce((sum, row) => sum + Number(row[3]), 0)), 224);
  });
});

test("the form gives the concrete of each storey, by the tutorial's steps", async (t) => {
  await visit(await serve(t, sample("office.ifc"), sample("heating.ifc")), async (page) => {
    await open(page, "Ask");
    await find(page, "Add a condition", "Material");
    await page.getByLabel("Value of Material").fill("Concrete");
    await pick(page, "Show", "totals");
    await page.getByLabel("Remove the group Class").click();
    await find(page, "Add a sum", VOLUME);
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
    await find(page, "Add a condition", "Material");
    await page.getByLabel("Value of Material").fill("Concrete");
    await page.getByText(/No value has that text.*"Stahlbeton"/).waitFor();
    await page.getByLabel("Value of Material").fill("beton");
    await page.getByText('That is not the same as "Stahlbeton", "Beton, tragend".').waitFor();
    await pick(page, "Test of Material", "contains");
    await page.getByText('That takes in "Stahlbeton", "Beton, tragend".').waitFor();
    await pick(page, "Show", "totals");
    await page.getByLabel("Remove the group Class").click();
    await find(page, "Add a sum", VOLUME);
    const rows = await answer(page);
    assert.ok(rows.length > 1 && rows.every(([, , volume]) => Number(volume) > 0), String(rows));
    // Three stairs have no shape, and the answer says so.
    assert.equal(
      rows.reduce((sum, row) => sum + Number(row[3]), 0),
      3,
    );
    await page.getByText("A total lacks elements").waitFor();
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
      assert.equal(titles.length, readdirSync(sample("cookbook")).length);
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

async function addUp(page, className, sum) {
  await open(page, "Ask");
  await pick(page, "Class", className);
  await pick(page, "Show", "totals");
  await page.getByLabel("Remove the group Storey").click();
  await find(page, "Add a sum", sum);
}

test("a roof of parts is added up once, and a door's width is not its thickness", WITH_CORPUS, async (t) => {
  await visit(await serve(t, DUPLEX), async (page) => {
    await addUp(page, "Element", VOLUME);
    const all = await answer(page);
    await find(page, "Add a condition", "Class");
    await page.getByLabel("Value of Class").fill("Roof");
    const [[name, count, volume]] = await answer(page);
    assert.deepEqual([name, count, Number(volume).toFixed(1)], ["Roof", "1", "60.7"]);
    assert.equal(all.find(([name]) => name === "Slab")[1], "20", "the roof's slab is not counted again");

    await page.getByLabel("Value of Class").fill("Door");
    for (const width of ["Width of the shape (m)", "OverallWidth (m)"]) await find(page, "Add a sum", width);
    const [[, doors, , , measured, , stated]] = await answer(page);
    assert.ok(
      [measured, stated].every((sum) => sum / doors > 0.7 && sum / doors < 1.3),
      `${measured} and ${stated}`,
    );

    await click(page, "Examples");
    await click(page, "Which doors have no fire rating?");
    await page.getByText("14 rows in").waitFor();
  });
});

test("lengths that differ by rounding are added up, and a set can be chosen", WITH_CORPUS, async (t) => {
  await visit(await serve(t, shared("corpus/buildings/ISSUE_021_Mini_Project.ifc")), async (page) => {
    await addUp(page, "Beam", "Length (m)");
    await find(page, "Add a sum", "BaseQuantities.Length (m)");
    const [[, count, either, leftOut, ofTheSet, notInTheSet]] = await answer(page);
    assert.deepEqual([count, leftOut, notInTheSet], ["1949", "0", "0"]);
    assert.ok(Math.abs(either / ofTheSet - 1) < 0.001, `${either} and ${ofTheSet}`);
  });
});

test("a number is read with its unit, and one that is in doubt is neither run nor linked", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await open(page, "Ask");
    await pick(page, "Class", "Door");
    await find(page, "Add a condition", "OverallWidth (m)");
    await page.getByLabel("Value of OverallWidth").fill("900mm");
    await page.getByText("Read as 0.9 m").waitFor();
    await click(page, "Copy link");
    await page.getByText(/The link is/).waitFor();
    const link = page.url();
    assert.match(new URLSearchParams(new URL(link).hash.slice(1)).get("query"), /\* 0\.001 AS[^]*> 0\.9\)/);

    await page.getByLabel("Value of OverallWidth").fill("1,000");
    await click(page, "Copy link");
    await page.getByRole("alert").getByText("may be 1 or 1000").waitFor();
    assert.equal(page.url(), link);
  });
});

test("an old answer is marked and cannot be saved, and a link names its models", async (t) => {
  const address = await serve(t, "--demo");
  let link;
  await visit(address, async (page) => {
    await open(page, "Ask");
    await pick(page, "Class", "Door");
    await answer(page);
    await page.getByText("13 rows in").waitFor();
    link = page.url();
    await pick(page, "Class", "Wall");
    await page.getByText("the answer to an earlier question").waitFor();
    assert.equal(await page.getByText("Download", { exact: true }).count(), 0);
  });
  await send(address, "PUT", "models/elsewhere", OFFICE);
  await visit(link, (page) => page.getByText("13 rows in").waitFor());
});

test("the spreadsheet has names and headings with units, and each room once", async (t) => {
  const address = await serve(t);
  await send(address, "PUT", "models/office", OFFICE.replaceAll("LENGTH('Length'", "LENGTH('H\\X\\F6he'"));
  await visit(address, async (page) => {
    await addUp(page, "Wall", "Höhe (m)");
    await answer(page);
    assert.equal(
      (await save(page, "CSV for a spreadsheet")).text,
      '\ufeff"Class","Count","Total Höhe (m)","Not in that total"\r\n"Wall",20,224,0\r\n',
    );
    assert.match((await save(page, "CSV")).text, /totalHöhe/);

    await pick(page, "Show", "list");
    await pick(page, "Class", "Space");
    await pick(page, "Relation", "touch");
    await pick(page, "Other Class", "Wall");
    const rooms = (await answer(page)).map(([room]) => room);
    assert.ok(rooms.length > 1 && new Set(rooms).size === rooms.length, String(rooms));
    const { text } = await save(page, "CSV for a spreadsheet");
    assert.ok(text.includes('"102","Space"') && !text.includes("http"), text);
  });
});

test("a saved question is neither replaced nor forgotten unasked, and can be brought back", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    const keep = async (query) => {
      await run(page, query);
      await click(page, "Save");
      await reply(page, "Save", "Mine");
    };
    await keep("SELECT (1 AS ?first) {}");
    await keep("SELECT (2 AS ?second) {}");
    await page.getByRole("dialog", { name: "Replace Mine?" }).waitFor();
    await reply(page, "Cancel");
    await click(page, "Examples");
    await click(page, "Forget Mine");
    await reply(page, "Forget");
    await click(page, "Undo");
    await page.getByRole("button", { name: /^Mine/ }).click();
    await page.getByRole("columnheader", { name: "first" }).waitFor();
  });
});
