// Uploading files that are dropped on the page or chosen.

import { upload } from "./api";
import type { Catalogue } from "./catalogue";
import { confirm } from "./dialogs";
import { button, failure, find, h, muted } from "./dom";

export function setUpUploads(catalogue: Catalogue, onBegin: () => void): void {
  /** One batch at a time, so that there is one question at a time. */
  let queue = Promise.resolve();
  const add = (files: File[]) => {
    if (files.length === 0) return;
    onBegin();
    const sends = files.map((file) => prepare(file, catalogue));
    queue = queue.then(async () => {
      for (const send of sends) {
        const name = await send();
        // Files that come together are the parts of one project. A single file would be lost among the others.
        await catalogue.refresh(name && (files.length === 1 ? name : ""));
      }
    });
  };

  const input = find<HTMLInputElement>("#files");
  find("#choose").onclick = () => input.click();
  input.onchange = () => {
    add([...(input.files ?? [])]);
    input.value = "";
  };

  const onDrag = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    // Otherwise the editor would paste the file.
    event.stopPropagation();
    event.preventDefault();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") add([...event.dataTransfer.files]);
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) document.addEventListener(type, onDrag, true);
}

/** Shows the file as waiting. The returned function sends it, and gives the model's name if it was loaded. */
function prepare(file: File, catalogue: Catalogue): () => Promise<string | undefined> {
  const name = file.name.replace(/(\.ifc(xml)?)?\.[^.]*$/i, "") || file.name;
  const [stage, bar, cancel] = [
    muted("Waiting"),
    h("progress", { value: 0, ariaLabel: file.name }),
    new AbortController(),
  ];
  const stop = button("Cancel", () => (cancel.abort(), card.remove()), "quiet");
  const card = h(
    "div",
    { className: "card" },
    h("div", { className: "title" }, h("h2", {}, file.name), stage, stop),
    bar,
  );
  find("#uploads").append(card);

  const onSent = (share: number) => {
    bar.value = share;
    stage.textContent = share < 1 ? `Uploading, ${Math.round(share * 100)}%` : "Reading the model…";
    if (share < 1) return;
    bar.removeAttribute("value");
    // The server has the whole file, and will load it.
    stop.hidden = true;
  };

  return async () => {
    try {
      const isTaken = !cancel.signal.aborted && catalogue.models.some((model) => model.name === name);
      if (isTaken && !(await confirm(`Replace ${name}?`, "A model of that name is loaded.", "Replace"))) return;
      await upload(name, file, onSent, cancel.signal);
      catalogue.noteUpload(name);
      return name;
    } catch (error) {
      if (cancel.signal.aborted) return;
      const refusal: HTMLElement = failure(
        `${file.name} was not loaded`,
        error,
        button("Dismiss", () => refusal.remove()),
      );
      card.after(refusal);
    } finally {
      card.remove();
    }
  };
}
