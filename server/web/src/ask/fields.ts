// What can be asked about the products of a class, from what the models in use really have.

import { ownClass, selectTexts } from "../sparql";
import { compact, localName, PREFIXES } from "../terms";

export interface Field {
  key: string;
  label: string;
  /** The stem of its variables. */
  name: string;
  kind: "text" | "number" | "truth";
  /** It is measured on the shape, and so has one value at most. */
  expression?: (subject: string) => string;
  /** Binds `value` to each of the subject's values. */
  pattern: (subject: string, value: string) => string;
}

function stored(name: string, label: string, path: string, kind: Field["kind"] = "text"): Field {
  return { key: path, label, name, kind, pattern: (subject, value) => `${subject} ${path} ${value} .` };
}

function computed(name: string, label: string, kind: Field["kind"], expression: (subject: string) => string): Field {
  return {
    key: name,
    label,
    name,
    kind,
    expression,
    pattern: (subject, value) => `BIND (${expression(subject)} AS ${value})`,
  };
}

const GENERAL: Field[] = [
  stored("name", "Name", "sbim:name"),
  {
    ...stored("class", "Class", "a"),
    pattern: ownClass,
  },
  stored("storey", "Storey", "sbim:inStorey/sbim:name"),
  stored("type", "Type", "sbim:hasType/sbim:name"),
  stored("material", "Material", "sbim:madeOf/sbim:name"),
  stored("kind", "Predefined type", "sbim:kind"),
  stored("system", "System or zone", "^sbim:hasMember/sbim:name"),
  stored("longName", "Long name", "sbim:longName"),
  stored("globalId", "GlobalId", "sbim:globalId"),
  computed("model", "Model", "text", (it) => `REPLACE(STR(${it}), "^.*/(.*)/.*$", "$1")`),
  computed("volume", "Volume of the shape (m³)", "number", (it) => `spatial:volume(${it})`),
  computed("surface", "Surface of the shape (m²)", "number", (it) => `spatial:surfaceArea(${it})`),
  computed("planArea", "Area in plan (m²)", "number", (it) => `geof:metricArea(spatial:footprint(${it}))`),
  computed("length", "Length of the shape (m)", "number", (it) => `spatial:length(${it})`),
  computed("width", "Width of the shape (m)", "number", (it) => `spatial:width(${it})`),
  computed("height", "Height of the shape (m)", "number", (it) => `spatial:height(${it})`),
];

/** So many properties are asked about in one query. */
const BATCH = 50;

export function ofClass(subject: string, className: string): string {
  return `${subject} sbim:isA ${className} .`;
}

/** Each class of product that has instances, with their number. Openings count only as themselves. */
export async function classesOf(graphs: string[], signal: AbortSignal): Promise<[className: string, count: number][]> {
  const query = `SELECT ?class (COUNT(*) AS ?count) {
    ?it sbim:isA sbim:Product, ?class .
    FILTER (?class NOT IN (sbim:Product, sbim:Object, sbim:ObjectDefinition, sbim:Root))
    FILTER (?class = sbim:OpeningElement || NOT EXISTS { ?it a sbim:OpeningElement })
  } GROUP BY ?class ORDER BY ?class`;
  return (await selectTexts(query, graphs, signal)).map(([iri, count]) => [compact(iri!), Number(count)]);
}

export async function fieldsOf(className: string, graphs: string[], signal: AbortSignal): Promise<Field[]> {
  const query = `SELECT ?property (MIN(IF(isNumeric(?value), 1, 0)) AS ?isNumber) (MIN(IF(?value IN (true, false), 1, 0)) AS ?isTruth) {
    ${ofClass("?it", className)} ?it ?property ?value .
    FILTER (isLiteral(?value) && STRSTARTS(STR(?property), STR(prop:)))
  } GROUP BY ?property ORDER BY LCASE(STR(?property))`;
  const rows = await selectTexts(query, graphs, signal);
  const inSi = (property: string) => compact(PREFIXES.si + property.slice(PREFIXES.prop!.length));
  const numeric = rows.flatMap(([property, isNumber]) => (isNumber === "1" ? inSi(property!) : []));
  // A number that has a unit is asked for in SI units, or models in feet and in millimetres would be added up.
  const withUnits = new Set<string>();
  for (let first = 0; first < numeric.length; first += BATCH) {
    const tests = numeric
      .slice(first, first + BATCH)
      .map((it) => `{ BIND (${it} AS ?has) FILTER EXISTS { [] ${it} [] } }`);
    for (const [iri] of await selectTexts(`SELECT ?has { ${tests.join(" UNION ")} }`, graphs, signal))
      withUnits.add(compact(iri!));
  }
  const properties = rows.map(([property = "", isNumber, isTruth]) => {
    const label = localName(property);
    const name = label.replace(/[^A-Za-z0-9]/g, "") || "value";
    if (withUnits.has(inSi(property))) return stored(name, `${label} (SI units)`, inSi(property), "number");
    return stored(name, label, compact(property), isNumber === "1" ? "number" : isTruth === "1" ? "truth" : "text");
  });
  return [...GENERAL, ...properties];
}

export const MOST_SUGGESTED = 100;

/** The commonest values, to suggest. */
export async function valuesOf(className: string, field: Field, graphs: string[]): Promise<string[]> {
  const query = `SELECT ?value { ${ofClass("?it", className)} ${field.pattern("?it", "?value")} }
    GROUP BY ?value ORDER BY DESC(COUNT(*)) LIMIT ${MOST_SUGGESTED}`;
  return (await selectTexts(query, graphs)).map(([value]) => value!);
}
