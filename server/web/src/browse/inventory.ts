// The products of the models in use, as the tree and the search know them.

import { ownClass, quoted, selectTexts } from "../server/sparql";
import { localName } from "../server/terms";
import { owner } from "../store/holdings";
import type { Scope } from "../store/scope";
import { groupBy } from "../text";

export interface Entry {
  iri: string;
  model: string;
  storey: string;
  elevation: number;
  class: string;
  type: string;
  name: string;
  parts: Entry[];
}

/** Openings and ports are no things that one looks for. A site is, since it may have terrain. */
export const PRODUCTS = `{ ?it sbim:isA sbim:Element } UNION { ?it a sbim:Space } UNION { ?it a sbim:Site }
  MINUS { ?it a sbim:OpeningElement }`;

const ENTRIES = `SELECT ?it ?class ?name ?whole ?storey ?elevation ?type {
  ${PRODUCTS}
  ${ownClass("?it", "?class")}
  OPTIONAL { ?it sbim:name ?name }
  OPTIONAL { ?whole sbim:aggregates ?it ; sbim:isA sbim:Element }
  OPTIONAL { ?it sbim:inStorey ?level OPTIONAL { ?level sbim:name ?storey } OPTIONAL { ?level sbim:elevation ?elevation } }
  OPTIONAL { ?it sbim:hasType/sbim:name ?type }
}`;

export async function readEntries({ graphs }: Scope, signal: AbortSignal): Promise<Entry[]> {
  const [entries, rows] = [new Map<string, Entry>(), await selectTexts(ENTRIES, graphs, signal)];
  // What the file puts in two storeys is listed in one, so that the counts add up.
  for (const [iri = "", kind = "", name, , storey, elevation, type] of rows) {
    entries.set(iri, {
      iri,
      model: owner(iri)?.name ?? "",
      storey: storey || "No storey",
      elevation: elevation ? Number(elevation) : -Infinity,
      class: kind,
      type: type || "No type",
      name: name || localName(iri),
      parts: [],
    });
  }
  for (const [iri, , , whole] of rows) entries.get(whole!)?.parts.push(entries.get(iri!)!);
  return [...entries.values()];
}

/** A file's relationships may form a cycle. */
export function withParts(entries: Entry[]): Set<string> {
  const found = new Set(entries);
  for (const { parts } of found) for (const part of parts) found.add(part);
  return new Set([...found].map(({ iri }) => iri));
}

/** Each product that has the text in a value, with that property and value. */
export function searchValues([text, { graphs }]: [string, Scope], signal: AbortSignal): Promise<string[][]> {
  const query = `SELECT ?it ?property ?value {
    ${PRODUCTS}
    { ?it ?property ?value } UNION { ?it sbim:madeOf/sbim:name ?value BIND (sbim:material AS ?property) }
    FILTER (isLiteral(?value) && CONTAINS(LCASE(STR(?value)), ${quoted(text.toLowerCase())}))
  }`;
  return selectTexts(query, graphs, signal);
}

/** Those whose name, class or type has the text come first. Each other comes with the value that has it. */
export function hitsOf(entries: Entry[], text: string, values: string[][]): { entry: Entry; where: string }[] {
  const [sought, byValue] = [
    text.toLowerCase().replace(/^(ifc\w+)standardcase$/, "$1"),
    groupBy(values, ([iri]) => iri),
  ];
  const isNamed = (entry: Entry) =>
    [entry.name, `Ifc${entry.class}`, entry.type].some((it) => it.toLowerCase().includes(sought));
  const others = entries.flatMap((entry) => {
    const [, property, value] = byValue.get(entry.iri)?.[0] ?? [];
    return property && !isNamed(entry) ? { entry, where: `${localName(property)}: ${value}` } : [];
  });
  return [...entries.filter(isNamed).map((entry) => ({ entry, where: "" })), ...others];
}
