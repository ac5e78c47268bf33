// Models, storeys, classes and types, with their counts. A branch is drawn when it is opened.

import { button, fill, groupBy, h, pagedList } from "../dom";
import type { Entry } from "./inventory";
import type { Visibility } from "./rows";

const LEVELS = ["model", "storey", "class", "type"] as const;
const PAGE = 100;

export interface TreeEvents {
  light(members: Entry[]): void;
  inspect(iri: string): void;
}

const { compare } = new Intl.Collator(undefined, { numeric: true });

export function tree(entries: Entry[], visibility: Visibility, events: TreeEvents, depth = 0): HTMLElement {
  const level = LEVELS[depth];
  if (!level) {
    const leaf = (entry: Entry) =>
      visibility.row(entry.name, [entry], () => events.inspect(entry.iri), h("span", { className: "twist" }), "");
    return pagedList(
      [...entries].sort((a, b) => compare(a.name, b.name)),
      leaf,
      PAGE,
    );
  }
  // Storeys go from the top down, as in the building.
  const branches = [...groupBy(entries, (entry) => entry[level])].sort(
    ([a, [ofA]], [b, [ofB]]) => (level === "storey" && ofB!.elevation - ofA!.elevation) || compare(a, b),
  );
  const branch = ([label, members]: [string, Entry[]]) => {
    const below = h("div", { className: "branch" });
    const setOpen = (isOpen: boolean) => {
      twist.ariaExpanded = String(isOpen);
      fill(below, isOpen && tree(members, visibility, events, depth + 1));
    };
    const twist: HTMLElement = button("", () => setOpen(twist.ariaExpanded === "false"), "twist");
    twist.ariaLabel = `Open ${label}`;
    setOpen(depth === 0 && branches.length <= 3);
    return h(
      "div",
      {},
      visibility.row(label, members, () => events.light(members), twist),
      below,
    );
  };
  return pagedList(branches, branch, PAGE);
}
