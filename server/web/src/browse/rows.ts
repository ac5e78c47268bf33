// Rows that stand for some products: each can hide them, show them alone, and light them.

import { button, type Child, h, muted } from "../dom";
import type { Entry } from "./inventory";

export class Visibility {
  private hidden = new Set<string>();
  private boxes: { box: HTMLInputElement; members: Entry[] }[] = [];
  all: Entry[] = [];

  constructor(private readonly onChange: (hidden: ReadonlySet<string>) => void) {}

  showAll(): void {
    this.set([]);
  }

  row(
    label: string,
    members: Entry[],
    onChoose: () => void,
    before?: Child,
    note = members.length.toLocaleString("en"),
  ) {
    const iris = new Set(members.map(({ iri }) => iri));
    const box = h("input", { type: "checkbox", ariaLabel: `Show ${label}` });
    box.onchange = () =>
      this.set(box.checked ? [...this.hidden].filter((iri) => !iris.has(iri)) : [...this.hidden, ...iris]);
    const only = button(
      "Only",
      () => this.set(this.all.map(({ iri }) => iri).filter((iri) => !iris.has(iri))),
      "quiet only",
    );
    only.ariaLabel = `Show only ${label}`;
    this.boxes.push({ box, members });
    this.mark(box, members);
    const name = Object.assign(button(label, onChoose, "name"), { title: label });
    return h("div", { className: "row" }, before, box, name, only, Object.assign(muted(note), { title: note }));
  }

  private set(hidden: string[]): void {
    this.hidden = new Set(hidden);
    this.boxes = this.boxes.filter(({ box }) => box.isConnected);
    for (const { box, members } of this.boxes) this.mark(box, members);
    this.onChange(this.hidden);
  }

  private mark(box: HTMLInputElement, members: Entry[]): void {
    const hidden = members.filter(({ iri }) => this.hidden.has(iri)).length;
    box.checked = hidden === 0;
    box.indeterminate = hidden > 0 && hidden < members.length;
  }
}
