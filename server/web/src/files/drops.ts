// Files that are dropped on the page or chosen, and what is done with each kind.

import { droppedTable } from "../building/edits";
import { importTopics } from "../project/exchange";
import type { Report } from "../server/schemas";
import { project } from "../store/holdings";
import { ask, attempt } from "../store/messages";
import { baseline, changeRules, filesOf, rules, withFiles } from "../store/rules";
import { tab } from "../store/scope";
import { groupBy } from "../text";
import { addModels } from "./uploads";

/** The models come first, since the other kinds are about them. */
const KINDS = {
  model: { extensions: [], add: addModels },
  matrix: { extensions: ["toml"], add: each(addMatrix) },
  ids: { extensions: ["ids"], add: (files: File[]) => addRequirements("ids", files) },
  shapes: { extensions: ["ttl", "shacl"], add: (files: File[]) => addRequirements("shapes", files) },
  baseline: { extensions: ["json"], add: each(addBaseline) },
  topics: { extensions: ["bcf", "bcfzip"], add: each(importTopics) },
  table: { extensions: ["csv", "xlsx"], add: each(addTable) },
} satisfies Record<string, { extensions: string[]; add: (files: File[]) => Promise<void> }>;

function each(add: (file: File) => Promise<void>): (files: File[]) => Promise<void> {
  return async (files) => {
    for (const file of files) await attempt(`${file.name} was not taken`, () => add(file));
  };
}

/** The server tells the formats of models apart. An IDS is often saved as `.xml`, as ifcXML is. */
async function kindOf(file: File): Promise<string> {
  const extension = file.name.split(".").at(-1)!.toLowerCase();
  const start = extension === "xml" ? (await file.slice(0, 4096).text()).replaceAll("\0", "") : "";
  if (/<(\w+:)?ids[\s>]/.test(start)) return "ids";
  return Object.entries(KINDS).find(([, it]) => (it.extensions as string[]).includes(extension))?.[0] ?? "model";
}

/** It is read at once, since a browser cannot read a file again that has changed on disk. */
async function textOf(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const declaration = /^(<\?xml[^>]*?)\s+encoding=["']([\w-]+)["']/;
  const declared = declaration.exec(new TextDecoder().decode(bytes.subarray(0, 200)))?.[2]?.replace(/^utf-16.*/i, "");
  const marked = { 255: "utf-16le", 254: "utf-16be" }[bytes[0] ?? 0];
  return new TextDecoder(marked ?? (declared || "utf-8"), { fatal: true }).decode(bytes).replace(declaration, "$1");
}

async function addMatrix(file: File): Promise<void> {
  const matrix = await textOf(file);
  if (rules.value.matrix && !(await ask({ title: `Replace the matrix with ${file.name}?`, actions: ["Replace"] })))
    return;
  tab.value = "checks";
  await changeRules(() => ({ matrix }));
}

/** They join those that are there. One of the same name is replaced, if the user agrees. */
async function addRequirements(kind: "ids" | "shapes", files: File[]): Promise<void> {
  const added = new Map<string, string>();
  await each(async (file) => {
    const [text, known] = [await textOf(file), new Map(filesOf(kind, rules.value)).get(file.name)];
    const question = { title: `Replace ${file.name}?`, detail: "A file of that name is in use.", actions: ["Replace"] };
    if (known === undefined || (known !== text && (await ask(question)))) added.set(file.name, text);
  })(files);
  tab.value = "requirements";
  if (added.size > 0)
    await changeRules((present) => withFiles(kind, [...new Map([...filesOf(kind, present), ...added])]));
}

async function addBaseline(file: File): Promise<void> {
  if (project.value) throw new Error("A project compares each run with the one before it, and takes no baseline.");
  const text = await file.text();
  const report = (await new Response(text).json().catch(() => undefined)) as Partial<Report> | undefined;
  if (!Array.isArray(report?.findings) || !Array.isArray(report.checks))
    throw new Error("It is no report of Purlin's.");
  baseline.value = {
    name: file.name,
    text,
    between: report.between ?? false,
    models: report.models?.map(({ name }) => name) ?? [],
  };
  tab.value = "checks";
}

async function addTable(file: File): Promise<void> {
  droppedTable.value = new File([await file.arrayBuffer()], file.name);
  tab.value = "edit";
}

export async function addFiles(files: File[]): Promise<void> {
  await attempt("The files cannot be read", async () => {
    const kinds = await Promise.all(files.map(kindOf));
    const groups = groupBy(files, (file) => kinds[files.indexOf(file)]);
    for (const [kind, { add }] of Object.entries(KINDS)) if (groups.has(kind)) await add(groups.get(kind)!);
  });
}

export function listenForDrops(): void {
  const onDrag = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    // Otherwise the editor would paste the file.
    event.stopPropagation();
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") void addFiles([...event.dataTransfer.files]);
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) document.addEventListener(type, onDrag, true);
}
