import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request } from "node:http";
import { test } from "node:test";
import {
  click,
  drop,
  meshesShown,
  OFFICE,
  open,
  pixels,
  reply,
  run,
  runClashes,
  sample,
  save,
  send,
  serve,
  upload,
  visit,
} from "./harness.js";

test("a dropped file is summarised with its warnings, queried, replaced and deleted", async (t) => {
  const flawed = OFFICE.replace(/ENDSEC;\s*END-ISO/, "#90001=IFCMATERIALLAYER(#90002,1.,$,$,$,$,$);\n$&");
  await visit(await serve(t), async (page) => {
    await page.getByText("No models yet").filter({ visible: true }).waitFor();
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "Büro #2.ifc"));
      return transfer;
    }, flawed);
    await page.dispatchEvent("canvas", "drop", { dataTransfer });
    const card = page.getByRole("article", { name: "Büro #2" });
    await card.getByText(/\d+ shapes/).waitFor();
    await card.getByText("make_office.py · DesignTransferView · 2026-01-01T00:00:00").waitFor();
    await card.getByText(/warnings? about the file/).click();
    await card.getByText("#90002").waitFor();

    await runClashes(page);

    await upload(page, "Büro #2.ifc", OFFICE);
    await page.getByRole("dialog").getByRole("button", { name: "Replace" }).click();
    await card.getByText(/about the file/).waitFor({ state: "detached" });

    await card.getByRole("button", { name: "Delete" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await page.getByText("No model to show").waitFor();
    assert.equal((await pixels(page)).opaque, 0);
  });
});

test("a file that is refused says why, where no scrolling hides it", async (t) => {
  const address = await serve(t);
  for (const name of "abcdef") await send(address, "PUT", `models/${name}`, OFFICE);
  const steps = async (page) => {
    await open(page, "Models");
    await page.getByText("Licences of the libraries").scrollIntoViewIfNeeded();
    await upload(page, "cut.ifc", OFFICE.slice(0, 5000));
    assert.match(await page.getByRole("alert").textContent(), /cut\.ifc was not loaded.*line \d+/);
    assert.ok((await page.getByRole("alert").boundingBox()).y > 0);
  };
  await visit(address, steps, { refusals: [400] });
});

test("markup in a model's names stays text in every view", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const hostile = OFFICE.replace("'Beam 104'", `'${markup}'`).replace("'Ground floor'", `'${markup} floor'`);
  await visit(await serve(t), async (page) => {
    await page.getByText("No models yet").filter({ visible: true }).waitFor();
    await upload(page, `${markup}.ifc`, hostile);
    await page.getByRole("heading", { name: markup, exact: true }).waitFor();
    await runClashes(page);
    await page.getByRole("gridcell", { name: markup }).dblclick();
    await page.locator("#inspector").getByRole("heading", { name: markup }).waitFor();
    await page
      .locator("#inspector")
      .getByRole("button", { name: `${markup} floor` })
      .first()
      .waitFor();
    await page.getByText("Storeys", { exact: true }).click();
    await page.getByRole("checkbox", { name: `${markup} floor` }).waitFor();
    await open(page, "Browse");
    await page
      .getByRole("button", { name: `${markup} floor`, exact: true })
      .first()
      .waitFor();
    await open(page, "Clashes");
    await page.locator(".finding", { hasText: markup }).first().click();
    await page.locator(".legend", { hasText: markup }).waitFor();
    assert.equal(await page.locator("img").count(), 1, "only the logo");
  });
});

test("the model in use is the only one queried, and map coordinates lose no detail", async (t) => {
  // Every element is placed relative to the site.
  const sitePlacement = /IFCSITE\((?:[^,]*,){5}(#\d+)/.exec(OFFICE)[1];
  const far = OFFICE.replace(
    new RegExp(`${sitePlacement}=IFCLOCALPLACEMENT.*`),
    `${sitePlacement}=IFCLOCALPLACEMENT($,#90001);#90001=IFCAXIS2PLACEMENT3D(#90002,$,$);
    #90002=IFCCARTESIANPOINT((691000000.,5334000000.,0.));`,
  );
  await visit(await serve(t, "--demo"), async (page) => {
    await page.getByRole("button", { name: "Fit", exact: true }).waitFor();
    await runClashes(page);
    const near = await pixels(page);
    await upload(page, "far.ifc", far);
    await page
      .getByRole("article", { name: "far", exact: true })
      .getByText(/\d+ shapes/)
      .waitFor();
    await page
      .getByRole("article", { name: "far", exact: true })
      .getByRole("button", { name: "Use only this" })
      .click();
    await meshesShown(page);
    await runClashes(page);
    const moved = await pixels(page);
    assert.ok(Math.abs(moved.orange / near.orange - 1) < 0.05, JSON.stringify([near, moved]));

    await run(page, 'SELECT (spatial:minY(?beam) > 5e6 AS ?isFar) { ?beam sbim:name "Beam 104" }');
    await page.getByRole("columnheader", { name: "isFar" }).waitFor();
    assert.deepEqual(await page.getByRole("gridcell").allTextContents(), ["true"]);
    await page.getByLabel("Models in use").click();
    await page.getByRole("button", { name: "All models" }).click();
    await page.getByRole("button", { name: "Run", exact: true }).click();
    await page.getByText("2 rows").waitFor();
  });
});

test("it asks for the token, and works below a proxy's path", async (t) => {
  const purlin = await serve(t, "--demo", "--token", "sesame", "--base-iri", "https://bim.example.org/");
  const proxy = createServer((incoming, outgoing) => {
    const { method, headers, url } = incoming;
    if (!url.startsWith("/bim/")) return outgoing.writeHead(404).end();
    const onward = request(purlin, { method, headers, path: url.slice("/bim".length) }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  t.after(() => proxy.close().closeAllConnections());

  const steps = async (page) => {
    for (const [reason, token] of [
      ["needs the token", "barley"],
      ["is wrong", "sesame"],
    ]) {
      await page.getByRole("dialog").getByText(reason).waitFor();
      await page.getByLabel("Token", { exact: true }).fill(token);
      await page.keyboard.press("Enter");
    }
    await runClashes(page);
    assert.match((await save(page, "TSV")).text, /<https:\/\/bim\.example\.org\/models\/office\/IfcBeam_/);

    await page.reload();
    await page.getByText("2 elements lit").waitFor();
    await upload(page, "second.ifc", OFFICE);
    await page.getByRole("article", { name: "second" }).waitFor();

    await open(page, "Project");
    await click(page, "Make a project");
    await reply(page, "Make it", "job #1");
    await page.getByRole("button", { name: "Run 1" }).waitFor();
    await drop(page, sample("office.ids"));
    await page.getByText("1 failed, 1 applied to nothing").waitFor();
    await open(page, "Plans");
    await page.getByAltText("The drawing").waitFor();
    await open(page, "Take-off");
    assert.match((await save(page, "CSV")).text, /Concrete/);
    await fetch(`${purlin}models/third`, { method: "PUT", body: OFFICE, headers: { Authorization: "Bearer sesame" } });
    await open(page, "Models");
    await page.getByRole("article", { name: "third" }).waitFor();
  };
  await visit(`http://127.0.0.1:${proxy.address().port}/bim/`, steps, { refusals: [401] });
});
