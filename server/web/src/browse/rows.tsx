// Rows that stand for some products: each can hide them, show them alone, and light them.

import type { ComponentChildren, VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { hidden, inspect, solidRooms } from "../store/stage";
import { compare, figure, groupBy } from "../text";
import { Paged } from "../ui/lists";
import { type Entry, withParts } from "./inventory";

const LEVELS = ["model", "storey", "class", "type"] as const;

export interface Listing {
  all: Entry[];
  light: (members: Entry[]) => void;
}

interface RowProps extends Listing {
  label: string;
  members: Entry[];
  before?: ComponentChildren;
  /** In place of the count. A row with one is a single product's, and inspects it. */
  note?: string;
}

export function Row({ all, light, label, members, before, note }: RowProps): VNode {
  const missing = members.filter(({ iri }) => hidden.value.has(iri)).length;
  const setShown = (isShown: boolean) => {
    const own = withParts(members);
    hidden.value = new Set(isShown ? [...hidden.value].filter((iri) => !own.has(iri)) : [...hidden.value, ...own]);
  };
  const showAlone = () => {
    const own = withParts(members);
    hidden.value = new Set(all.map(({ iri }) => iri).filter((iri) => !own.has(iri)));
    // Among elements, rooms would hide all else.
    solidRooms.value = members.every((entry) => entry.class === "Space") ? own : new Set();
  };
  return (
    <div class="row">
      {before}
      <input
        type="checkbox"
        aria-label={`Show ${label}`}
        checked={missing === 0}
        indeterminate={missing > 0 && missing < members.length}
        onChange={({ currentTarget }) => setShown(currentTarget.checked)}
      />
      <button
        class="name"
        title={label}
        onClick={() => (note === undefined ? light(members) : inspect(members[0]!.iri, true))}
      >
        {label}
      </button>
      <button class="quiet only" aria-label={`Show only ${label}`} onClick={showAlone}>
        Only
      </button>
      <span class="muted" title={note}>
        {note ?? figure(members.length)}
      </span>
    </div>
  );
}

function Branch({ depth, isOpen: initially, ...row }: RowProps & { depth: number; isOpen: boolean }): VNode {
  const [isOpen, setOpen] = useState(initially);
  const twist = (
    <button class="twist" aria-label={`Open ${row.label}`} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)} />
  );
  return (
    <>
      <Row {...row} before={twist} />
      {isOpen && (
        <div class="branch">
          <Tree {...row} depth={depth + 1} />
        </div>
      )}
    </>
  );
}

/** Models, storeys, classes and types, with their counts. A branch is drawn when it is opened. */
export function Tree({ all, light, members, depth }: Listing & { members: Entry[]; depth: number }): VNode {
  const level = LEVELS[depth];
  const branches = useMemo(() => {
    const groups = level
      ? [...groupBy(members, (entry) => entry[level])]
      : members.map((entry): [string, Entry[]] => [entry.name, [entry]]);
    // Storeys go from the top down, as in the building.
    return groups.sort(
      ([a, [ofA]], [b, [ofB]]) => (level === "storey" && ofB!.elevation - ofA!.elevation) || compare(a, b),
    );
  }, [members]);
  return (
    <Paged items={branches}>
      {([label, members]) =>
        level ? (
          <Branch {...{ all, light, label, members, depth }} isOpen={depth === 0 && branches.length <= 3} />
        ) : (
          <Row {...{ all, light, label, members }} before={<span class="twist" />} note="" />
        )
      }
    </Paged>
  );
}
