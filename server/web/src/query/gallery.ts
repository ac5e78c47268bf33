// The questions of examples/cookbook, which build.js puts in the bundle, and those that the user has saved.

import { button, h, muted } from "../dom";
import { recall, remember } from "../storage";

export interface Example {
  title: string;
  profile: string;
  query: string;
  /** What it means if there are no rows. */
  ifEmpty?: string;
}

declare const EXAMPLES: Example[];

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

function saved(): Example[] {
  try {
    return JSON.parse(recall("localStorage", "saved")) as Example[];
  } catch {
    return [];
  }
}

function keep(examples: Example[]): void {
  remember("localStorage", "saved", JSON.stringify(examples));
}

/** It replaces one of the same title. False if the browser did not store it. */
export function save(example: Example): boolean {
  keep([example, ...saved().filter(({ title }) => title !== example.title)]);
  return saved()[0]?.query === example.query;
}

export function gallery(onChoose: (example: Example) => void): HTMLElement {
  const card = (example: Example, hint: string) =>
    h("button", { onclick: () => onChoose(example) }, h("span", {}, example.title), hint && muted(hint));
  const own = saved().map((example) => {
    const forget = () => {
      keep(saved().filter(({ title }) => title !== example.title));
      entry.remove();
    };
    const remove = Object.assign(button("×", forget, "icon"), { ariaLabel: `Forget ${example.title}` });
    const entry: HTMLElement = h("div", { className: "saved" }, card(example, "Saved in this browser"), remove);
    return entry;
  });
  const cards = EXAMPLES.map((example) =>
    card(example, needsSelection(example) ? "About the element that you have selected" : ""),
  );
  return h("div", { className: "gallery scroll", role: "group", ariaLabel: "Examples" }, ...own, ...cards);
}
