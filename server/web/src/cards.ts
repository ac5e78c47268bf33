// A long list of cards, of which one is chosen at a time, by pointer or by the arrow keys.

import { type Child, fill, h, pagedList } from "./dom";

const PAGE = 100;

export interface CardOptions<Item> {
  summary(item: Item): Child[];
  /** Shows the item in the view, and gives what stands beneath its card while it is chosen. */
  onChoose(item: Item): Child[];
  onRelease(): void;
}

export class Cards<Item> {
  readonly element: HTMLElement;
  private readonly buttons: HTMLElement[] = [];
  private readonly details = h("div", { className: "details" });
  index = -1;

  constructor(
    private readonly items: Item[],
    private readonly options: CardOptions<Item>,
  ) {
    const card = (item: Item) => {
      const index = this.buttons.length;
      const onclick = () => this.choose(index);
      this.buttons.push(h("button", { className: "finding", ariaPressed: "false", onclick }, ...options.summary(item)));
      return this.buttons[index]!;
    };
    this.element = pagedList(items, card, PAGE);
    this.element.onkeydown = (event) => {
      if (event.target instanceof HTMLInputElement && event.key !== "Escape") return;
      if (event.key === "Escape")
        return event.target instanceof HTMLInputElement ? this.choose(this.index) : this.release();
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.choose(this.index < 0 ? this.buttons.indexOf(event.target as HTMLElement) : this.index + step);
    };
  }

  choose(index: number): void {
    if (index < 0 || index >= this.items.length) return;
    while (index >= this.buttons.length) this.element.querySelector<HTMLElement>(":scope > .more")!.click();
    const card = this.buttons[index]!;
    this.mark(index);
    fill(this.details, ...this.options.onChoose(this.items[index]!));
    card.after(this.details);
    this.details.scrollIntoView({ block: "nearest" });
    card.scrollIntoView({ block: "nearest" });
    card.focus();
  }

  private release(): void {
    this.buttons[this.index]?.focus();
    this.mark(-1);
    this.details.remove();
    this.options.onRelease();
  }

  private mark(index: number): void {
    this.buttons[this.index]?.setAttribute("aria-pressed", "false");
    this.buttons[(this.index = index)]?.setAttribute("aria-pressed", "true");
  }
}
