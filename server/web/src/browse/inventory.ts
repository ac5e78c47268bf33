// The products of the models in use, as the tree and the search know them.

import type { Catalogue } from "../catalogue";
import { groupBy } from "../dom";
import { ownClass, quoted, selectTexts } from "../sparql";
import { localName } from "../terms";

export interface Entry {
  iri: string;
  model: string;
  storey: string;
  elevation: number;
  class: string;
  type: string;
  name: string;
  globalId: string;
}

/** Openings and ports are no things that one looks for. A site is, since it may have terrain. */
export const PRODUCTS = `{ ?it sbim:isA sbim:Element } UNION { ?it a sbim:Space } UNION { ?it a sbim:Site }
  MINUS { ?it a sbim:OpeningElement }`;

const ENTRIES = `SELECT ?it ?class ?name ?globalId ?storey ?elevation ?type {
  ${PRODUCTS}
  ${ownClass("?it", "?class")}
  OPTIONAL { ?it sbim:name ?name }
  OPTIONAL { ?it sbim:globalId ?globalId }
  OPTIONAL { ?it sbim:inStorey ?level OPTIONAL { ?level sbim:name ?storey } OPTIONAL { ?level sbim:elevation ?elevation } }
  OPTIONAL { ?it sbim:hasType/sbim:name ?type }
}`;

export async function readEntries(catalogue: Catalogue, signal: AbortSignal): Promise<Entry[]> {
  const rows = await selectTexts(ENTRIES, catalogue.graphs, signal);
  // What the file puts in two storeys is listed in one, so that the counts add up.
  return [...groupBy(rows, ([iri]) => iri).values()].map(([row = []]) => {
    const [iri = "", kind = "", name, globalId = "", storey, elevation, type] = row;
    return {
      ...{ iri, globalId },
      model: catalogue.owner(iri)?.name ?? "",
      storey: storey || "No storey",
      elevation: elevation ? Number(elevation) : -Infinity,
      class: kind,
      type: type || "No type",
      name: name || localName(iri),
    };
  });
}

/** What has the text in its name, its GlobalId, or any value. Each comes with the value, if that is where. */
export async function search(entries: Entry[], text: string, graphs: string[], signal: AbortSignal) {
  const sought = text.toLowerCase();
  const query = `SELECT ?it ?property ?value {
    ${PRODUCTS}
    { ?it ?property ?value } UNION { ?it sbim:madeOf/sbim:name ?value BIND (sbim:material AS ?property) }
    FILTER (isLiteral(?value) && CONTAINS(LCASE(STR(?value)), ${quoted(sought)}))
  }`;
  const byValue = groupBy(await selectTexts(query, graphs, signal), ([iri]) => iri);
  const isNamed = (entry: Entry) =>
    [entry.name, entry.class, entry.type].some((it) => it.toLowerCase().includes(sought));
  const others = entries.flatMap((entry) => {
    const [, property, value] = byValue.get(entry.iri)?.[0] ?? [];
    return property && !isNamed(entry) ? { entry, where: `${localName(property)}: ${value}` } : [];
  });
  return [...entries.filter(isNamed).map((entry) => ({ entry, where: "" })), ...others];
}
