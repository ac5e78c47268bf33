// What resources are called, and which products have which GlobalIds.

import { signal } from "@preact/signals";
import { quoted, select, selectTexts } from "../server/sparql";
import { compact } from "../server/terms";
import { owner } from "./holdings";
import { type Scope, shortName, sourceNameOf } from "./scope";

/** So many are asked about in one query. */
const BATCH = 2000;

const known = new Map<string, string>();
const lookups = new Map<string, Promise<void>>();
const learnt = signal(0);

/** The next upload gives the IRI to another instance. */
function keyOf(iri: string): string {
  return `${owner(iri)?.entityTag} ${iri}`;
}

function batches<Item>(items: Item[]): Item[][] {
  return Array.from({ length: Math.ceil(items.length / BATCH) }, (_, at) => items.slice(at * BATCH, (at + 1) * BATCH));
}

export function nameOf(iri: string): string | undefined {
  return learnt.value > 0 ? known.get(keyOf(iri)) : undefined;
}

/** A short form of the IRI, which names the model only if several are in use. */
export function short(iri: string): string {
  return sourceNameOf(iri) ? shortName(iri) : compact(iri).replace(/^<(.*)>$/, "$1");
}

/** Asks ifcOWL, the one profile that is there without being built. */
export async function learnNames(iris: string[]): Promise<void> {
  const keys = new Map(iris.filter(owner).map((iri) => [iri, keyOf(iri)]));
  for (const fresh of batches([...keys].filter(([, key]) => !lookups.has(key)))) {
    const query = `SELECT ?thing ?name {
      VALUES ?thing { ${fresh.map(([iri]) => `<${iri}>`).join(" ")} }
      ?thing ?attribute ?label . ?label express:hasString ?name .
      FILTER CONTAINS(STR(?attribute), "#name_Ifc")
    }`;
    const lookup = select({ query, profile: "ifcowl" }).then(
      (rows) => {
        for (const [thing, name] of rows) known.set(keys.get(thing!.value)!, name!.value);
        if (rows.length > 0) learnt.value++;
      },
      // The IRIs are still shown, and are asked for again when they next come into view.
      () => fresh.forEach(([, key]) => lookups.delete(key)),
    );
    for (const [, key] of fresh) lookups.set(key, lookup);
  }
  await Promise.all([...keys.values()].flatMap((key) => lookups.get(key) ?? []));
}

/** The products of the models in use that have these GlobalIds. */
export async function locate([ids, { graphs }]: [string[], Scope], signal: AbortSignal): Promise<string[][]> {
  const query = (some: string[]) =>
    `SELECT ?id ?it { VALUES ?id { ${some.map(quoted).join(" ")} } ?it sbim:globalId ?id }`;
  return (await Promise.all(batches([...new Set(ids)]).map((some) => selectTexts(query(some), graphs, signal)))).flat();
}

export async function globalIdsOf(iris: string[]): Promise<string[]> {
  const query = (some: string[]) => `SELECT ?id { VALUES ?it { <${some.join("> <")}> } ?it sbim:globalId ?id }`;
  return (await Promise.all(batches(iris.filter(owner)).map((some) => selectTexts(query(some), [])))).flat(2);
}
