// Files that are dropped on the page or chosen, and what kind each is.

import { find, groupBy } from "./dom";

export type FileKind = "model" | "requirements" | "topics" | "matrix" | "baseline";

const EXTENSIONS: Record<string, FileKind> = {
  ids: "requirements",
  bcf: "topics",
  bcfzip: "topics",
  toml: "matrix",
  json: "baseline",
};

/** The server tells the formats of models apart. An IDS is often saved as `.xml`, as ifcXML is. */
async function kindOf(file: File): Promise<FileKind> {
  const extension = file.name.split(".").at(-1)!.toLowerCase();
  const start = extension === "xml" ? (await file.slice(0, 4096).text()).replaceAll("\0", "") : "";
  return /<(\w+:)?ids[\s>]/.test(start) ? "requirements" : (EXTENSIONS[extension] ?? "model");
}

/** `onFiles` gets the models first, since the other kinds are about them. */
export function setUpDrops(onFiles: (kind: FileKind, files: File[]) => unknown): void {
  const add = async (files: File[]) => {
    const kinds = await Promise.all(files.map(kindOf));
    const groups = [...groupBy(files, (file) => kinds[files.indexOf(file)]!)];
    for (const [kind, own] of groups.sort(([a], [b]) => Number(b === "model") - Number(a === "model")))
      await onFiles(kind, own);
  };

  const input = find<HTMLInputElement>("#files");
  for (const chooser of document.querySelectorAll<HTMLElement>("button.choose")) chooser.onclick = () => input.click();
  input.onchange = () => {
    void add([...(input.files ?? [])]);
    input.value = "";
  };

  const onDrag = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    // Otherwise the editor would paste the file.
    event.stopPropagation();
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") void add([...event.dataTransfer.files]);
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) document.addEventListener(type, onDrag, true);
}
