import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import {
  click,
  drop,
  OFFICE,
  reply,
  send,
  meshesShown,
  open,
  photograph,
  pixels,
  sample,
  save,
  serve,
  shared,
  upload,
  visit,
  WITH_CORPUS,
} from "./harness.js";

const FEDERATED = ["architecture", "heating"].map((name) => shared(`corpus/federated/handbook_${name}.ifc`));

function chosen(page) {
  return page.locator(".finding[aria-pressed=true]").filter({ visible: true });
}

async function dropOnEmptyServer(page, ...paths) {
  await page.getByText("No models yet").filter({ visible: true }).waitFor();
  await drop(page, ...paths);
}

test("two dropped models show their clashes, which are stepped through and compared with a baseline", async (t) => {
  const address = await serve(t);
  await visit(address, async (page) => {
    await dropOnEmptyServer(page, sample("office.ifc"), sample("heating.ifc"));
    await page.getByText("3 errors, 1 warning, in 3 groups").waitFor();
    await meshesShown(page);
    await page.locator(".finding").first().click();
    await page.keyboard.press("ArrowDown");
    assert.match(await chosen(page).textContent(), /goes 130 mm into Column/);
    await page.getByText("what lies in both").waitFor();
    const cut = await pixels(page);
    assert.ok(cut.orange > 100 && cut.blue > 100 && cut.yellow > 10, JSON.stringify(cut));
    await photograph(page, "clash-sample");

    const earlier = await save(page, "JSON");

    await page.getByText("Settings", { exact: true }).click();
    await page.getByLabel("clash.depth").fill("0.15");
    await page.getByRole("button", { name: "Apply" }).click();
    await page.getByText("2 errors, 1 warning").waitFor();
    await upload(page, "week-1.json", earlier.text);
    await page.locator(".finding", { hasText: "resolved" }).filter({ hasText: "Branch 104" }).waitFor();
    await page.locator(".chip", { hasText: "Baseline: week-1.json" }).waitFor();
    assert.ok(await page.getByLabel("Between models").isDisabled(), "it must stay as the baseline has it");
    await click(page, "Remove the baseline");

    await upload(page, "package.json", '{"name": "stray"}');
    await page.getByRole("alert").getByText("no report of Purlin's").waitFor();
    await page.getByText("2 errors, 1 warning").waitFor();
  });
});

test("a model is moved from its card, and a revision goes where it was put", async (t) => {
  const steps = async (page) => {
    await open(page, "Models");
    const card = page.getByRole("article", { name: "heating", exact: true });
    await card.getByText(/\d+ shapes/).waitFor();
    await card.getByText("Placed as it is written").click();
    await card.getByLabel("Align to").selectOption("office");
    await card.getByRole("button", { name: "Place", exact: true }).click();
    await card.getByRole("alert").getByText("no georeferencing").waitFor();
    await card.getByLabel("Align to").selectOption("");
    await card.getByLabel("Offset in Z").fill("40");
    await card.getByRole("button", { name: "Place", exact: true }).click();
    await card.getByText("moved by 0, 0, 40 m").waitFor();
    await open(page, "Clashes");
    await page.getByRole("note").getByText(/apart/).waitFor();

    await upload(page, "heating.ifc", readFileSync(sample("heating-2.ifc")));
    await page.getByRole("dialog").getByRole("button", { name: "Compare" }).click();
    await page.getByRole("button", { name: "5 changed" }).waitFor();
    assert.equal(await page.getByLabel("Models in use").textContent(), "2 of 3 models");
  };
  await visit(await serve(t, sample("office.ifc"), sample("heating.ifc")), steps, { refusals: [400] });
});

test("a real project goes from two files to a BCF file, and is checked against an IDS", WITH_CORPUS, async (t) => {
  await visit(await serve(t), async (page) => {
    await dropOnEmptyServer(page, ...FEDERATED);
    const cell = page.getByRole("table", { name: "Clashes by class" }).getByRole("button").first();
    await cell.waitFor();
    await meshesShown(page);
    await photograph(page, "clashes");
    const all = await page.locator(".finding").count();
    await cell.click();
    assert.ok((await page.locator(".finding").count()) < all);
    await cell.click();
    await page.locator(".finding").first().focus();
    for (let step = 0; step < 3; step++) await page.keyboard.press("ArrowDown");
    await page.getByText("what lies in both").waitFor();
    assert.ok((await pixels(page)).yellow > 0);
    await photograph(page, "clash");
    await page.getByRole("button", { name: /^Make a project/ }).click();
    await reply(page, "Make it", "handbook");
    await page.getByLabel("Comment").fill("A sleeve is ordered");
    await page.keyboard.press("Enter");
    await page.locator(".finding", { hasText: "accepted" }).waitFor();
    await page.getByText("Settings", { exact: true }).click();
    await photograph(page, "settings");
    await page.keyboard.press("Escape");
    const { name, text } = await save(page, "BCF");
    assert.equal(name, "clashes.bcf");
    assert.match(text, /^PK[^]*markup\.bcf[^]*snapshot\.png/);
    assert.equal(await page.getByText("Saved, with warnings").count(), 0, "the tab shows them already");

    await drop(page, shared("ids/real/basic_idm.ids"));
    await page.getByText(/\d+ failed, \d+ applied to nothing, \d+ passed/).waitFor();
    await page.getByRole("tabpanel").locator(".finding").first().click();
    await page.getByRole("tabpanel").locator(".details .link").first().waitFor();
    await photograph(page, "requirements");
    await open(page, "Models");
    await page.getByText("Placed as it is written").last().click();
    await page.getByLabel("Turn", { exact: true }).last().fill("30");
    await photograph(page, "placing");
    await page.getByRole("button", { name: "Place", exact: true }).last().click();
    await page.getByText("Turned by 30°").waitFor();
  });
});

test("an IDS shows each specification's failures, and a faulty one is refused", async (t) => {
  const steps = async (page) => {
    await meshesShown(page);
    await drop(page, sample("office.ids"));
    await page.getByText("1 failed, 1 applied to nothing, 2 passed").waitFor();
    await page.locator(".finding", { hasText: "Doors have a fire rating" }).click();
    await page.getByRole("button", { name: /Entrance.*FireRating is missing/ }).click();
    await page.locator("#inspector").getByRole("heading", { name: "Entrance" }).waitFor();

    await upload(page, "cut.xml", readFileSync(sample("office.ids")).subarray(0, 900));
    await page
      .getByRole("alert")
      .getByText(/cut\.xml/)
      .waitFor();
  };
  await visit(await serve(t, "--demo"), steps, { refusals: [400] });
});

test("specifications with one name each show their own failures", async (t) => {
  await visit(await serve(t, "--demo"), async (page) => {
    await meshesShown(page);
    const text = readFileSync(sample("office.ids"), "utf8").replace("Mineral wool", "Straw");
    await upload(page, "alike.ids", text.replace(/specification name="[^"]*"/g, 'specification name="Rule"'));
    await page.getByText("2 failed, 1 applied to nothing, 1 passed").waitFor();
    const [cards, failures] = [".finding", ".details .link"].map((it) => page.getByRole("tabpanel").locator(it));
    await cards.first().click();
    assert.match((await failures.allTextContents()).join("\n"), /^Door "Entrance"[^\n]*$/);
    await cards.nth(1).click();
    const ofWalls = await failures.allTextContents();
    assert.ok(ofWalls.length > 0 && ofWalls.every((message) => message.startsWith("Wall")), String(ofWalls));
  });
});

test("a real revision is shown in colour, and a real BCF's topics are visited", WITH_CORPUS, async (t) => {
  const [old, revised] = ["old", "new"].map((age) => shared(`corpus/revisions/schependomlaan_ytong03_${age}.ifc`));
  await visit(await serve(t, old), async (page) => {
    await open(page, "Changes");
    await page.getByText("Nothing to compare yet").waitFor();
    await drop(page, revised);
    await reply(page, "Load it");
    await page.getByRole("button", { name: "23 removed" }).waitFor();
    await meshesShown(page);
    const all = await pixels(page);
    assert.ok(all.green > 50 && all.red > 50 && all.yellow > 50, JSON.stringify(all));
    await photograph(page, "changes");
    await page.getByRole("button", { name: "101 changed" }).click();
    assert.equal((await pixels(page)).red, 0);
    await page.locator(".finding", { hasText: "moved" }).first().click();
    await page
      .locator(".details")
      .getByText(/moved \d+ mm by/)
      .waitFor();
    await page.getByLabel("Kind of change").selectOption("reshaped");
    assert.ok((await page.locator(".finding").allTextContents()).every((text) => text.includes("reshaped")));
    await page.getByLabel("Search").fill("no such thing");
    await page.getByText("No change fits the filter").waitFor();
    await page.getByLabel("Search").fill("");
    await photograph(page, "change");

    await drop(page, shared("corpus/bcf/schependomlaan_ytong.bcfzip"));
    await reply(page, "Make it", "ytong");
    await page.getByText(/schependomlaan_ytong.bcfzip: topics added: \d+/).waitFor();
    await page.locator("#topics .finding").first().click();
    await page.keyboard.press("ArrowDown");
    await page.getByText("The view is from its camera").waitFor();
    assert.doesNotMatch(await page.locator("#topics").textContent(), /urn:/);
    await photograph(page, "topics");
  });
});

test("of two dropped revisions the old one is the earlier, and a drop on Changes assumes nothing", async (t) => {
  await visit(await serve(t), async (page) => {
    await page.getByText("No models yet").waitFor();
    const file = (name, source) => ({ name, mimeType: "text/plain", buffer: readFileSync(sample(source)) });
    await page.locator("#files").setInputFiles([file("x_new.ifc", "heating-2.ifc"), file("x_old.ifc", "heating.ifc")]);
    await page.getByRole("button", { name: "1 added" }).waitFor();
    assert.equal(await page.getByLabel("Models in use").textContent(), "x_new");

    await upload(page, "office.ifc", OFFICE);
    await reply(page, "Load it");
    await page.getByLabel("Models in use").getByText("2 of 3 models").click();
    await click(page, "All models");
    await open(page, "Clashes");
    await page.getByText("Left out for a later revision: x_old.").waitFor();
    await page.getByText("0 errors, 1 warning").waitFor();
  });
});

test("IDS files join each other, are kept as they were dropped, and sum up their failures", async (t) => {
  const path = join(mkdtempSync(join(tmpdir(), "purlin-ids-")), "own.ids");
  t.after(() => rmSync(dirname(path), { recursive: true }));
  const text = readFileSync(sample("office.ids"), "utf8");
  writeFileSync(
    path,
    text
      .replace("Mineral wool", "Straw")
      .replace(/(Stairs have a name[^]*?)"unbounded"([^]*?)<requirements>[^]*?<\/requirements>/, '$1"0"$2'),
  );
  await visit(await serve(t, "--demo"), async (page) => {
    await meshesShown(page);
    await drop(page, path);
    await page.getByText("2 failed, 0 applied to nothing, 2 passed").waitFor();
    await page.getByText("Nothing is there that it forbids").waitFor();
    await page.locator(".finding", { hasText: "External walls" }).click();
    await page.getByText("In office, 8 of 8 fail").waitFor();
    await page.getByText(/^8 × /).waitFor();

    writeFileSync(path, text);
    await drop(page, sample("office.ids"));
    await page.getByText("3 failed, 1 applied to nothing, 4 passed").waitFor();
    await drop(page, path);
    await reply(page, "Replace");
    await page.getByText("2 failed, 2 applied to nothing, 4 passed").waitFor();

    await drop(page, sample("shapes.ttl"));
    await page.getByText(/SHACL: [1-9]\d* violation/).waitFor();
  });
});

test("a finding's storey is the one that the command line gives", async (t) => {
  const address = await serve(t, "--demo");
  const { findings } = await send(address, "GET", "report");
  const misfiled = findings.find(({ elementStorey, location }) => elementStorey && elementStorey !== location.storey);
  await visit(address, async (page) => {
    await open(page, "Clashes");
    await page.getByLabel("Search").fill(misfiled.id);
    await page.locator(".finding .kind", { hasText: misfiled.location.storey }).waitFor();
    assert.equal(await page.locator(".finding").count(), 1);
  });
});

test("a BCF file that is kept as a graph is still listed, and removing it asks and can be undone", async (t) => {
  const address = await serve(t, "--demo");
  const body = await (await fetch(`${address}report?only=clash&format=bcf`)).arrayBuffer();
  await fetch(`${address}store?graph=urn:purlin:bcf:file:old.bcf`, {
    method: "PUT",
    body,
    headers: { "Content-Type": "application/zip" },
  });
  await visit(address, async (page) => {
    await open(page, "Topics");
    await page.locator(".finding", { hasText: "Beam 104" }).click();
    await page.getByText("The view is from its camera").waitFor();
    await click(page, "Remove");
    await reply(page, "Remove");
    await page.locator(".finding").waitFor({ state: "detached" });
    await click(page, "Undo");
    await page.getByText("old.bcf: 1 topic").waitFor();
  });
});
