// Starts the binary that $PURLIN names, and opens its workbench in Chromium.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

export const OFFICE = readFileSync(join(import.meta.dirname, "../../../examples/office.ifc"), "utf8");

export function sample(name) {
  return join(import.meta.dirname, "../../../examples", name);
}

const SHARED = resolve(import.meta.dirname, "../../..", process.env.PURLIN_SHARED ?? "../shared");

/** One of the public files that scripts/fetch_corpus.py brings. */
export function shared(path) {
  return join(SHARED, path);
}

/** The options of a test that needs those. */
export const WITH_CORPUS = { skip: !existsSync(shared("corpus")) && "there is no corpus: see CONTRIBUTING.md" };

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const paths = folders.flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  return paths.find(existsSync) ?? assert.fail("there is no chromium on PATH");
}

const browser = await chromium.launch({
  executablePath: findChromium(),
  // WebGL in software, so that the tests need no graphics card.
  args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"],
});
after(() => browser.close());

/** The address of a new server, which is stopped when the test ends. */
export async function serve(t, ...flags) {
  assert.ok(process.env.PURLIN, "set PURLIN to the path of the binary");
  const data = mkdtempSync(join(tmpdir(), "purlin-workbench-"));
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("PURLIN_")));
  const options = { env, stdio: ["ignore", "ignore", "pipe"] };
  const server = spawn(process.env.PURLIN, ["serve", "--data", data, "--bind", "127.0.0.1:0", ...flags], options);
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  const exit = once(server, "exit");
  t.after(async () => {
    server.kill("SIGKILL");
    await exit;
    rmSync(data, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const file = join(data, "ADDRESS"); ; await sleep(20)) {
    const address = existsSync(file) ? readFileSync(file, "utf8") : "";
    if (address.endsWith("/")) return address;
    assert.ok(server.exitCode === null && server.signalCode === null, `the server did not start: ${log}`);
  }
}

/**
 * Runs `steps` on a new page, and fails on any console error or any request to another site.
 * Chromium logs each refused request as an error: `refusals` lists the statuses that the test provokes.
 */
export async function visit(address, steps, { refusals = [], ...options } = {}) {
  const context = await browser.newContext({
    viewport: { width: 1366, height: 768 },
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 120_000));
  const [page, faults] = [await context.newPage(), []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => {
    const isProvoked = refusals.some((status) => message.text().includes(`status of ${status}`));
    // WebGL reports its errors as warnings.
    const isError = message.type() === "error" || /INVALID_(OPERATION|VALUE|ENUM)/.test(message.text());
    if (isError && !isProvoked) faults.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(address).origin) faults.push(`a request to ${request.url()}`);
  });
  if (process.env.BUNDLE) {
    await page.route(/\/assets\/\w+\.(js|css)$/, (route) =>
      route.fulfill({ path: join(process.env.BUNDLE, basename(route.request().url())) }),
    );
  }
  try {
    await page.goto(address);
    await steps(page);
  } catch (error) {
    await photograph(page, "failure");
    throw error;
  } finally {
    await context.close();
  }
  assert.deepEqual(faults, []);
}

export async function upload(page, name, text) {
  await page.locator("#files").setInputFiles({ name, mimeType: "application/octet-stream", buffer: Buffer.from(text) });
}

export async function drop(page, ...paths) {
  await page.locator("#files").setInputFiles(paths);
}

/** Saves a screenshot, if $SCREENSHOTS names a folder. */
export async function photograph(page, name) {
  if (!process.env.SCREENSHOTS) return;
  await pixels(page);
  await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

/** Waits until the page has opened its own first tab, and then opens this one. */
export async function open(page, name) {
  await page.getByRole("tab", { selected: true }).waitFor();
  await page.getByRole("tab", { name, exact: true }).click();
}

export async function meshesShown(page) {
  await page.getByRole("button", { name: "Fit", exact: true }).waitFor();
  await page.getByText("Loading the geometry").waitFor({ state: "detached" });
}

/** The texts of the cells in sight, row by row, once the answer is there. */
export async function cells(page) {
  await page.locator("#query-status", { hasText: /rows? in/ }).waitFor();
  const rows = page.locator("#answer .rows > [role=row]");
  return rows.evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent)));
}

/** Replaces the editor's text, once the page has put its first query there. */
export async function write(page, query) {
  await open(page, "Ask");
  await page.locator(".cm-line", { hasText: "SELECT" }).first().waitFor();
  await page.getByRole("textbox", { name: "SPARQL query" }).press("ControlOrMeta+a");
  await page.keyboard.insertText(query);
}

export async function run(page, query) {
  await write(page, query);
  await page.keyboard.press("ControlOrMeta+Enter");
}

export async function runClashes(page) {
  await open(page, "Ask");
  await page.getByRole("button", { name: "Which elements clash?" }).click();
  await page.getByText("2 elements lit").waitFor();
}

/** The name and text of the file that an entry of the open tab's Download menu saves. */
export async function save(page, entry) {
  await page.getByRole("tabpanel").locator("summary", { hasText: "Download" }).click();
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: entry, exact: true }).click(),
  ]);
  const bytes = readFileSync(await file.path());
  return { name: file.suggestedFilename(), bytes, text: bytes.toString() };
}

/** How many opaque pixels the canvas has, how many are in each of the lit colours, one point of the first, and their mean colour. */
export function pixels(page) {
  return page.locator("canvas").evaluate(async (canvas) => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    while (canvas.ariaBusy) await new Promise(requestAnimationFrame);
    const { width, height } = canvas;
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, width, height);
    const found = {
      opaque: 0,
      drawn: 0,
      orange: 0,
      blue: 0,
      yellow: 0,
      green: 0,
      red: 0,
      orangeAt: undefined,
      mean: [0, 0, 0],
    };
    const isOrange = (at) => data[at + 3] === 255 && data[at] > data[at + 2] + 110;
    for (let at = 0; at < data.length; at += 4) {
      if (data[at + 3] > 100 && Math.min(data[at], data[at + 1]) > data[at + 2] + 110) found.drawn++;
      if (data[at + 3] < 255) continue;
      found.opaque++;
      if (isOrange(at)) found.orange++;
      const [red, green, blue] = data.subarray(at, at + 3);
      [red, green, blue].forEach((part, index) => (found.mean[index] += (part - found.mean[index]) / found.opaque));
      if (blue > red + 110) found.blue++;
      if (green > blue + 110 && red > blue + 110 && green > 0.7 * red) found.yellow++;
      if (green > red + 70 && green > blue + 30) found.green++;
      if (red > green + 90 && blue >= green) found.red++;
      if ([0, -12, 12, -12 * width, 12 * width].every((step) => isOrange(at + step))) {
        found.orangeAt ??= { x: (at / 4) % width, y: Math.floor(at / 4 / width) };
      }
    }
    return found;
  });
}

export function click(page, name) {
  return page.getByRole("button", { name, exact: true }).first().click();
}

/** Answers the open dialog. `value` goes into its field. */
export async function reply(page, action, value) {
  const dialog = page.getByRole("dialog");
  await dialog.waitFor();
  if (value !== undefined) {
    const field = dialog.locator("[name]");
    await ((await field.evaluate((it) => it.tagName)) === "SELECT" ? field.selectOption(value) : field.fill(value));
  }
  await dialog.getByRole("button", { name: action }).click();
}

/** Chooses from a list that is searched by typing. */
export async function find(page, control, label) {
  await page.getByLabel(control, { exact: true }).click();
  await page.getByLabel(`${control}: find`, { exact: true }).fill(label);
  await click(page.locator(".finder[open]"), label);
}

export async function send(address, method, path, body) {
  const isJson = body?.constructor === Object;
  const response = await fetch(address + path, { method, body: isJson ? JSON.stringify(body) : body });
  assert.ok(response.ok, `${method} ${path}: ${response.status}`);
  return response.headers.get("content-type")?.includes("json") ? response.json() : response.text();
}

/** A server with a project of these files that has been checked once. */
export async function serveProject(t, files, settings = { between: true }) {
  const address = await serve(t, ...files);
  await send(address, "PUT", "projects/job", { models: files.map((file) => basename(file, ".ifc")), ...settings });
  await send(address, "POST", "projects/job/runs");
  return address;
}
