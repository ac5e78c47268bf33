import assert from "node:assert/strict";
import { test } from "node:test";
import { run, runClashes, save, serve, visit, write } from "./harness.js";

const DIGITS = [..."abcde"].map((name) => `VALUES ?${name} { 0 1 2 3 4 5 6 7 8 9 }`).join(" ");

test("a syntax error is explained, and marked at its line", async (t) => {
  const steps = async (page) => {
    await run(page, "SELECT * {\n  ?s ?p ?o .\n  ?s ?p ?o ?surplus\n}");
    await page.getByRole("alert").getByText("syntax error at line 3").waitFor();
    const marked = page.locator(".cm-line", { has: page.locator(".cm-lintRange-error") });
    assert.deepEqual(await marked.allTextContents(), ["  ?s ?p ?o ?surplus"]);

    await run(page, "ASK { ?wall a sbim:Wall }");
    await page.getByText("Yes", { exact: true }).waitFor();
    assert.equal(await marked.count(), 0);
  };
  await visit(await serve(t, "--demo"), steps, { refusals: [400] });
});

test("completion offers the model's classes and properties, and the spatial functions", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    for (const [typed, offered] of [
      ["sbim:DuctS", "sbim:DuctSegment"],
      ["FireRat", "prop:FireRating"],
      ["spatial:closer", "spatial:closerThan"],
    ]) {
      await write(page, "SELECT * { ?s ");
      await page.keyboard.type(typed);
      await page.locator(".cm-completionLabel").getByText(offered, { exact: true }).click();
      assert.equal(await page.locator(".cm-content").textContent(), `SELECT * { ?s ${offered}`);
    }
  });
});

test("names stand beside IRIs, and a link restores the query and its profile", async (t) => {
  const address = await serve(t, "--demo");
  let link;
  await visit(address, async (page) => {
    await write(page, 'SELECT ?m { ?m ifc:name_IfcMaterial/express:hasString "Concrete" } # 100% & ü+');
    await page.getByLabel("Profile", { exact: true }).selectOption("no-geometry");
    await page.getByRole("button", { name: "Copy link" }).click();
    await page.getByText(/The link is/).waitFor();
    link = page.url();
  });
  await visit(link, async (page) => {
    await page.getByRole("gridcell", { name: /^Concrete IfcMaterial_\d+$/ }).waitFor();
    assert.equal(await page.getByLabel("Profile", { exact: true }).inputValue(), "no-geometry");
    assert.match(await page.locator(".cm-content").textContent(), /# 100% & ü\+$/);
  });
});

test("100,000 rows can be walked and sorted, with few of them in the page", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await run(page, `SELECT (?a * 10000 + ?b * 1000 + ?c * 100 + ?d * 10 + ?e AS ?n) { ${DIGITS} } ORDER BY ?n`);
    await page.getByText("100,000 rows").waitFor();
    await page.getByRole("grid").press("End");
    assert.equal(await page.getByRole("row", { selected: true }).textContent(), "99999");
    assert.ok((await page.getByRole("row").count()) < 60);

    await page.getByRole("button", { name: "n", exact: true }).dblclick();
    await page.getByRole("grid").press("Home");
    await page.getByRole("grid").press("ArrowDown");
    assert.equal(await page.getByRole("row", { selected: true }).textContent(), "99998");
  });
});

test("an answer too long for the table says so, and an endless query can be cancelled", async (t) => {
  await visit(await serve(t, "--demo", "--max-queries", "1", "--timeout", "1h"), async (page) => {
    await run(page, `SELECT ?a { ${DIGITS} VALUES ?f { 1 2 3 4 5 6 } }`);
    await page.getByText("The first 500,000 rows").waitFor();

    await run(page, "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }");
    await page.getByRole("button", { name: "Cancel" }).click();
    await page.getByText("The query was cancelled").waitFor();
    // The server runs one query at a time, so this is answered only if the other has stopped.
    await run(page, 'CONSTRUCT { <urn:a> <urn:b> "tab\\t \\"quoted\\" ." } {}');
    await page.getByText("1 triple").waitFor();
    assert.deepEqual(await page.getByRole("gridcell").allTextContents(), ["urn:a", "urn:b", 'tab\t "quoted" .']);
  });
});

test("results are saved as a spreadsheet and as IFC", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await runClashes(page);
    const table = await save(page, "CSV for a spreadsheet");
    assert.equal(table.name, "results.csv");
    assert.match(table.text, /Beam 104.*Extract duct 104/);

    const part = await save(page, "Download as IFC");
    assert.equal(part.name, "office-selection.ifc");
    assert.match(part.text, /^ISO-10303-21;/);
    const elements = part.text.match(/=\s*IFC(BEAM|DUCTSEGMENT|WALL)\(/g).map((record) => record.replace(/\W/g, ""));
    assert.deepEqual(elements.sort(), ["IFCBEAM", "IFCDUCTSEGMENT"]);
  });
});
