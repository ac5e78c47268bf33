// One resource's properties and neighbours.

import { Latest } from "./api";
import { busy, button, type Child, failure, fill, find, h, muted, notice, pagedList } from "./dom";
import type { Names } from "./names";
import { select } from "./sparql";
import { localName, PREFIXES, type Term } from "./terms";

const RDF_TYPE = `${PREFIXES.rdf}type`;
const PAGE = 25;

/** How a link reads from its other end. */
const INVERSES: Record<string, string> = {
  containsElement: "Contained in",
  aggregates: "Part of",
  hasOpening: "Opening in",
  filledBy: "Fills",
  boundedBy: "Bounds",
  hasMember: "Member of",
  hasType: "Type of",
  hasMaterial: "Material of",
};

type Entry = [label: string, value: Term];

/** `hasOpening` as "Has opening". A property's name is the author's, and stays as it is. */
function wording(predicate: string): string {
  const name = localName(predicate);
  if (predicate.startsWith(PREFIXES.prop!)) return name;
  return sentence(name.replace(/_Ifc\w+$/, ""));
}

function sentence(camelCase: string): string {
  const words = camelCase.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export class Inspector {
  private readonly panel = find("#inspector");
  private readonly latest = new Latest();
  private opener?: Element | null;

  /** `onChange` hears which resource is shown, and whether the user came to it by a link. */
  constructor(
    private readonly names: Names,
    private readonly onChange: (iri: string | undefined, isByLink: boolean) => void,
  ) {
    this.panel.onkeydown = ({ key }) => void (key === "Escape" && this.close());
  }

  close(): void {
    this.latest.cancel();
    if (this.panel.contains(document.activeElement) && this.opener instanceof HTMLElement) this.opener.focus();
    this.panel.hidden = true;
    this.onChange(undefined, false);
  }

  /** Takes the keyboard's focus, which Escape gives back. */
  focus(): void {
    if (!this.panel.contains(document.activeElement)) this.opener = document.activeElement;
    this.panel.focus();
  }

  show(iri: string, isByLink = false): void {
    const signal = this.latest.begin();
    const title = h("h2", {}, this.names.of(iri) || localName(iri));
    const close = Object.assign(
      button("×", () => this.close(), "icon"),
      { ariaLabel: "Close the inspector" },
    );
    const [facts, neighbours] = [h("div", {}, busy("Reading its properties…")), h("div")];
    const heading = h("div", {}, title, Object.assign(muted(this.names.short(iri)), { title: iri }));
    this.panel.hidden = false;
    if (isByLink) this.focus();
    fill(
      this.panel,
      h("div", { className: "title" }, heading, close),
      h("div", { className: "scroll" }, facts, neighbours),
    );
    this.onChange(iri, isByLink);

    const load = (target: HTMLElement, what: string, sections: Promise<Child[]>) =>
      sections.then(
        (children) => fill(target, ...children),
        (error) => fill(target, !signal.aborted && failure(`Its ${what} cannot be read`, error)),
      );
    void load(facts, "properties", this.facts(iri, signal)).then(() => {
      title.textContent = this.names.of(iri) || localName(iri);
      fill(neighbours, busy("Finding its neighbours…"));
      return load(neighbours, "neighbours", this.neighbours(iri, signal));
    });
  }

  private async facts(iri: string, signal: AbortSignal): Promise<Child[]> {
    const query = `SELECT ?p ?o ?s { { <${iri}> ?p ?o } UNION { ?s ?p <${iri}> } }`;
    let rows = await select({ query, profile: "simplebim" }, signal);
    // simpleBIM leaves out geometry, values and relationships.
    if (rows.length === 0) rows = await select({ query, profile: "ifcowl" }, signal);
    if (rows.length === 0) return [notice("Nothing is known of it", "No loaded model mentions this IRI.")];

    const [attributes, properties, links]: [Entry[], Entry[], Entry[]] = [[], [], []];
    for (const [predicate, object, subject] of rows as [Term, Term, Term][]) {
      const label = wording(predicate.value);
      if (subject.kind !== "unbound") links.push([INVERSES[localName(predicate.value)] ?? `${label} of`, subject]);
      else if (predicate.value === RDF_TYPE)
        attributes.push(["Class", { kind: "text", value: localName(object.value) }]);
      else if (predicate.value.startsWith(PREFIXES.prop!)) properties.push([label, object]);
      else (object.kind === "iri" ? links : attributes).push([label, object]);
    }
    await this.names.learn([iri]);
    return Promise.all([
      this.section("Attributes", attributes),
      this.section("Properties", properties),
      this.section("Relationships", links),
    ]);
  }

  private async neighbours(iri: string, signal: AbortSignal): Promise<Child[]> {
    const query = `SELECT ?relation ?other {
      <${iri}> spatial:intersects ?other .
      FILTER (?other != <${iri}>)
      BIND (spatial:relation(<${iri}>, ?other) AS ?relation)
    }`;
    const rows = (await select({ query, profile: "ifcowl" }, signal)) as [Term, Term][];
    return [
      await this.section(
        "Neighbours in space",
        rows.map(([relation, other]) => [sentence(relation.value), other]),
      ),
    ];
  }

  private async section(title: string, entries: Entry[]): Promise<Child> {
    const groups = new Map<string, Term[]>();
    for (const [label, value] of entries.sort(([a], [b]) => a.localeCompare(b))) {
      if (!groups.get(label)?.push(value)) groups.set(label, [value]);
    }
    await this.names.learn([...groups.values()].flatMap((values) => values.slice(0, PAGE).map(({ value }) => value)));
    const rows = [...groups].flatMap(([label, values]) => [
      h("dt", {}, label),
      h(
        "dd",
        {},
        pagedList(values, (value) => this.value(value), PAGE),
      ),
    ]);
    return groups.size > 0 && h("section", {}, h("h3", {}, title), h("dl", {}, ...rows));
  }

  private value({ kind, value }: Term): Node {
    if (kind === "blank") return muted("a list or unnamed node");
    if (kind === "number" && Number.isFinite(Number(value)) && value.includes(".")) {
      return h("span", { title: value }, String(Number(Number(value).toPrecision(10))));
    }
    if (kind !== "iri") return h("span", {}, value);
    const link = Object.assign(
      button("", () => this.show(value, true), "link"),
      { title: value },
    );
    const label = () => {
      // A room may be called just "104".
      const [name, kind] = [this.names.of(value), /^Ifc(\w+)_\d+$/.exec(localName(value))?.[1]];
      const isCryptic = name && !/\p{L}{3}/u.test(name);
      fill(link, name || this.names.short(value), isCryptic && kind && muted(` ${kind}`));
    };
    label();
    void this.names.learn([value]).then(label);
    return link;
  }
}
