import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  click,
  drop,
  find,
  meshesShown,
  open,
  photograph,
  pixels,
  reply,
  sample,
  save,
  serve,
  serveProject,
  upload,
  visit,
} from "./harness.js";

const FILES = [sample("office.ifc"), sample("heating.ifc")];

test("each design rule's finding is drawn in the view", async (t) => {
  await visit(await serve(t, sample("clinic.ifc")), async (page) => {
    await open(page, "Design");
    await page.getByText("11 errors, 3 warnings").waitFor();
    await meshesShown(page);
    const rules = await page
      .getByLabel("Findings to show")
      .locator("option")
      .evaluateAll((all) => all.map(({ value }) => value));
    const names = rules.filter((name) => !["", "error", "warning"].includes(name));
    assert.equal(names.length, 12);
    for (const name of names) {
      await page.getByLabel("Findings to show").selectOption(name);
      await page.locator(".finding", { hasText: name }).first().click();
      await page.getByText(/elements? lit/).waitFor();
      await page.locator(".legend").waitFor();
      await photograph(page, `design-${name}`);
      // A share of glass is not a place.
      if (name !== "daylight") assert.ok((await pixels(page)).drawn > 20, name);
    }
  });
});

test("a project that has not checked the design says so, and then does", async (t) => {
  await visit(await serveProject(t, [sample("clinic.ifc")], {}), async (page) => {
    await open(page, "Design");
    await click(page, "Add them to the project");
    await page.getByText("11 errors, 3 warnings").waitFor();
    await page.getByText("Settings", { exact: true }).click();
    await page
      .getByLabel(/^turning-circle\./)
      .first()
      .fill("0,9");
    await click(page, "Apply");
    await page.getByText("9 errors, 3 warnings").waitFor();
  });
});

test("the take-off, a plan, the holes and the exempted pairs are shown and saved", async (t) => {
  await visit(await serve(t, ...FILES), async (page) => {
    await open(page, "Take-off");
    await click(page, "Remove storey");
    await find(page, "Add a key", "class");
    await page.getByRole("row", { name: /^Concrete Footing 4 3\.456/ }).waitFor();
    assert.equal((await save(page, "XLSX")).name, "takeoff.xlsx");

    await open(page, "Plans");
    await page.getByLabel("Storey").selectOption("First floor");
    await page.waitForFunction(() => document.querySelector("#sheet img")?.naturalWidth > 100);
    assert.match((await save(page, "DXF")).text, /202/);

    await open(page, "Holes");
    await page.getByText("4 holes").waitFor();
    await page.locator(".finding", { hasText: '242 × 92 mm in Beam "Beam 102"' }).click();
    await page.getByText("It is in a beam.").waitFor();
    await meshesShown(page);
    assert.ok((await pixels(page)).yellow > 100);
    assert.match((await save(page, "IFC")).text, /PROVISIONFORVOID/);

    await open(page, "Clashes");
    await page.getByText(/pairs? exempted by clash\/void/).click();
    await page.getByRole("button", { name: /^PipeSegment "Flow" and Wall/ }).click();
    await page.getByText("2 elements lit").waitFor();
  });
});

test("values are edited in a table, and the file that has them passes its IDS", async (t) => {
  const steps = async (page) => {
    await open(page, "Edit");
    await find(page, "Add a column", "Pset_DoorCommon.IsExternal");
    await find(page, "Add a column", "Pset_DoorCommon.FireRating");
    await page.getByLabel("Pset_DoorCommon.FireRating of Entrance").fill("EI 90");
    await page.getByLabel("Pset_DoorCommon.IsExternal of Door 102").fill("perhaps");
    await click(page, "List");
    await page.getByRole("alert").getByText("true or false").waitFor();
    await page.getByLabel("Pset_DoorCommon.IsExternal of Door 102").fill("false");
    await page.reload();
    await click(page, "List");
    await page.getByText('Pset_DoorCommon.FireRating: nothing → "EI 90"').waitFor();
    await photograph(page, "edit");
    const [file] = await Promise.all([page.waitForEvent("download"), click(page, "Download IFC")]);
    assert.match(readFileSync(await file.path(), "utf8"), /IFCLABEL\('EI 90'\)/);

    await click(page, "Store");
    await reply(page, "Store");
    await page.getByText("The changes to office are stored").waitFor();
    await drop(page, sample("office.ids"));
    await page.getByText("0 failed, 1 applied to nothing, 3 passed").waitFor();

    await upload(page, "doors.csv", "GlobalId;Name\n0prStyOBXTp8I6BcAOoa4e;Haustür\n");
    await page.getByText('Name: "Entrance" → "Haustür"').waitFor();
  };
  await visit(await serve(t, "--demo"), steps, { refusals: [400] });
});
