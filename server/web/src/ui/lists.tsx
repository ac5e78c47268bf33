// Long lists, which are drawn a page at a time.

import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { tab } from "../store/scope";
import { choose, chosen } from "../store/stage";
import { figure } from "../text";
import type { Parent } from "./notices";

/** An item that is further past the drawn ones is drawn alone, since thousands would hold the page. */
const MOST_TO_REACH = 200;

interface List<Item> {
  items: Item[];
  size?: number;
  /** The index of an item that must be drawn. */
  reach?: number;
  keyOf?: (item: Item) => string;
  children: (item: Item, index: number) => ComponentChildren;
}

export function Paged<Item>({ items, size = 60, reach = 0, keyOf, children }: List<Item>): VNode {
  const [asked, setAsked] = useState(size);
  const isFar = reach >= asked + MOST_TO_REACH;
  const end = isFar ? asked : Math.max(asked, reach + 1);
  const drawn = [...items.entries()].filter(([index]) => index < end || index === reach);
  return (
    <div>
      <ul>
        {drawn.map(([index, item]) => (
          <li key={keyOf?.(item) ?? index}>{children(item, index)}</li>
        ))}
      </ul>
      {end < items.length && (
        <button class="quiet more" onClick={() => setAsked(end + size)}>
          Show more ({figure(items.length - drawn.length)} left)
        </button>
      )}
    </div>
  );
}

/** Its content is only made once it is open. */
export function Fold({
  title,
  kind = "warnings",
  isOpen: initially = false,
  children,
}: Parent & { title: ComponentChildren; kind?: string; isOpen?: boolean }): VNode {
  const [isOpen, setOpen] = useState(initially);
  return (
    <details class={kind} open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{title}</summary>
      {isOpen && children}
    </details>
  );
}

interface CardList<Item> {
  items: Item[];
  keyOf: (item: Item) => string;
  facts: (item: Item) => ComponentChildren;
  title: (item: Item) => ComponentChildren;
  /** What stands beneath the chosen one. */
  children: (item: Item) => ComponentChildren;
}

/** One card is chosen at a time, by pointer or by the arrow keys. The store knows which. */
export function Cards<Item>({ items, keyOf, facts, title, children }: CardList<Item>): VNode {
  const [list, key] = [useRef<HTMLDivElement>(null), chosen.value[tab.value!]];
  const at = items.findIndex((item) => keyOf(item) === key);
  useLayoutEffect(() => {
    const card = list.current?.querySelector<HTMLElement>(".finding[aria-pressed=true]");
    for (const element of [card?.nextElementSibling, card]) element?.scrollIntoView({ block: "nearest" });
    if (list.current?.contains(document.activeElement)) card?.focus();
  }, [key]);
  const onKeyDown = (event: KeyboardEvent) => {
    const target = event.target as HTMLElement;
    if (target.matches("input, select")) return;
    if (event.key === "Escape") return choose(undefined);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const next = items[at < 0 ? Number(target.dataset.index) : at + step];
    if (next) choose(keyOf(next));
  };
  return (
    <div ref={list} onKeyDown={onKeyDown}>
      <Paged items={items} reach={at} keyOf={keyOf}>
        {(item, index) => (
          <>
            <button class="finding" aria-pressed={index === at} data-index={index} onClick={() => choose(keyOf(item))}>
              <span class="kind">{facts(item)}</span>
              <span>{title(item)}</span>
            </button>
            {index === at && <div class="details">{children(item)}</div>}
          </>
        )}
      </Paged>
    </div>
  );
}
