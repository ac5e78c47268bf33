// Sorts products into classes of one colour each, by the value of a property.

import { type Field, profileFor } from "../ask/fields";
import { select } from "../server/sparql";
import type { Term } from "../server/terms";
import type { Scope } from "../store/scope";
import { groupBy } from "../text";
import { type Entry, PRODUCTS, withParts } from "./inventory";

export interface Shade {
  label: string;
  colour: string;
  members: Entry[];
}

const DISTINCT = [
  "#4e79a7",
  "#f28e2b",
  "#59a14f",
  "#e15759",
  "#b07aa1",
  "#edc948",
  "#17becf",
  "#ff9da7",
  "#9c755f",
  "#a0cbe8",
  "#8cd17d",
  "#6b4c9a",
];
/** From low to high. */
const RAMP = ["#2c4fa3", "#3d9bd1", "#67c7a5", "#f0d75a", "#f0913a", "#c9302c"];
const OTHERS = "#6d7683";
const NO_VALUE = "#dcdfe3";

function rounded(number: number): string {
  return String(Number(number.toPrecision(4)));
}

/** The field's pattern binds `?it` and `?value`. */
export async function valuesOf(
  [field, { graphs }]: [Omit<Field, "pattern"> & { pattern: string }, Scope],
  signal: AbortSignal,
) {
  const query = `SELECT ?it ?value { ${PRODUCTS} ${field.pattern} FILTER BOUND(?value) }`;
  let warnings = "";
  const rows = await select({ query, profile: profileFor([field]), graphs }, signal, (text) => (warnings = text));
  // A measure may rest on a doubtful shape. Other warnings would be about this query, which the user does not see.
  return { rows, warnings: field.isMeasured ? warnings : "" };
}

export function shadesOf(entries: Entry[], field: Field, found: Term[][]): Shade[] {
  const rows = groupBy(found, ([it]) => it!.value);
  const textOf = ({ iri }: Entry) => {
    const texts = rows
      .get(iri)
      ?.map(([, term]) => (term!.kind === "number" ? rounded(Number(term!.value)) : term!.value));
    return [...new Set(texts)].filter(Boolean).sort().join(" + ");
  };
  const groups = groupBy(entries, textOf);
  const without = groups.get("");
  groups.delete("");
  const isNumeric =
    field.kind === "number" && [...groups.keys()].filter((it) => Number.isFinite(Number(it))).length > DISTINCT.length;
  return [
    ...(isNumeric ? byRanges(groups) : byValues(groups)),
    ...(without ? [{ label: "No value", colour: NO_VALUE, members: without }] : []),
  ];
}

/** A part that has no value takes its whole's colour. */
export function tintsOf(shades: Shade[]): Map<string, string> {
  const valued = shades.filter(({ colour }) => colour !== NO_VALUE);
  // Rooms would fill the building with one colour, unless the property is theirs alone.
  const isOfRooms = valued.every(({ members }) => members.every((entry) => entry.class === "Space"));
  const own = ({ members }: Shade) => members.filter((entry) => (entry.class === "Space") === isOfRooms);
  const tints = new Map<string, string>();
  const paint = (iris: Iterable<string>, colour: string) =>
    [...iris].forEach((iri) => tints.has(iri) || tints.set(iri, colour));
  for (const shade of valued)
    paint(
      own(shade).map(({ iri }) => iri),
      shade.colour,
    );
  for (const shade of [...valued, ...shades]) paint(withParts(own(shade)), shade.colour);
  return tints;
}

/** The rarest values share a colour, and each keeps its line. */
function byValues(groups: Map<string, Entry[]>): Shade[] {
  const sorted = [...groups].sort(([, a], [, b]) => b.length - a.length);
  return sorted.map(([label, members], index) => ({ label, members, colour: DISTINCT[index] ?? OTHERS }));
}

/** Each range has as many different values. */
function byRanges(groups: Map<string, Entry[]>): Shade[] {
  const numbers = [...groups.keys()].filter((it) => Number.isFinite(Number(it))).sort((a, b) => Number(a) - Number(b));
  const ranges = RAMP.map((colour, index) => {
    const own = numbers.slice(...[index, index + 1].map((end) => Math.floor((end * numbers.length) / RAMP.length)));
    return { label: `${own[0]} to ${own.at(-1)}`, colour, members: own.flatMap((value) => groups.get(value)!) };
  });
  const several = [...groups].flatMap(([value, members]) => (Number.isFinite(Number(value)) ? [] : members));
  return several.length > 0 ? [...ranges, { label: "Several values", colour: OTHERS, members: several }] : ranges;
}
