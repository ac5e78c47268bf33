// The Changes tab: what was added, removed and changed from one revision to another, in colour.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { getJson } from "../server/api";
import type { ChangedProduct, Differences } from "../server/schemas";
import { models, named } from "../store/holdings";
import { Remote } from "../store/remote";
import { compared, inRevision, oldAndNew, revised, type Source, sourceOf } from "../store/scope";
import { chosen, useStaging } from "../store/stage";
import { figure, groupBy, joined } from "../text";
import { ChooseFiles, Downloads, type Option, optionsOf, Picker, REPORT_FORMATS, Search } from "../ui/controls";
import { Cards, Paged } from "../ui/lists";
import { Badge, Caution, Cautions, Dot, Muted, Notice, Pending } from "../ui/notices";
import { LegendLine } from "./finding";
import { describe } from "./report";

const COLOURS = { added: "#1fb866", removed: "#e5384a", changed: "#f2b200" };
const OLD_PLACE_COLOUR = "#2f8cff";
const STATUSES = Object.keys(COLOURS) as (keyof typeof COLOURS)[];

interface Pair {
  old: Source;
  new: Source;
}

function pathOf(pair: Pair): string {
  return `diff?${new URLSearchParams({ old: pair.old.name, new: pair.new.name }).toString()}`;
}

const differences = new Remote(async (pair: Pair, signal) => {
  const found = await getJson<Differences>(pathOf(pair), signal);
  for (const change of found.changes)
    for (const role of ["old", "new"] as const) change[role] &&= inRevision(change[role], pair[role]);
  return found;
});

function keyOf(change: ChangedProduct): string {
  return change.new ?? change.old!;
}

function hasMoved({ status, kinds }: ChangedProduct): boolean {
  return status === "changed" && kinds.includes("moved");
}

function Details({ change }: { change: ChangedProduct }): VNode {
  const oldColour = change.new ? (hasMoved(change) ? OLD_PLACE_COLOUR : undefined) : COLOURS.removed;
  return (
    <>
      <div class="legend">
        {change.new && (
          <LegendLine colour={COLOURS[change.status]} label="Now" iri={change.new}>
            {describe(change, "new")}
          </LegendLine>
        )}
        {change.old && (
          <LegendLine
            colour={oldColour}
            label="Before"
            iri={change.old}
            note={change.matchedBy ? `matched by ${change.matchedBy}` : ""}
          >
            {describe(change, "old")}
          </LegendLine>
        )}
      </div>
      <Paged items={change.clauses}>{(clause) => clause}</Paged>
      {change.clauses.length > 0 && <Muted>Measures are in SI units, unless they name theirs.</Muted>}
      {change.doubt && <Caution>{change.doubt}</Caution>}
    </>
  );
}

function List({ found, pair }: { found: Differences; pair: Pair }): VNode {
  const [[only, setOnly], [kind, setKind], [sought, setSought]] = [useState(""), useState(""), useState("")];
  const changes = useMemo(() => {
    const words = (it: ChangedProduct) =>
      joined([
        describe(it, "old"),
        describe(it, "new"),
        it.oldGlobalId,
        it.newGlobalId,
        it.newStorey ?? it.oldStorey,
        ...it.clauses,
      ]).toLowerCase();
    return found.changes.filter(
      (it) =>
        (!only || it.status === only) &&
        (!kind || it.kinds.includes(kind)) &&
        (!sought || words(it).includes(sought.toLowerCase())),
    );
  }, [found, only, kind, sought]);
  const change = changes.find((it) => keyOf(it) === chosen.value.changes);
  useStaging(() => {
    const isOne = pair.old.name === pair.new.name;
    const both = {
      aim: change ?? only,
      sources: isOne ? [pair.new] : [pair.new, pair.old],
      backdrops: isOne ? [] : [pair.old.name],
    };
    if (change)
      return {
        ...both,
        focused: [[keyOf(change)], hasMoved(change) ? [change.old!] : []],
        palette: [COLOURS[change.status], OLD_PLACE_COLOUR],
      };
    const lit = STATUSES.map((status) => changes.filter((it) => it.status === status).map(keyOf));
    return { ...both, lit, sparesParts: true, palette: Object.values(COLOURS) };
  }, [changes, change]);
  const kinds = [
    ...groupBy(
      found.changes.flatMap((it) => it.kinds),
      (it) => it,
    ),
  ].map(([name, all]): Option => [name, `${name} (${figure(all.length)})`]);
  const facts = (it: ChangedProduct) => (
    <>
      <Dot colour={COLOURS[it.status]} />
      {it.status}
      {it.doubt && <Badge kind="approximate" />}
      <Muted>{joined([it.kinds.join(", "), it.newStorey ?? it.oldStorey])}</Muted>
    </>
  );
  return (
    <>
      <div class="bar status">
        {STATUSES.map((status) => (
          <button class="quiet" aria-pressed={status === only} onClick={() => setOnly(status === only ? "" : status)}>
            <Dot colour={COLOURS[status]} />
            {figure(found.summary[status])} {status}
          </button>
        ))}
        <Muted>{figure(found.summary.unchanged)} unchanged</Muted>
      </div>
      <div class="bar">
        <Search label="Search by name, storey or value" value={sought} onChange={setSought} />
        <Picker label="Kind of change" options={[["", "Any kind"], ...kinds]} value={kind} onChange={setKind} />
        <Downloads path={`${pathOf(pair)}&topics=group`} stem={`${pair.new.name}-changes`} formats={REPORT_FORMATS} />
      </div>
      <div class="scroll">
        <Cautions of={found.warnings} />
        {changes.length === 0 &&
          (found.changes.length > 0 ? (
            <Notice title="No change fits the filter" />
          ) : (
            <Notice title="No changes" advice="The two have the same products." />
          ))}
        <Cards items={changes} keyOf={keyOf} facts={facts} title={(it) => describe(it, it.new ? "new" : "old")}>
          {(it) => <Details change={it} />}
        </Cards>
      </div>
    </>
  );
}

function Compared({ pair }: { pair: Pair }): VNode {
  const loading = differences.of({ old: pair.old, new: pair.new });
  if (loading.value) return <List key={pathOf(pair)} found={loading.value} pair={pair} />;
  return (
    <Pending
      of={loading}
      doing={`Comparing ${pair.new.name} with ${pair.old.name}`}
      failure="The revisions could not be compared"
    />
  );
}

function Deliveries(): VNode {
  const [name, setName] = useState("");
  const pair = revised.value.find((it) => it.new.name === name) ?? revised.value[0]!;
  const options = revised.value.map((it): Option => [
    it.new.name,
    `${it.new.name}, since its revision ${it.old.name.split("@").at(-1)}`,
  ]);
  return (
    <>
      <div class="bar">
        <Picker label="Delivery" options={options} value={pair.new.name} onChange={setName} />
      </div>
      <Compared pair={pair} />
    </>
  );
}

export function Changes(): VNode {
  if (revised.value.length > 0) return <Deliveries />;
  const isChosen = named(compared.value.old) ?? named(compared.value.new);
  const names = isChosen ? compared.value : (oldAndNew(models.value)[0] ?? { old: "", new: "" });
  const [old, next] = [named(names.old), named(names.new)];
  const picker = (role: "old" | "new", label: string) => (
    <Picker
      label={label}
      options={[["", `${label}…`], ...optionsOf(models.value.map(({ name }) => name))]}
      value={named(names[role])?.name}
      onChange={(name) => (compared.value = { ...names, [role]: name })}
    />
  );
  return (
    <>
      <div class="bar revisions">
        {picker("old", "Earlier revision")}
        <Muted>→</Muted>
        {picker("new", "Later revision")}
      </div>
      {old && next ? (
        <Compared pair={{ old: sourceOf(old), new: sourceOf(next) }} />
      ) : (
        <Notice
          title="Nothing to compare yet"
          advice="Drop a model's next revision on this page, or choose two models above."
        >
          <ChooseFiles>Choose a revision</ChooseFiles>
        </Notice>
      )}
    </>
  );
}
