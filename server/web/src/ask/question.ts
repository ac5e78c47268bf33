// A question as the form holds it, and the query that asks it.

import { quoted } from "../server/sparql";
import { numberOf } from "../text";
import { type Field, labelOf, ofClass, profileFor } from "./fields";

export const TESTS = {
  text: ["is", "is not", "contains", "is given", "is missing"],
  number: [">", "<", "=", "is given", "is missing"],
  truth: ["is true", "is false", "is given", "is missing"],
};

export const RELATIONS: Record<string, (a: string, b: string, metres: number) => string> = {
  touch: (a, b) => `spatial:touches(${a}, ${b})`,
  "run into": (a, b) => `spatial:depth(${a}, ${b}) > 0.001`,
  "pass through": (a, b) => `spatial:pierces(${a}, ${b})`,
  "lie within": (a, b) => `spatial:within(${a}, ${b})`,
  contain: (a, b) => `spatial:within(${b}, ${a})`,
  "lie above": (a, b) => `spatial:above(${a}, ${b})`,
  "lie below": (a, b) => `spatial:below(${a}, ${b})`,
  "lie near": (a, b, metres) => `spatial:distance(${a}, ${b}) <= ${metres}`,
};

/** The heading of the column that counts what a sum lacks. */
export const LEFT_OUT = "Not in that total";

/** Numbers that differ by no larger a share are one number, rounded in two ways. */
const ROUNDING = 0.001;

/** Fields are named by their keys. */
export interface Condition {
  field: string;
  test: string;
  value: string;
}

export interface ProductSet {
  className: string;
  conditions: Condition[];
}

export interface Question {
  subject: ProductSet;
  relation?: { name: string; isDenied: boolean; metres: string; other: ProductSet };
  show: "list" | "pairs" | "totals";
  /** Of the list or, for totals, what they are grouped by. */
  columns: string[];
  sums: string[];
}

export interface Written {
  query: string;
  profile: string;
  /** What a reader calls each variable. */
  headings?: Record<string, string>;
}

export function needsValue(test: string): boolean {
  return !/given|missing|true|false/.test(test);
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function comparison(field: Field, { test, value }: Condition, variable: string): string {
  if (test === "is true" || test === "is false") return `${variable} = ${test === "is true"}`;
  if (!needsValue(test)) return `STR(${variable}) != ""`;
  if (field.kind === "text") {
    const [text, sought] = [`LCASE(STR(${variable}))`, quoted(value.trim().toLowerCase())];
    return test === "contains" ? `CONTAINS(${text}, ${sought})` : `${text} = ${sought}`;
  }
  const number = numberOf(value, field.name, field.unit ?? "");
  // Lengths that a person calls equal seldom are so to the last digit.
  return test === "=" ? `ABS(${variable} - ${number}) < 0.0005`.replace("- -", "+ ") : `${variable} ${test} ${number}`;
}

class Writer {
  readonly used: Field[] = [];
  readonly headings: Record<string, string> = { element: "Element", other: "Other", count: "Count", whole: "" };

  /** `fields` has those of each class in the question. */
  constructor(private readonly fields: Map<string, Field[]>) {}

  field(className: string, key: string): Field {
    const field = this.fields.get(className)?.find((it) => it.key === key);
    if (!field) throw new Error(`No ${className} has ${key.replace(/^:/, "")}: remove it from the question.`);
    this.used.push(field);
    return field;
  }

  /** One that no other has, named after the words. */
  variable(words: string, heading = words): string {
    const stem =
      words
        .toLowerCase()
        .replace(/[^\p{L}\d]+(.?)/gu, (_, next: string) => next.toUpperCase())
        .replace(/[ªµº]/g, "") || "value";
    let name = stem;
    for (let number = 2; Object.hasOwn(this.headings, name); number++) name = `${stem}${number}`;
    this.headings[name] = heading;
    return `?${name}`;
  }

  pattern({ className, conditions }: ProductSet, subject: string): string[] {
    const filters = conditions.map((condition) => {
      const field = this.field(className, condition.field);
      if (!TESTS[field.kind].includes(condition.test)) throw new Error(`Choose a test for ${field.name}.`);
      const [value, isDenied] = [
        this.variable(`${field.name} value`),
        ["is not", "is missing"].includes(condition.test),
      ];
      return `FILTER ${isDenied ? "NOT EXISTS" : "EXISTS"} { ${field.pattern(subject, value)} FILTER (${comparison(field, condition, value)}) }`;
    });
    const withoutOpenings = className === "Element" ? [`FILTER NOT EXISTS { ${subject} a sbim:OpeningElement }`] : [];
    return [ofClass(subject, className), ...withoutOpenings, ...filters];
  }

  /** What the question asks for, as that variable. */
  found({ subject, relation }: Question, variable: string, showsOther: boolean): string[] {
    const pattern = this.pattern(subject, variable);
    if (!relation) return pattern;
    const metres = relation.name === "lie near" ? numberOf(relation.metres, "the distance", "m") : 0;
    const other = showsOther ? "?other" : this.variable("near");
    const related = [
      ...this.pattern(relation.other, other),
      `FILTER (${RELATIONS[relation.name]!(variable, other, metres)} && ${variable} != ${other})`,
    ];
    if (showsOther) return [...pattern, ...related];
    return [...pattern, `FILTER ${relation.isDenied ? "NOT EXISTS" : "EXISTS"} {`, ...indent(related), "}"];
  }
}

/** Throws if the question is not complete. */
export function write(question: Question, fieldsByClass: Map<string, Field[]>): Written {
  const { subject, relation, show } = question;
  const writer = new Writer(fieldsByClass);
  const [columns = [], sums = []] = [question.columns, show === "totals" ? question.sums : []].map((keys) =>
    keys.map((key) => writer.field(subject.className, key)),
  );
  const names = new Map(
    [...new Set([...columns, ...sums])].map((field) => [field, writer.variable(field.name, labelOf(field))]),
  );
  const showsOther = show === "pairs" && Boolean(relation) && !relation?.isDenied;
  const pattern = writer.found(question, "?element", showsOther);
  if (sums.some(({ isMeasured }) => isMeasured)) {
    const whole = ["?whole sbim:aggregates+ ?element .", ...writer.found(question, "?whole", false)];
    pattern.push(
      "# A whole is measured with its parts, which must not count again.",
      "FILTER NOT EXISTS {",
      ...indent(whole),
      "}",
    );
  }

  // An element with several values, such as a wall's materials, must still be one row, or it would be added up twice.
  const selected = [...names].map(([field, name]) => {
    const each = writer.variable(`${field.name} each`);
    pattern.push(`OPTIONAL { ${field.pattern("?element", each)} }`);
    const all = `GROUP_CONCAT(DISTINCT STR(${each}); separator=" + ")`;
    if (field.kind !== "number") return `(${all} AS ${name})`;
    const one = field.isMeasured && !sums.includes(field) ? `ROUND(MAX(${each}) * 1000) / 1000` : `MAX(${each})`;
    return `(IF(MAX(${each}) - MIN(${each}) <= ${ROUNDING} * ABS(MAX(${each})), ${one}, ${all}) AS ${name})`;
  });
  const keys = showsOther ? "?element ?other" : "?element";
  const list = [`SELECT ${keys}`, ...indent(selected), "{", ...indent(pattern), "}", `GROUP BY ${keys}`];
  const groups = columns.map((field) => names.get(field)!).join(" ");
  const totals = sums.flatMap((field) => [
    `(ROUND(SUM(COALESCE(${names.get(field)} + 0, 0)) * 1000) / 1000 AS ${writer.variable(`total ${field.name}`, `Total ${labelOf(field)}`)})`,
    `(SUM(COALESCE(IF(isNumeric(${names.get(field)}), 0, 1), 1)) AS ${writer.variable(`without ${field.name}`, LEFT_OUT)})`,
  ]);
  const grouping = groups ? [`GROUP BY ${groups}`, `ORDER BY ${groups}`] : [];
  const lines =
    show === "totals"
      ? [`SELECT ${groups} (COUNT(*) AS ?count)`, ...indent(totals), "{", ...indent(list), "}", ...grouping]
      : [...list, `ORDER BY ${groups} ${keys}`];
  return { query: lines.join("\n"), profile: profileFor(writer.used), headings: writer.headings };
}
