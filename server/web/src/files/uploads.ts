// Uploading models. Nothing on the server is replaced unless the user has been asked about just that upload.

import { placingOf } from "../models/placing";
import { modelPath, Problem, upload } from "../server/api";
import { type Model, models, named, project, refresh } from "../store/holdings";
import { announce, ask, attempt, type Toast } from "../store/messages";
import { changeRules, makeRun } from "../store/rules";
import { compared, offered, oldAndNew, setUse, tab } from "../store/scope";
import type { Option } from "../ui/controls";

interface Destination {
  name: string;
  /** The model of which it is the next revision. It takes that one's place if it has its name. */
  earlier?: Model;
}

function freeName(stem: string): string {
  let name = stem;
  for (let number = 2; named(name); number++) name = `${stem}-${number}`;
  return name;
}

/** Without what tells one delivery from the next. */
function bare(name: string): string {
  return name.toLowerCase().replace(/([-_ .]*(old|new|rev|v|\d+))+$/, "");
}

/** Asks which model the file revises, if any. */
async function askForEarlier(file: File, stem: string, detail: string): Promise<{ earlier?: Model } | undefined> {
  const known = offered.value;
  const likely = known.find(({ name }) => name === stem) ?? known.findLast(({ name }) => bare(name) === bare(stem));
  const options = known.map(({ name }): Option => [name, `The next revision of ${name}`]);
  const field = { label: "It is", value: likely?.name ?? "", options: [["", "Another model"] as Option, ...options] };
  const reply = await ask({ title: `What is ${file.name}?`, detail, actions: ["Load it"], field });
  return reply && { earlier: known.find(({ name }) => name === reply.value) };
}

/** `undefined` if the user thinks better of it. */
async function destinationOf(file: File): Promise<Destination | undefined> {
  const stem = file.name.replace(/(\.ifc(xml)?)?\.[^.]*$/i, "") || file.name;
  if (project.value) {
    const reply = await askForEarlier(
      file,
      stem,
      "A revision takes its model's place. Those that a run has checked are kept.",
    );
    return reply && { ...reply, name: reply.earlier?.name ?? freeName(stem) };
  }
  if (tab.value === "changes" && models.value.length > 0) {
    const reply = await askForEarlier(
      file,
      stem,
      "A revision is compared with its model, which stays loaded and goes out of use.",
    );
    return reply && { ...reply, name: freeName(stem) };
  }
  const [known, name] = [named(stem), freeName(stem)];
  if (!known) return { name };
  const latest = named(name.replace(/\d+$/, (number) => String(Number(number) - 1))) ?? known;
  const detail = `Compare keeps ${latest.name}, loads this file as ${name}, and shows what has changed. Replace deletes ${stem}.`;
  const reply = await ask({ title: `${stem} is loaded already`, detail, actions: ["Compare", "Replace"] });
  return reply && (reply.action === "Compare" ? { name, earlier: latest } : { name: stem, earlier: known });
}

/** False if it was cancelled. */
async function send(file: File, { name, earlier }: Destination): Promise<boolean> {
  const cancel = new AbortController();
  // Once the server has the whole file, it will load it.
  const progress = (share: number): Toast =>
    share < 1
      ? { text: `Uploading ${file.name}`, progress: share, action: ["Cancel", () => cancel.abort()] }
      : { text: `Reading ${file.name}…` };
  const tell = announce(progress(0));
  const condition: Record<string, string> =
    earlier?.name === name ? { "If-Match": earlier.entityTag } : { "If-None-Match": "*" };
  try {
    // A revision goes where its predecessor was put.
    await upload(
      `${modelPath(name)}?${earlier ? placingOf(earlier).toString() : ""}`,
      file,
      condition,
      (share) => tell(progress(share)),
      cancel.signal,
    );
    return true;
  } catch (error) {
    if (cancel.signal.aborted) return false;
    const isOvertaken = error instanceof Problem && error.status === 412;
    throw isOvertaken
      ? new Error(`Someone else has just uploaded ${name}. Look at that, and drop your file again.`)
      : error;
  } finally {
    tell();
  }
}

async function addAll(files: File[]): Promise<void> {
  const [loaded, openTab]: [Destination[], typeof tab.value] = [[], tab.value];
  for (const file of files) {
    await refresh();
    await attempt(`${file.name} was not loaded`, async () => {
      const destination = await destinationOf(file);
      if (destination && (await send(file, destination))) loaded.push(destination);
    });
  }
  await refresh();
  if (loaded.length === 0) return;
  const names = loaded.map(({ name }) => name);
  for (const name of names) setUse(name, true);
  // A user who has gone to another tab stays there.
  const open = (next: typeof openTab) => void (tab.value === openTab && (tab.value = next));
  if (project.value) {
    if (openTab !== "changes") open("project");
    if (loaded.every(({ earlier }) => earlier)) return makeRun();
    return changeRules(({ models }) => ({ models: [...new Set([...models, ...names])] }));
  }
  const pairs = loaded.flatMap(({ name, earlier }) =>
    earlier && earlier.name !== name ? { old: earlier.name, new: name } : [],
  );
  pairs.push(...oldAndNew(models.value).filter((pair) => names.includes(pair.old) || names.includes(pair.new)));
  // Two revisions of one model would clash everywhere.
  for (const { old } of pairs) setUse(old, false);
  if (pairs[0]) compared.value = pairs[0];
  if (pairs[0]) open("changes");
  else open(loaded.length > 1 ? "checks" : "models");
}

let queue = Promise.resolve();

/** One batch at a time, so that each is asked about what the one before has loaded. */
export function addModels(files: File[]): Promise<void> {
  return (queue = queue.then(() => addAll(files)));
}
