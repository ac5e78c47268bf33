// What can be asked about the products of a class, from what the models in use really have.

import { getJson } from "../server/api";
import type { Field as StoredField } from "../server/schemas";
import { ownClass, quoted, selectTexts } from "../server/sparql";
import { compact, localName, PREFIXES } from "../server/terms";
import { ofSources, type Scope, type Source } from "../store/scope";
import { groupBy } from "../text";

export interface Field {
  /** A property's name, with or without its set. The others begin with a colon. */
  key: string;
  name: string;
  kind: StoredField["kind"];
  unit?: string | null;
  /** It is measured on the shape. */
  isMeasured?: boolean;
  /** Only the profile `simplebim-psets` has it. */
  needsSets?: boolean;
  /** Binds `value` to each of the subject's values. */
  pattern: (subject: string, value: string) => string;
}

export function labelOf({ name, unit }: Field): string {
  return unit ? `${name} (${unit})` : name;
}

function path(name: string, path: string): Field {
  return { key: `:${name}`, name, kind: "text", pattern: (subject, value) => `${subject} ${path} ${value} .` };
}

function computed(name: string, expression: (subject: string) => string): Field {
  return {
    ...path(name, ""),
    pattern: (subject, value) => `${subject} a [] . BIND (${expression(subject)} AS ${value})`,
  };
}

function measured(field: Field, unit: string): Field {
  return { ...field, kind: "number", unit, isMeasured: true };
}

const GENERAL: Field[] = [
  path("Name", "sbim:name"),
  { ...path("Class", "a"), pattern: ownClass },
  path("Storey", "sbim:inStorey/sbim:name"),
  path("Type", "sbim:hasType/sbim:name"),
  path("Material", "sbim:madeOf/sbim:name"),
  path("Predefined type", "sbim:kind"),
  path("System or zone", "^sbim:hasMember/sbim:name"),
  path("Long name", "sbim:longName"),
  path("GlobalId", "sbim:globalId"),
  computed("Model", (it) => `REPLACE(STR(${it}), "^.*/(.*)/.*$", "$1")`),
  measured(path("Volume of the shape", "qto:NetVolume"), "m³"),
  measured(path("Area of the shape", "(qto:NetArea|qto:NetSideArea|qto:NetFloorArea|qto:Area)"), "m²"),
  measured(path("Length of the shape", "qto:Length"), "m"),
  measured(path("Width of the shape", "qto:Width"), "m"),
  measured(path("Height of the shape", "qto:Height"), "m"),
  measured(
    computed("Surface of the shape", (it) => `spatial:surfaceArea(${it})`),
    "m²",
  ),
  measured(
    computed("Area in plan", (it) => `geof:metricArea(spatial:footprint(${it}))`),
    "m²",
  ),
];

export function ofClass(subject: string, className: string): string {
  return `${subject} sbim:isA sbim:${className} .`;
}

/** Each class of product that has instances, with their number. Openings count only as themselves. */
export async function classesOf({ graphs }: Scope, signal: AbortSignal): Promise<[className: string, count: number][]> {
  const query = `SELECT ?class (COUNT(*) AS ?count) {
    ?it sbim:isA sbim:Product, ?class .
    FILTER (?class NOT IN (sbim:Product, sbim:Object, sbim:ObjectDefinition, sbim:Root))
    FILTER (?class = sbim:OpeningElement || NOT EXISTS { ?it a sbim:OpeningElement })
  } GROUP BY ?class ORDER BY ?class`;
  return (await selectTexts(query, graphs, signal)).map(([iri, count]) => [localName(iri!), Number(count)]);
}

export function storedFields([className, sources]: [string, Source[]], signal: AbortSignal): Promise<StoredField[]> {
  return getJson(`fields?${ofSources(sources, { class: className }).toString()}`, signal);
}

/** In SI units, or models in feet and in millimetres would be added up. */
function attribute({ name, unit, factors }: StoredField): Field {
  const property = `sbim:${name.charAt(0).toLowerCase()}${name.slice(1)}`;
  const pattern = (subject: string, value: string) => {
    const factor = Object.entries(factors).reduce(
      (other, [model, own]) =>
        other === String(own) || !other ? String(own) : `IF(STRSTARTS(STR(${subject}), "${model}/"), ${own}, ${other})`,
      "",
    );
    return `${subject} ${property} ${value}Stated . BIND (${value}Stated * ${factor} AS ${value})`;
  };
  return { key: `:${name}`, name, kind: "number", unit, pattern };
}

/** In whichever set. */
function property(name: string, [first, ...others]: StoredField[]): Field {
  const kind = others.every((it) => it.kind === first!.kind) ? first!.kind : "text";
  const unit = others.every((it) => it.unit === first!.unit) ? first!.unit : null;
  const local = encodeURIComponent(name).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return { ...path(name, compact(PREFIXES[unit ? "si" : "prop"] + local)), key: name, kind, unit };
}

/** The object's own value hides its type's. */
function propertyInSet({ set, name, kind, unit }: StoredField): Field {
  const has = (more: string) =>
    `sbim:hasPropertySet [ sbim:name ${quoted(set!)} ; sbim:hasProperty [ sbim:name ${quoted(name)}${more} ] ]`;
  const pattern = (subject: string, value: string) => {
    const valued = has(` ; sbim:${unit ? "siValue" : "value"} ${value}`);
    return `{ ${subject} ${valued} } UNION { ${subject} sbim:hasType/${valued} FILTER NOT EXISTS { ${subject} ${has("")} } }`;
  };
  return { key: `${set}.${name}`, name: `${set}.${name}`, kind, unit, needsSets: true, pattern };
}

export async function fieldsOf(key: [className: string, Source[]], signal: AbortSignal): Promise<Field[]> {
  const stored = await storedFields(key, signal);
  const byName = [
    ...groupBy(
      stored.filter(({ set }) => set !== null),
      ({ name }) => name,
    ),
  ];
  const properties = byName.flatMap(([name, own]) => [
    property(name, own),
    ...(own.length > 1 ? own.map(propertyInSet) : []),
  ]);
  return [...GENERAL, ...stored.filter(({ set }) => set === null).map(attribute), ...properties];
}

export function profileFor(fields: Pick<Field, "needsSets">[]): string {
  return fields.some(({ needsSets }) => needsSets) ? "simplebim-psets" : "simplebim";
}
