// Changes to a model's values that are typed or dropped, and not yet stored.

import { signal } from "@preact/signals";
import { kept } from "../store/kept";
import { csv, groupBy } from "../text";

/** A filled table, which stands in for what is typed. */
export const droppedTable = signal<File>();

/** The text of each cell, by its model, GlobalId and heading. */
const cells = kept<Record<string, string>>("sessionStorage", "edits", {});

export function typedIn(...cell: [string, string, string]): string | undefined {
  return cells.value[JSON.stringify(cell)];
}

export function type(cell: [string, string, string], text: string | undefined): void {
  const others = Object.entries(cells.value).filter(([key]) => key !== JSON.stringify(cell));
  cells.value = Object.fromEntries(text === undefined ? others : [...others, [JSON.stringify(cell), text]]);
}

/** The GlobalId, the heading and the text of each. */
export function editsOf(model: string): string[][] {
  const all = Object.entries(cells.value).map(([key, text]) => [...(JSON.parse(key) as string[]), text]);
  return all.filter(([own]) => own === model).map((edit) => edit.slice(1));
}

export function forget(model: string): void {
  for (const [id, heading] of editsOf(model)) type([model, id!, heading!], undefined);
}

/** As `purlin edit` takes it. A cell that was emptied removes its value. */
export function tableOf(edits: string[][]): string {
  const headings = [...new Set(edits.map(([, heading]) => heading!))];
  const rows = [...groupBy(edits, ([id]) => id!)].map(([id, own]) => {
    const texts = new Map(own.map(([, heading, text]) => [heading, text!.trim() || "(none)"]));
    return [id, ...headings.map((heading) => texts.get(heading) ?? "")];
  });
  return csv([["GlobalId", ...headings], ...rows]);
}
