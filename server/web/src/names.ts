// What resources are called, for showing beside their IRIs.

import type { Catalogue } from "./catalogue";
import { type Child, muted } from "./dom";
import { select } from "./sparql";
import { compact, localName } from "./terms";

export class Names {
  private readonly known = new Map<string, string>();
  private readonly lookups = new Map<string, Promise<void>>();

  constructor(private readonly catalogue: Catalogue) {
    catalogue.onUse.push(() => [this.known, this.lookups].forEach((map) => map.clear()));
  }

  of(iri: string): string | undefined {
    return this.known.get(iri);
  }

  /** A short form of the IRI, which names the model only if several are in use. */
  short(iri: string): string {
    const model = this.catalogue.owner(iri);
    if (!model) return compact(iri).replace(/^<(.*)>$/, "$1");
    return this.catalogue.inUse.length > 1 ? `${model.name}/${localName(iri)}` : localName(iri);
  }

  label(iri: string): Child[] {
    const name = this.of(iri);
    return name ? [name, " ", muted(this.short(iri))] : [this.short(iri)];
  }

  /** Asks ifcOWL, the one profile that is there without being built. */
  async learn(iris: string[]): Promise<void> {
    const fresh = [...new Set(iris)].filter((iri) => !this.lookups.has(iri) && this.catalogue.owner(iri));
    if (fresh.length > 0) {
      const query = `SELECT ?thing ?name {
        VALUES ?thing { ${fresh.map((iri) => `<${iri}>`).join(" ")} }
        ?thing ?attribute ?label . ?label express:hasString ?name .
        FILTER CONTAINS(STR(?attribute), "#name_Ifc")
      }`;
      const lookup = select({ query, profile: "ifcowl" }).then(
        (rows) => rows.forEach(([thing, name]) => this.known.set(thing!.value, name!.value)),
        // The IRIs are still shown, and are asked for again when they next come into view.
        () => fresh.forEach((iri) => this.lookups.delete(iri)),
      );
      for (const iri of fresh) this.lookups.set(iri, lookup);
    }
    await Promise.all(iris.flatMap((iri) => this.lookups.get(iri) ?? []));
  }
}
