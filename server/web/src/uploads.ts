// Uploading models.

import { modelPath, upload } from "./api";
import type { Catalogue } from "./catalogue";
import { choose } from "./dialogs";
import { button, failure, find, h, muted } from "./dom";
import { placingOf } from "./placing";

export interface Loaded {
  name: string;
  /** The model that it is to be compared with. */
  earlier?: string;
}

/** One batch at a time, so that there is one question at a time. */
let queue = Promise.resolve<Loaded[]>([]);

/** Gives those that were loaded. `revised` names the model of which a single file is the next revision. */
export function uploadAll(files: File[], catalogue: Catalogue, revised?: string): Promise<Loaded[]> {
  const sends = files.map((file) => prepare(file, catalogue, files.length === 1 ? revised : undefined));
  return (queue = queue.then(async () => {
    const loaded: Loaded[] = [];
    for (const send of sends) {
      const one = await send();
      await catalogue.refresh();
      // Two revisions of one model would clash everywhere.
      if (one?.earlier) catalogue.setUse(one.earlier, false);
      if (one) loaded.push(one);
    }
    return loaded;
  }));
}

/** What the file is to become. `undefined` if the user thinks better of it. */
async function destinationOf(stem: string, catalogue: Catalogue, revised?: string): Promise<Loaded | undefined> {
  if (!catalogue.named(stem)) return { name: stem, earlier: revised };
  let number = 2;
  while (catalogue.named(`${stem}-${number}`)) number++;
  const latest = number > 2 ? `${stem}-${number - 1}` : stem;
  const detail = `Compare keeps ${latest}, loads this file as ${stem}-${number}, and shows what has changed.`;
  const choice = revised ? "Compare" : await choose(`${stem} is loaded already`, detail, "Compare", "Replace");
  if (choice === "Compare") return { name: `${stem}-${number}`, earlier: revised ?? latest };
  return choice ? { name: stem } : undefined;
}

/** Shows the file as waiting. The returned function sends it. */
function prepare(file: File, catalogue: Catalogue, revised?: string): () => Promise<Loaded | undefined> {
  const stem = file.name.replace(/(\.ifc(xml)?)?\.[^.]*$/i, "") || file.name;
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
      const destination = cancel.signal.aborted ? undefined : await destinationOf(stem, catalogue, revised);
      if (!destination) return;
      // A revision goes where its predecessor was put.
      const before = catalogue.named(destination.earlier ?? destination.name);
      const placing = before ? placingOf(before).toString() : "";
      await upload(`${modelPath(destination.name)}?${placing}`, file, onSent, cancel.signal);
      catalogue.noteUpload(destination.name);
      return destination;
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
