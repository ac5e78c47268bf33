// State that outlives a reload. Several servers may share one site, so each key has the page's path.

import { type Signal, signal } from "@preact/signals";

type Area = "localStorage" | "sessionStorage";

function keyOf(name: string): string {
  return `purlin${location.pathname}${name}`;
}

export function recall<Value>(area: Area, name: string, initial: Value): Value {
  try {
    return (JSON.parse(window[area].getItem(keyOf(name)) ?? "") as Value) ?? initial;
  } catch {
    return initial;
  }
}

/** Where storage is blocked or full, it lasts until the page is left. */
export function kept<Value>(area: Area, name: string, initial: Value): Signal<Value> {
  const state = signal(recall(area, name, initial));
  state.subscribe((value) => {
    try {
      window[area].setItem(keyOf(name), JSON.stringify(value ?? null));
    } catch {
      console.warn(`${name} is not kept in this browser`);
    }
  });
  return state;
}

/** What was typed and not yet sent, by what it is for. */
export const drafts = kept<Record<string, string>>("sessionStorage", "drafts", {});

export function setDraft(name: string, text: string): void {
  const others = Object.entries(drafts.value).filter(([other]) => other !== name);
  drafts.value = Object.fromEntries(text ? [...others, [name, text]] : others);
}
