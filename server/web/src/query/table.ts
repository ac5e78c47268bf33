// An answer as a table. Only the rows in sight are in the page.

import { fill, h } from "../dom";
import type { Names } from "../names";
import { type Answer, termsOf } from "../sparql";
import { parseTerm, type Term, UNBOUND } from "../terms";

/** In pixels, as in table.css. */
const ROW_HEIGHT = 32;
const SPARE_ROWS = 8;
const LONGEST_SHOWN = 500;

export interface TableEvents {
  onChoose(row: Term[] | undefined): void;
  onInspect(iri: string): void;
}

export class Table {
  readonly element = h("div", { className: "table", role: "grid", tabIndex: 0, ariaLabel: "Results" });
  private readonly body = h("div", { className: "rows", role: "rowgroup" });
  private readonly headers: HTMLElement[];
  private readonly drawn = new Map<number, HTMLElement>();
  private lines: string[];
  private row = -1;
  private column = 0;
  private namesTimer?: number;

  constructor(
    private readonly answer: Answer,
    private readonly names: Names,
    private readonly events: TableEvents,
  ) {
    this.lines = answer.lines;
    const sample = this.lines.slice(0, 50).map(termsOf);
    this.headers = answer.columns.map((name, column) => {
      const className = sample[0]?.[column]?.kind === "number" ? "number" : "";
      const sort = h("button", { title: "Sort", onclick: () => this.sort(column) }, h("i", { hidden: true }), name);
      return h("div", { role: "columnheader", className }, sort);
    });
    const widths = answer.columns.map((name, column) => {
      const lengths = sample.map((row) => this.cell(row, column).textContent?.length ?? 0);
      const characters = Math.min(40, Math.max(name.length + 3, ...lengths)) + 3;
      return { least: Math.min(characters, 22), characters };
    });
    const { style } = this.element;
    style.setProperty(
      "--columns",
      widths.map(({ least, characters }) => `minmax(${least}ch, ${characters}fr)`).join(" "),
    );
    style.setProperty("--least-width", `${widths.reduce((sum, { least }) => sum + least, 0)}ch`);
    this.body.style.height = `${this.lines.length * ROW_HEIGHT}px`;
    this.element.ariaRowCount = String(this.lines.length + 1);
    fill(this.element, h("div", { className: "head", role: "row", ariaRowIndex: "1" }, ...this.headers), this.body);
    this.element.onscroll = () => this.draw();
    this.element.onkeydown = (event) => this.onKey(event);
    new ResizeObserver(() => this.draw()).observe(this.element);
    this.draw();
  }

  /** Marks each column with the colour that its products have in the 3D view. */
  setColours(colours: (string | undefined)[]): void {
    this.headers.forEach((header, column) => {
      const dot = header.querySelector("i")!;
      dot.hidden = !colours[column];
      dot.style.background = colours[column] ?? "";
    });
  }

  private cell(row: Term[], column: number): HTMLElement {
    const { kind, value, note } = row[column] ?? UNBOUND;
    // Sums of doubles end in noise. The title has every digit.
    const tidy =
      kind === "number" &&
      /[.e]/i.test(value) &&
      Number.isFinite(Number(value)) &&
      String(Number(Number(value).toPrecision(12)));
    const text = value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value;
    const cell = h(
      "div",
      { role: "gridcell", className: kind, title: note ? `${text} (${note})` : text },
      tidy || text,
    );
    if (kind !== "iri") return cell;
    const isNamedInRow = row.some((other) => other.kind === "text" && other.value === this.names.of(value));
    fill(cell, ...(isNamedInRow ? [this.names.short(value)] : this.names.label(value)));
    cell.classList.toggle("muted", isNamedInRow);
    cell.title = [this.names.of(value), value].filter(Boolean).join("\n");
    return cell;
  }

  private drawRow(index: number): HTMLElement {
    const terms = termsOf(this.lines[index]!);
    const cells = this.headers.map((_, column) =>
      Object.assign(this.cell(terms, column), {
        id: `cell-${index}-${column}`,
        onclick: () => this.choose(index, column),
        // A double click inspects, and should not also select a word.
        onmousedown: (event: MouseEvent) => event.detail !== 2,
        ondblclick: () => this.inspect(),
      }),
    );
    const row = h("div", { role: "row", ariaRowIndex: String(index + 2) }, ...cells);
    row.style.top = `${index * ROW_HEIGHT}px`;
    return row;
  }

  private draw(): void {
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(this.lines.length, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS);
    for (const index of this.drawn.keys()) if (index < first || index >= end) this.drawn.delete(index);
    const indexes = Array.from({ length: end - first }, (_, offset) => first + offset);
    for (const index of indexes) if (!this.drawn.has(index)) this.drawn.set(index, this.drawRow(index));
    const rows = indexes.map((index) => this.drawn.get(index)!);
    if (rows[0] !== this.body.firstChild || rows.length !== this.body.children.length) fill(this.body, ...rows);
    this.markChoice();
    clearTimeout(this.namesTimer);
    this.namesTimer = setTimeout(() => void this.addNames(indexes), 80);
  }

  private async addNames(indexes: number[]): Promise<void> {
    const terms = indexes.flatMap((index) => termsOf(this.lines[index]!));
    const unnamed = terms.flatMap(({ kind, value }) => (kind === "iri" && !this.names.of(value) ? value : []));
    await this.names.learn(unnamed);
    if (!unnamed.some((iri) => this.names.of(iri))) return;
    this.drawn.clear();
    this.draw();
  }

  private markChoice(): void {
    const active = `cell-${this.row}-${this.column}`;
    for (const [index, row] of this.drawn) {
      row.ariaSelected = String(index === this.row);
      for (const cell of row.children) cell.classList.toggle("active", cell.id === active);
    }
    this.element.setAttribute("aria-activedescendant", this.drawn.has(this.row) ? active : "");
  }

  private choose(row: number, column: number): void {
    [this.row, this.column] = [row, column];
    this.markChoice();
    this.events.onChoose(row < 0 ? undefined : termsOf(this.lines[row]!));
  }

  /** The active cell's resource, or else the row's first. */
  private inspect(): void {
    const terms = termsOf(this.lines[this.row] ?? "");
    const resource = [terms[this.column], ...terms].find((term) => term?.kind === "iri");
    if (resource) this.events.onInspect(resource.value);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.target !== this.element) return;
    if (event.key === "Enter") return this.inspect();
    if (event.key === "Escape") return this.choose(-1, 0);
    const page = Math.max(1, Math.floor(this.element.clientHeight / ROW_HEIGHT) - 2);
    const down = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[
      event.key
    ];
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!down && !across) return;
    event.preventDefault();
    const within = (index: number, length: number) => Math.max(0, Math.min(length - 1, index));
    const row = within(this.row + (down ?? 0), this.lines.length);
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(row * ROW_HEIGHT, Math.max(scrollTop, (row + 2) * ROW_HEIGHT - clientHeight));
    this.draw();
    this.choose(row, within(this.column + (across ?? 0), this.headers.length));
    this.body.querySelector(".active")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** Ascending, then descending, then as the server gave them. */
  private sort(column: number): void {
    const before = this.headers[column]!.ariaSort;
    const order = before === "ascending" ? "descending" : before ? null : "ascending";
    this.headers.forEach((header, index) => (header.ariaSort = index === column ? order : null));
    this.lines = this.answer.lines;
    if (order) {
      const collator = new Intl.Collator(undefined, { numeric: true });
      const keyed = this.lines.map((line) => {
        const { kind, value } = parseTerm(line.split("\t")[column]);
        const number = kind === "number" ? Number(value) : NaN;
        return { line, value, number, rank: Number.isNaN(number) ? 1 : 0 };
      });
      keyed.sort((a, b) => a.rank - b.rank || (a.rank ? collator.compare(a.value, b.value) : a.number - b.number));
      this.lines = (order === "ascending" ? keyed : keyed.reverse()).map(({ line }) => line);
    }
    if (this.row >= 0) this.choose(-1, 0);
    this.drawn.clear();
    this.draw();
  }
}
