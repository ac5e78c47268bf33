// Building the page. Strings always become text nodes, so nothing in a model can become markup.

export type Child = Node | string | false | null | undefined;

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export function find<Found extends HTMLElement = HTMLElement>(selector: string): Found {
  const element = document.querySelector<Found>(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

export function button(label: string, action: () => unknown, className = ""): HTMLButtonElement {
  return h("button", { type: "button", className, onclick: () => void action() }, label);
}

export function muted(text: string): HTMLElement {
  return h("span", { className: "muted" }, text);
}

/** A state with nothing else to show: what is the case, and what to do. */
export function notice(title: string, ...advice: Child[]): HTMLElement {
  const lines = advice.map((line) => (typeof line === "string" ? h("p", {}, line) : line));
  return h("div", { className: "notice" }, h("strong", {}, title), ...lines);
}

export function busy(title: string, ...advice: Child[]): HTMLElement {
  return Object.assign(notice(title, ...advice), { className: "notice busy" });
}

export function failure(title: string, error: unknown, ...advice: Child[]): HTMLElement {
  return Object.assign(notice(title, reason(error), ...advice), { className: "notice failure", role: "alert" });
}

/** What a reader must know before trusting the answer beside it. */
export function caution(message: string): HTMLElement {
  return h("p", { className: "caution", role: "note" }, message);
}

export function dot(colour: string | undefined): HTMLElement {
  const element = h("i");
  element.style.background = colour ?? "var(--faint)";
  return element;
}

export function badge(kind: string, label = kind): HTMLElement {
  return h("span", { className: `badge ${kind}` }, label);
}

/** A `select` of these values and labels. */
export function picker(label: string, options: [string, string][], value: string, onChange: (value: string) => void) {
  const entries = options.map(([value, text]) => h("option", { value }, text));
  const select: HTMLSelectElement = h(
    "select",
    { ariaLabel: label, onchange: () => onChange(select.value) },
    ...entries,
  );
  select.value = value;
  return select;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** A long list, drawn a page at a time. */
export function pagedList<Item>(items: Item[], draw: (item: Item) => Node, pageSize: number): HTMLElement {
  const list = h("ul");
  const more = button("", () => addPage()?.querySelector("button")?.focus(), "quiet more");
  const addPage = () => {
    const page = items
      .slice(list.children.length, list.children.length + pageSize)
      .map((item) => h("li", {}, draw(item)));
    list.append(...page);
    const rest = items.length - list.children.length;
    Object.assign(more, { hidden: rest === 0, textContent: `Show more (${rest.toLocaleString("en")} left)` });
    return page[0];
  };
  addPage();
  return h("div", {}, list, more);
}
