// What is being asked, and what has come of it.

import { batch, computed, effect, signal } from "@preact/signals";
import { question, written } from "../ask/filled";
import type { Written } from "../ask/question";
import { request } from "../server/api";
import { type Answer, answer, post, type Question, termsOf } from "../server/sparql";
import { chooseProject, named, project } from "../store/holdings";
import { kept } from "../store/kept";
import { toast, toastUntilDismissed } from "../store/messages";
import { learnNames } from "../store/names";
import type { Loading } from "../store/remote";
import { scope, tab, useOnly } from "../store/scope";
import { inspected } from "../store/stage";
import { reason } from "../text";
import { about, type Example, needsSelection } from "./examples";
import { readLink, writeLink } from "./link";

export type Asked = Written & Question;

export type Outcome =
  | { kind: "examples"; status?: string }
  | { kind: "notice"; title: string; advice: string; waiting?: Example }
  | { kind: "running"; rows: number }
  | { kind: "failed"; title: string; error: unknown; asked?: Asked }
  | { kind: "plan"; text: string; asked: Asked }
  | { kind: "answer"; found: Answer; asked: Asked; milliseconds: number };

export const isFormShown = kept("sessionStorage", "form", true);
/** The query while the form is not shown. */
export const typed = kept<Written & { ifEmpty?: string }>("sessionStorage", "query", {
  query: "",
  profile: "simplebim",
});
export const outcome = signal<Outcome>({ kind: "examples" });
/** The link that this tab wrote itself, which a reload must not put in the place of later changes. */
const ownLink = kept("sessionStorage", "link", "");

export const current = computed<Loading<Written>>(() =>
  isFormShown.value && scope.value.sources.length > 0 ? written.value : { value: typed.value },
);

let running: AbortController | undefined;

export function show(next: Outcome): void {
  running?.abort();
  outcome.value = next;
}

// An answer about other models would mislead.
effect(() => {
  const wasAsked = scope.value && outcome.peek().kind !== "examples";
  if (wasAsked) show({ kind: "examples", status: "The models have changed since the answer. Run it again." });
});

/** The form gives way to a query that it did not write. */
export function type(change: Partial<typeof typed.value>): void {
  const { query, profile } = current.value.value ?? typed.value;
  batch(() => {
    typed.value = { query, profile, ...change };
    isFormShown.value = false;
  });
}

/** Waits for the form, which may still be learning what the models have. */
async function settled(): Promise<Loading<Written>> {
  while (!current.value.value && !current.value.error) await new Promise((resolve) => setTimeout(resolve, 30));
  return current.value;
}

function saveLink({ query, profile }: Written): void {
  // All are named, or the link would later take in other buildings.
  const models = scope.value.sources.map(({ name }) => name);
  writeLink({ query, profile, models });
  ownLink.value = location.hash;
}

/** `undefined`, and a message, if the form gives no query. */
export async function complete(): Promise<Written | undefined> {
  const { value, error } = await settled();
  if (!value) toastUntilDismissed(`The question is not complete. ${reason(error)}`);
  return value;
}

export async function share(): Promise<void> {
  const value = await complete();
  if (!value) return;
  saveLink(value);
  try {
    await navigator.clipboard.writeText(location.href);
    toast("The link is copied.");
  } catch {
    toast("The link is in the address bar: copy it from there.");
  }
}

async function ask(task: (asked: Asked, signal: AbortSignal) => Promise<Outcome>): Promise<void> {
  show({ kind: "running", rows: 0 });
  const { signal } = (running = new AbortController());
  const { value, error } = await settled();
  if (signal.aborted) return;
  if (!value) return show({ kind: "failed", title: "The question is not complete", error });
  if (!value.query.trim()) return show({ kind: "examples" });
  saveLink(value);
  const asked = { ...value, graphs: scope.value.graphs };
  const next = await task(asked, signal).catch((error: unknown): Outcome => ({
    kind: "failed",
    title: "The query failed",
    error,
    asked,
  }));
  if (!signal.aborted) outcome.value = next;
}

export function explain(): Promise<void> {
  return ask(async (asked, signal) => {
    const text = await (await request("query", { ...post(asked, { explain: "true" }), signal })).text();
    return { kind: "plan", text, asked };
  });
}

export function run(): Promise<void> {
  return ask(async (asked, signal) => {
    const began = performance.now();
    const found = await answer(asked, signal, (rows) => signal.aborted || (outcome.value = { kind: "running", rows }));
    const milliseconds = performance.now() - began;
    // With their names known, the columns can be given the right widths.
    await learnNames(
      found.lines
        .slice(0, 50)
        .flatMap(termsOf)
        .map(({ value }) => value),
    );
    return { kind: "answer", found, asked, milliseconds };
  });
}

export function runExample(example: Example): void {
  const selected = inspected.value?.iri;
  if (needsSelection(example) && !selected) {
    const advice = "Click one in the building, and this question is asked about it.";
    return show({ kind: "notice", title: "Select an element first", advice, waiting: example });
  }
  const { query, profile, ifEmpty, form } = about(example, selected ?? "");
  type({ query, profile, ifEmpty });
  if (form) [question.value, isFormShown.value] = [form, true];
  void run();
}

export async function openLink(): Promise<void> {
  const link = readLink();
  if (!link) return;
  if (location.hash === ownLink.value) {
    if (tab.value === "query" && (await settled()).value?.query === link.query) await run();
    return;
  }
  if (link.models.some((name) => project.value?.models.includes(name) === false)) await chooseProject("");
  useOnly(link.models);
  type({ query: link.query, profile: link.profile });
  tab.value = "query";
  const lacking = link.models.filter((name) => !named(name));
  if (lacking.length > 0)
    return show({
      kind: "notice",
      title: `This server lacks ${lacking.join(" and ")}`,
      advice: "Upload that, or press Run to ask the others.",
    });
  await run();
}
