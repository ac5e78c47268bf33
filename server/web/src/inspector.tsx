// One resource: what it is, what it touches, and then its values by their sets.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { getJson, modelPath, Problem } from "./server/api";
import type { Stated, Values } from "./server/schemas";
import { select } from "./server/sparql";
import { localName, PREFIXES, type Term } from "./server/terms";
import { owner } from "./store/holdings";
import { learnNames, nameOf, short } from "./store/names";
import { useRemote } from "./store/remote";
import { scope, sourceNameOf } from "./store/scope";
import { inspect, inspected } from "./store/stage";
import { compare, groupBy } from "./text";
import { Search } from "./ui/controls";
import { Fold, Paged } from "./ui/lists";
import { Caution, Muted, Pending } from "./ui/notices";

/** With no more values than this, all sets are open at first. */
const FEW_VALUES = 30;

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
/** The IRI, whether the server gives its values apart, and the models' state. */
type Key = [string, boolean, unknown];

/** `hasOpening` as "Has opening". */
function sentence(camelCase: string): string {
  const words = camelCase
    .replace(/_Ifc\w+$/, "")
    .replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}

async function relationships([iri, hasValues]: Key, signal: AbortSignal): Promise<Entry[]> {
  const filter = hasValues
    ? `FILTER (!isLiteral(?o) && ?p != rdf:type && !STRSTARTS(STR(?p), "${PREFIXES.prop}"))`
    : "";
  const query = `SELECT ?p ?o ?s { { <${iri}> ?p ?o ${filter} } UNION { ?s ?p <${iri}> } }`;
  let rows = await select({ query, profile: "simplebim" }, signal);
  // simpleBIM leaves out geometry, values and relationships.
  if (rows.length === 0) rows = await select({ query, profile: "ifcowl" }, signal);
  return (rows as [Term, Term, Term][]).map(([predicate, object, subject]) => {
    const name = localName(predicate.value);
    return subject.kind === "unbound" ? [sentence(name), object] : [INVERSES[name] ?? `${sentence(name)} of`, subject];
  });
}

async function neighbours([iri]: Key, signal: AbortSignal): Promise<Entry[]> {
  const query = `SELECT ?relation ?other {
    <${iri}> spatial:intersects ?other .
    FILTER (?other != <${iri}>)
    FILTER NOT EXISTS { ?other a ?class FILTER (?class IN (ifc:IfcSite, ifc:IfcBuilding, ifc:IfcBuildingStorey)) }
    BIND (spatial:relation(<${iri}>, ?other) AS ?relation)
  }`;
  const rows = await select(
    { query, profile: "ifcowl", graphs: [...new Set([...scope.value.sources, owner(iri)!].map((it) => it.iri))] },
    signal,
  );
  return rows.map(([relation, other]) => [sentence(relation!.value), other!]);
}

/** `null` for the node of a value or a list, which is no instance of the file. */
function values([iri]: Key, signal: AbortSignal): Promise<Values | null> {
  return getJson<Values>(`${modelPath(sourceNameOf(iri)!)}/values/${encodeURIComponent(localName(iri))}`, signal).catch(
    (error: unknown) => {
      if (error instanceof Problem && error.status === 404) return null;
      throw error;
    },
  );
}

function Value({ kind, value }: Term): VNode {
  useEffect(() => void learnNames([value]), [value]);
  if (kind !== "iri") return kind === "blank" ? <Muted>a list or unnamed node</Muted> : <span>{value}</span>;
  // A room may be called just "104".
  const [name, className] = [nameOf(value), /^Ifc(\w+)_\d+$/.exec(localName(value))?.[1]];
  const isCryptic = name && !/\p{L}{3}/u.test(name);
  return (
    <button class="link" title={value} onClick={() => inspect(value, true)}>
      {name || short(value)}
      {isCryptic && <Muted> {className}</Muted>}
    </button>
  );
}

function Links({ title, of, load }: { title: string; of: Key; load: typeof neighbours }): VNode {
  const named = async (key: Key, signal: AbortSignal) => {
    const groups = [...groupBy(await load(key, signal), ([label]) => label)].sort(([a], [b]) => compare(a, b));
    await learnNames(groups.flatMap(([, entries]) => entries.slice(0, 100).map(([, { value }]) => value)));
    return groups;
  };
  const loading = useRemote(of, named);
  return (
    <Fold kind="" isOpen title={title}>
      <Pending of={loading} doing="" failure="They cannot be read" />
      {loading.value?.length === 0 && <Muted>None</Muted>}
      <dl>
        {loading.value?.map(([label, entries]) => (
          <>
            <dt>{label}</dt>
            <dd>
              <Paged items={entries} size={5}>
                {([, term]) => <Value {...term} />}
              </Paged>
            </dd>
          </>
        ))}
      </dl>
    </Fold>
  );
}

function Rows({ of }: { of: Stated[] }): VNode {
  return (
    <dl>
      {of.map(({ name, values, isFromType }) => (
        <>
          <dt>{name}</dt>
          <dd>
            {values.join(", ")}
            {isFromType && <Muted> of its type</Muted>}
          </dd>
        </>
      ))}
    </dl>
  );
}

function Sets({ attributes, sets }: Values): VNode {
  const [sought, setSought] = useState("");
  const all = [["Attributes", attributes] as const, ...Object.entries(sets)];
  const has = (text: string) => text.toLowerCase().includes(sought.toLowerCase());
  const found = all
    .map(([set, own]) => [set, own.filter((it) => has(`${set} ${it.name} ${it.values.join(" ")}`))] as const)
    .filter(([, own]) => own.length > 0);
  const isOpen = found.reduce((sum, [, own]) => sum + own.length, 0) <= (sought ? 10 : 1) * FEW_VALUES;
  return (
    <>
      <Search label="Filter its values" value={sought} onChange={setSought} />
      {found.map(([set, own]) => (
        <Fold
          key={`${set} ${isOpen}`}
          kind=""
          isOpen={isOpen || set === "Attributes"}
          title={
            <>
              {set || "No set"} <Muted>{own.length}</Muted>
            </>
          }
        >
          <Rows of={own} />
        </Fold>
      ))}
      {found.length === 0 && <Muted>No value has that text.</Muted>}
    </>
  );
}

export function Inspector({ iri, isByLink }: { iri: string; isByLink?: boolean }): VNode {
  const [panel, opener] = [useRef<HTMLElement>(null), useRef(document.activeElement)];
  useLayoutEffect(() => void (isByLink && panel.current?.focus()), [iri]);
  const isOfAModel = Boolean(sourceNameOf(iri));
  const stated = useRemote(isOfAModel ? [iri, true, scope.value] : undefined, values);
  const key: Key = [iri, isOfAModel && stated.value !== null, scope.value];
  const isEarlier = isOfAModel && !owner(iri);
  const close = () => {
    if (panel.current?.contains(document.activeElement)) (opener.current as HTMLElement | null)?.focus();
    inspected.value = undefined;
  };
  return (
    <aside
      id="inspector"
      ref={panel}
      aria-label="Inspector"
      tabIndex={-1}
      onKeyDown={({ key }) => key === "Escape" && close()}
    >
      <div class="title">
        <div>
          <h2>{stated.value?.name || nameOf(iri) || localName(iri)}</h2>
          <span class="muted" title={iri}>
            {stated.value?.class} {short(iri)}
          </span>
        </div>
        <button class="icon" aria-label="Close the inspector" onClick={close}>
          ×
        </button>
      </div>
      <div class="scroll" key={iri}>
        {isEarlier && <Caution>It is of an earlier revision.</Caution>}
        {owner(iri) && <Links title="Neighbours in space" of={key} load={neighbours} />}
        {!isEarlier && <Links title="Relationships" of={key} load={relationships} />}
        {isOfAModel && <Pending of={stated} doing="Reading its values" failure="Its values cannot be read" />}
        {stated.value && <Sets {...stated.value} />}
      </div>
    </aside>
  );
}
