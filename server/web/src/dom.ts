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
