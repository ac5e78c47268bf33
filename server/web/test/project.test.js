import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { SCHEMAS, typesOf } from "../types.js";
import {
  click,
  drop,
  meshesShown,
  OFFICE,
  open,
  photograph,
  pixels,
  reply,
  sample,
  save,
  send,
  serve,
  serveProject,
  upload,
  visit,
} from "./harness.js";

const FILES = [sample("office.ifc"), sample("heating.ifc")];
const HEATING = readFileSync(sample("heating.ifc"), "utf8");

function card(page, text) {
  return page.locator(".finding", { hasText: text });
}

/** As another export writes it: with other numbers and GlobalIds, and without the products of that name. */
function exportedAgain(text, without = "none") {
  const [id] = new RegExp(`#\\d+(?==IFCPIPESEGMENT[^;]*'${without}')`).exec(text) ?? ["#0"];
  const rest = text.replace(new RegExp(`^${id}=.*\n`, "m"), "").replace(new RegExp(`,${id}\\b|${id},`, "g"), "");
  return rest
    .replace(/\('(.)([\w$]{21})'/g, (_, first, others) => `('${first}${[...others].reverse().join("")}'`)
    .replace(/#(\d+)/g, (_, number) => `#${Number(number) + 8}`);
}

test("the page's types are the server's", async (t) => {
  assert.equal(readFileSync(SCHEMAS, "utf8"), await typesOf(await serve(t)), "run `npm run types` beside a server");
});

test("a project is made, takes the next delivery, and shows what that has resolved and changed", async (t) => {
  await visit(await serve(t, ...FILES), async (page) => {
    await open(page, "Project");
    await click(page, "Make a project");
    await reply(page, "Make it", "Office");
    await click(page, "Run 1");
    await meshesShown(page);
    await card(page, "goes 130 mm into Column").click();
    await page.getByText("what lies in both").waitFor();
    await photograph(page, "tutorial-clash");

    await drop(page, sample("heating-2.ifc"));
    await reply(page, "Load it");
    const run = page.getByRole("row", { name: /Run 2/ });
    await run.waitFor();
    assert.deepEqual((await run.getByRole("cell").allTextContents()).slice(0, 4), ["0", "1", "0", "3"]);
    assert.equal(await page.getByLabel("Models in use").textContent(), "Office: 2 models");
    await meshesShown(page);
    await photograph(page, "tutorial-project");

    await open(page, "Changes");
    await card(page, "Flow").click();
    await page.getByText("moved 250 mm by (0, 0, -250)").waitFor();
    await meshesShown(page);
    const moved = await pixels(page);
    assert.ok(moved.yellow > 20 && moved.blue > 20, JSON.stringify(moved));
    await page.locator(".legend .link").last().click();
    await page.locator("#inspector").getByRole("heading", { name: "Flow" }).waitFor();
    await page.getByText("It is of an earlier revision").waitFor();

    await open(page, "Project");
    await click(page, "Run 1");
    await page.getByText(/This is run 1 of .*, as it was/).waitFor();
    await card(page, "goes 130 mm into Column").click();
    await page.locator(".legend .link").first().click();
    await page.locator("#inspector").getByRole("heading", { name: "Branch 104" }).waitFor();
  });
});

test("a comment is kept until it is sent, and accepting a group leaves what was accepted before", async (t) => {
  const address = await serveProject(t, FILES);
  const { groups } = await send(address, "GET", "projects/job/runs/1");
  const [first, second] = groups.find(({ findings }) => findings.length === 2).findings;
  await send(address, "POST", `projects/job/runs/1/findings/${first}/decisions`, {
    status: "accepted",
    comment: "Ann's reason",
  });
  await visit(address, async (page) => {
    await open(page, "Clashes");
    await card(page, "Beam 102").getByText("1 new").waitFor();
    await card(page, "Beam 102").click();
    await page.getByLabel("Comment").fill("A sleeve <on site>");
    await card(page, "Column").click();
    await page.reload();
    await card(page, "Beam 102").click();
    assert.equal(await page.getByLabel("Comment").inputValue(), "A sleeve <on site>");
    await click(page, "Accept");
    await page.getByText("Accepted: 1 finding.").waitFor();
    await page.getByText("1 error, 1 warning").waitFor();
    const { decisions } = await send(address, "GET", "projects/job/decisions");
    assert.deepEqual(
      decisions.map(({ finding, comment }) => [finding, comment]),
      [
        [first, "Ann's reason"],
        [second, "A sleeve <on site>"],
      ],
    );
    await click(page, "Open again");
    await page.getByText("3 errors, 1 warning").waitFor();
  });
});

test("after an export with new GlobalIds, what was accepted stays so, and what is gone links to nothing", async (t) => {
  await visit(await serveProject(t, FILES), async (page) => {
    await open(page, "Clashes");
    await card(page, "Column").click();
    await click(page, "Accept");
    await page.getByText("Accepted: 1 finding.").waitFor();
    await upload(page, "heating.ifc", exportedAgain(HEATING, "Flow"));
    await reply(page, "Load it");
    await click(page, "Run 2");
    await card(page, "Column").getByText("accepted").waitFor();
    await page.getByLabel("Findings to show").selectOption("missing");
    await card(page, "Flow").click();
    await page.locator(".legend > span", { hasText: "Flow" }).getByText("no longer there").waitFor();
    assert.deepEqual(await page.locator(".legend .link").allTextContents(), ['Beam "Beam 102"']);

    await upload(page, "heating.ifc", HEATING);
    await reply(page, "Load it");
    await click(page, "Run 3");
    await card(page, "Beam 102").getByText("1 new").waitFor();
  });
});

test("a topic is made, assigned, discussed, exchanged and opened with its own view", async (t) => {
  const address = await serveProject(t, FILES);
  await visit(address, async (page) => {
    await open(page, "Clashes");
    await card(page, "Column").click();
    await click(page, "Make a topic");
    await page.getByLabel("Assigned to").fill("eva@heating.example");
    await page.getByLabel("Due").fill("2030-03-01");
    await click(page, "Save");
    await card(page, "eva@heating.example · due 2030-03-01").waitFor();
    await page.getByLabel("Comment").fill("Please shorten it");
    await click(page, "Comment");
    await page.locator("blockquote", { hasText: "Please shorten it" }).waitFor();
    await meshesShown(page);
    const own = await pixels(page);
    assert.ok(own.orange + own.red > 100 && own.blue > 100, JSON.stringify(own));
    await photograph(page, "topic");
    await click(page, "Close it");
    await card(page, "Closed").waitFor();

    await click(page, "Show all");
    await page.getByText("Section", { exact: true }).click();
    await page.getByLabel("Section plane").selectOption("Across X");
    await click(page, "Top");
    const made = await pixels(page);
    await click(page, "Topic");
    await reply(page, "Make it", "Is the riser wide enough?");
    await card(page, "riser").waitFor();
    await click(page, "Show all");
    await card(page, "riser").click();
    await page.getByText("The view is from its camera").waitFor();
    await page.waitForTimeout(500);
    assert.ok(Math.abs((await pixels(page)).opaque / made.opaque - 1) < 0.02);

    await page.getByLabel("Company").selectOption("heating.example");
    const { bytes } = await save(page, "BCF");
    await upload(page, "clashes.bcf", bytes);
    await page.getByText("topics added: 0; changed: 0; unchanged: 1").waitFor();
    await upload(
      page,
      "clashes.bcf",
      await (await fetch(`${address}report?only=containment&format=bcf`)).arrayBuffer(),
    );
    await page.getByText(/topics added: [1-9]/).waitFor();
  });
  const { topics } = await send(address, "GET", "projects/job/topics");
  assert.ok(topics.length > 2, "a second file of the same name replaces nothing");
  assert.ok(topics.find(({ title }) => title.includes("riser")).viewpoints[0].snapshot);
});

test("two browsers see each other's uploads and decisions, and overwrite nothing unasked", async (t) => {
  const address = await serve(t);
  const both = (steps, options) => visit(address, (ann) => visit(address, (ben) => steps(ann, ben)), options);
  const steps = async (ann, ben) => {
    await ann.getByText("No models yet").waitFor();
    await ben.getByText("No models yet").waitFor();
    await upload(ben, "a.ifc", OFFICE);
    await ben.getByRole("article", { name: "a" }).waitFor();
    await upload(ann, "a.ifc", HEATING);
    await ann.getByRole("dialog", { name: "a is loaded already" }).waitFor();
    await send(address, "PUT", "models/a", OFFICE);
    await reply(ann, "Replace");
    await ann.getByRole("alert").getByText("Someone else has just uploaded a").waitFor();

    await open(ann, "Browse");
    await meshesShown(ann);
    const office = await pixels(ann);
    await send(address, "PUT", "models/a", HEATING);
    await ann.getByRole("button", { name: "First floor", exact: true }).waitFor({ state: "detached" });
    await meshesShown(ann);
    assert.ok((await pixels(ann)).opaque < office.opaque / 4, "the shapes are those of the tree");

    await send(address, "PUT", "models/office", OFFICE);
    await send(address, "PUT", "projects/job", { models: ["a", "office"], between: true });
    await send(address, "POST", "projects/job/runs");
    for (const page of [ann, ben]) {
      await page.getByLabel("Models in use").getByText("job: 2 models").waitFor();
      await open(page, "Clashes");
    }
    await card(ben, "Column").click();
    await click(ben, "Accept");
    await card(ann, "Column").getByText("accepted").waitFor();
    await send(address, "PUT", "models/a", HEATING.replace("'Flow'", "'Supply'"));
    await ann.getByText("The models have changed since run 1").waitFor();
  };
  await both(steps, { refusals: [412] });
});
