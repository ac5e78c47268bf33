// An answer as a table. Only the rows in sight are in the page.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { type Answer, termsOf } from "../server/sparql";
import { parseTerm, type Term, UNBOUND } from "../server/terms";
import { learnNames, nameOf, short } from "../store/names";
import { inspect } from "../store/stage";
import { compare } from "../text";
import { Dot, Muted } from "../ui/notices";

/** In pixels, as in table.css. */
const ROW_HEIGHT = 32;
const SPARE_ROWS = 8;
const LONGEST_SHOWN = 500;

type Order = { column: number; way: "ascending" | "descending" } | undefined;

function sorted(lines: string[], order: Order): string[] {
  if (!order) return lines;
  const keyed = lines.map((line) => {
    const { kind, value } = parseTerm(line.split("\t")[order.column]);
    const number = kind === "number" ? Number(value) : NaN;
    return { line, value: (kind === "iri" && nameOf(value)) || value, number, rank: Number.isNaN(number) ? 1 : 0 };
  });
  keyed.sort((a, b) => a.rank - b.rank || (a.rank ? compare(a.value, b.value) : a.number - b.number));
  return (order.way === "ascending" ? keyed : keyed.reverse()).map(({ line }) => line);
}

/** What a cell shows, and what follows that in a fainter colour. */
function textsOf(row: Term[], column: number): [string, string] {
  const { kind, value } = row[column] ?? UNBOUND;
  if (kind === "iri") {
    const name = nameOf(value);
    if (!name) return [short(value), ""];
    return row.some((other) => other.kind === "text" && other.value === name)
      ? ["", short(value)]
      : [`${name} `, short(value)];
  }
  // Sums of doubles end in noise. The title has every digit.
  if (kind === "number" && /[.e]/i.test(value) && Number.isFinite(Number(value)))
    return [String(Number(Number(value).toPrecision(12))), ""];
  return [value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value, ""];
}

function widthsOf(headings: string[], sample: Term[][]): Record<string, string> {
  const widths = headings.map(
    (name, column) =>
      Math.min(40, Math.max(name.length + 3, ...sample.map((row) => textsOf(row, column).join("").length))) + 3,
  );
  const least = widths.map((characters, column) => Math.min(characters, Math.max(22, headings[column]!.length + 4)));
  return {
    "--columns": widths.map((characters, column) => `minmax(${least[column]}ch, ${characters}fr)`).join(" "),
    "--least-width": `${least.reduce((sum, it) => sum + it, 0)}ch`,
  };
}

interface Props {
  answer: Answer;
  headings: string[];
  /** That of each column's products in the 3D view. */
  colours: (string | undefined)[];
  onChoose: (row: Term[] | undefined) => void;
}

export function Table({ answer, headings, colours, onChoose }: Props): VNode {
  const grid = useRef<HTMLDivElement>(null);
  const [[order, setOrder], [[row, column], setActive], [[top, height], setSight]] = [
    useState<Order>(undefined),
    useState<[number, number]>([-1, 0]),
    useState<[number, number]>([0, 0]),
  ];
  const lines = useMemo(() => sorted(answer.lines, order), [order]);
  const sample = useMemo(() => answer.lines.slice(0, 50).map(termsOf), []);
  const widths = useMemo(() => widthsOf(headings, sample), []);
  const look = () => grid.current && setSight([grid.current.scrollTop, grid.current.clientHeight]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(look);
    observer.observe(grid.current!);
    return () => observer.disconnect();
  }, []);
  const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - SPARE_ROWS);
  const inSight = lines.slice(first, Math.ceil((top + height) / ROW_HEIGHT) + SPARE_ROWS).map(termsOf);
  useEffect(() => {
    const timer = setTimeout(() => void learnNames(inSight.flat().map(({ value }) => value)), 80);
    return () => clearTimeout(timer);
  }, [first, height, lines]);

  const choose = (row: number, column: number) => {
    setActive([row, column]);
    onChoose(row < 0 ? undefined : termsOf(lines[row]!));
  };
  const inspectAt = (row: number, column: number) => {
    const terms = termsOf(lines[row] ?? "");
    const resource = [terms[column], ...terms].find((term) => term?.kind === "iri");
    if (resource) inspect(resource.value, true);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.target !== grid.current) return;
    if (event.key === "Enter") return inspectAt(row, column);
    if (event.key === "Escape") return choose(-1, 0);
    const page = Math.max(1, Math.floor(height / ROW_HEIGHT) - 2);
    const down = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[
      event.key
    ];
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!down && !across) return;
    event.preventDefault();
    const within = (index: number, length: number) => Math.max(0, Math.min(length - 1, index));
    const next = within(row + (down ?? 0), lines.length);
    grid.current!.scrollTop = Math.min(next * ROW_HEIGHT, Math.max(top, (next + 2) * ROW_HEIGHT - height));
    look();
    choose(next, within(column + (across ?? 0), headings.length));
  };
  useLayoutEffect(
    () => grid.current?.querySelector(".active")?.scrollIntoView({ block: "nearest", inline: "nearest" }),
    [column],
  );
  /** Ascending, then descending, then as the server gave them. */
  const sortBy = (column: number) => {
    if (order?.column !== column) setOrder({ column, way: "ascending" });
    else setOrder(order.way === "ascending" ? { column, way: "descending" } : undefined);
    choose(-1, 0);
  };
  const cell = (terms: Term[], index: number, at: number) => {
    const [{ kind, value, note }, [text, aside]] = [terms[at] ?? UNBOUND, textsOf(terms, at)];
    return (
      <div
        role="gridcell"
        id={`cell-${index}-${at}`}
        class={index === row && at === column ? `${kind} active` : kind}
        title={value.slice(0, LONGEST_SHOWN) + (note ? ` (${note})` : "")}
        onClick={() => choose(index, at)}
        // A double click inspects, and should not also select a word.
        onMouseDown={(event) => event.detail === 2 && event.preventDefault()}
        onDblClick={() => inspectAt(index, at)}
      >
        {text}
        {aside && <Muted>{aside}</Muted>}
      </div>
    );
  };
  return (
    <div
      ref={grid}
      class="table"
      role="grid"
      tabIndex={0}
      aria-label="Results"
      aria-rowcount={lines.length + 1}
      aria-activedescendant={row < 0 ? "" : `cell-${row}-${column}`}
      style={widths}
      onScroll={look}
      onKeyDown={onKeyDown}
    >
      <div class="head" role="row" aria-rowindex={1}>
        {headings.map((name, at) => (
          <div
            role="columnheader"
            class={sample[0]?.[at]?.kind}
            aria-sort={order?.column === at ? order.way : undefined}
          >
            <button title="Sort" onClick={() => sortBy(at)}>
              {colours[at] && <Dot colour={colours[at]} />}
              {name}
            </button>
          </div>
        ))}
      </div>
      <div class="rows" role="rowgroup" style={{ height: `${lines.length * ROW_HEIGHT}px` }}>
        {inSight.map((terms, offset) => (
          <div
            key={first + offset}
            role="row"
            aria-rowindex={first + offset + 2}
            aria-selected={first + offset === row}
            style={{ top: `${(first + offset) * ROW_HEIGHT}px` }}
          >
            {headings.map((_, at) => cell(terms, first + offset, at))}
          </div>
        ))}
      </div>
    </div>
  );
}
