// The queries of examples/queries, which build.js puts in the bundle.

import { h, muted } from "../dom";

export interface Example {
  title: string;
  profile: string;
  query: string;
}

declare const EXAMPLES: Example[];

export const examples = EXAMPLES;

export function gallery(onChoose: (example: Example) => void): HTMLElement {
  const cards = examples.map((example) => {
    const functions = new Set(example.query.match(/(?<=spatial:)\w+/g));
    const hint = muted([example.profile, ...functions].join(" · "));
    return h("button", { onclick: () => onChoose(example) }, h("span", {}, example.title), hint);
  });
  return h("div", { className: "gallery scroll", role: "group", ariaLabel: "Examples" }, ...cards);
}
