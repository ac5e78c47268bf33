// The questions of examples/cookbook, which build.js puts in the bundle, and those that the user has saved.

import type { Question } from "../ask/question";
import { kept, recall } from "../store/kept";
import { ask, toast } from "../store/messages";

export interface Example {
  title: string;
  profile: string;
  query: string;
  /** What it means if there are no rows. */
  ifEmpty?: string;
  /** Of one that was saved from the form. */
  form?: Question;
}

declare const EXAMPLES: Example[];
export const cookbook = EXAMPLES;

/** The line that names the sample's element, in a question about one. */
const SELECTED = /^( *)\?selected sbim:globalId "[^"]*" \.$/m;

export function needsSelection({ query }: Example): boolean {
  return SELECTED.test(query);
}

export function about(example: Example, iri: string): Example {
  return {
    ...example,
    query: example.query.replace(SELECTED, (_, indent: string) => `${indent}VALUES ?selected { <${iri}> }`),
  };
}

export const saved = kept<Example[]>("localStorage", "saved", []);

/** Another of the browser's tabs may have saved some meanwhile. */
function stored(): Example[] {
  return recall("localStorage", "saved", saved.value);
}

function put(title: string, example: Example | undefined): void {
  saved.value = [...(example ? [example] : []), ...stored().filter((other) => other.title !== title)];
}

export async function save(content: Omit<Example, "title">): Promise<void> {
  const title = (await ask({ title: "Save this question", actions: ["Save"], field: { label: "Its name" } }))?.value;
  if (!title) return;
  const old = stored().find((other) => other.title === title);
  if (
    old &&
    !(await ask({
      title: `Replace ${title}?`,
      detail: "A question of that name is saved already.",
      actions: ["Replace"],
    }))
  )
    return;
  put(title, { ...content, title });
  if (recall<Example[]>("localStorage", "saved", [])[0]?.query !== content.query)
    return toast("This browser stores nothing. Copy link keeps it.");
  toast("It is saved among the examples. Copy link shares it.", old && ["Undo", () => put(title, old)]);
}

export async function forget(example: Example): Promise<void> {
  if (!(await ask({ title: `Forget ${example.title}?`, actions: ["Forget"] }))) return;
  put(example.title, undefined);
  toast(`${example.title} is forgotten.`, ["Undo", () => put(example.title, example)]);
}
