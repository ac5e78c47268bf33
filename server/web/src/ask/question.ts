// A question as the form holds it, and the query that asks it.

import { quoted } from "../sparql";
import { type Field, ofClass } from "./fields";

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

export interface Condition {
  field: Field;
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
  /** Of the list or, for totals, what they are grouped by. */
  columns: Field[];
  /** Without these, the products are listed. */
  totals?: Field[];
}

export function needsValue(test: string): boolean {
  return !/given|missing|true|false/.test(test);
}

/** A comma may stand for the point. */
function numberOf(text: string, what: string): number {
  const number = Number(text.replace(",", "."));
  if (text.trim() === "" || !Number.isFinite(number)) throw new Error(`Give a number for ${what}.`);
  return number;
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** Gives each stem a variable that no other has. */
class Variables {
  private readonly taken = new Set(["element", "other", "part", "count"]);

  fresh(stem: string): string {
    let name = stem;
    for (let number = 2; this.taken.has(name); number++) name = `${stem}${number}`;
    this.taken.add(name);
    return `?${name}`;
  }
}

function comparison({ field, test, value }: Condition, variable: string): string {
  if (test === "is true" || test === "is false") return `${variable} = ${test === "is true"}`;
  if (!needsValue(test)) return `STR(${variable}) != ""`;
  if (field.kind === "text") {
    const [text, sought] = [`LCASE(STR(${variable}))`, quoted(value.trim().toLowerCase())];
    return test === "contains" ? `CONTAINS(${text}, ${sought})` : `${text} = ${sought}`;
  }
  const number = numberOf(value, field.label);
  // Lengths that a person calls equal seldom are so to the last digit.
  return test === "=" ? `ABS(${variable} - ${number}) < 0.0005`.replace("- -", "+ ") : `${variable} ${test} ${number}`;
}

function patternOf({ className, conditions }: ProductSet, subject: string, variables: Variables): string[] {
  const filters = conditions.map((condition) => {
    const { field, test } = condition;
    const isDenied = test === "is not" || test === "is missing";
    if (field.expression) {
      const holds = comparison(condition, field.expression(subject));
      return isDenied ? `FILTER (!COALESCE(${holds}, false))` : `FILTER (${holds})`;
    }
    const value = variables.fresh(`${field.name}Value`);
    return `FILTER ${isDenied ? "NOT EXISTS" : "EXISTS"} { ${field.pattern(subject, value)} FILTER (${comparison(condition, value)}) }`;
  });
  const withoutOpenings =
    className === "sbim:Element" ? [`FILTER NOT EXISTS { ${subject} a sbim:OpeningElement }`] : [];
  return [ofClass(subject, className), ...withoutOpenings, ...filters];
}

/** Throws if a number is missing. */
export function write({ subject, relation, columns, totals }: Question): string {
  const variables = new Variables();
  const fields = [...new Set([...columns, ...(totals ?? [])])];
  const names = new Map(fields.map((field) => [field, variables.fresh(field.name)]));
  const pattern = patternOf(subject, "?element", variables);
  const showsOther = relation && !relation.isDenied && !totals;
  if (relation) {
    const metres = relation.name === "lie near" ? numberOf(relation.metres, "the distance") : 0;
    const test = RELATIONS[relation.name]!("?element", "?other", metres);
    const related = [...patternOf(relation.other, "?other", variables), `FILTER (${test} && ?element != ?other)`];
    pattern.push(
      ...(showsOther ? related : [`FILTER ${relation.isDenied ? "NOT EXISTS" : "EXISTS"} {`, ...indent(related), "}"]),
    );
  }
  if (totals?.some(({ expression }) => expression)) {
    pattern.push(
      "# An assembly is measured by its parts.",
      `FILTER NOT EXISTS { ?element sbim:aggregates ?part . ${ofClass("?part", subject.className)} FILTER spatial:isDerived(?element) }`,
    );
  }

  // An element with several values, such as a wall's materials, must still be one row, or it would be added up twice.
  const selected = fields.map((field) => {
    const name = names.get(field)!;
    const isRounded = field.kind === "number" && !totals?.includes(field);
    if (field.expression)
      return `(${isRounded ? `ROUND(${field.expression("?element")} * 1000) / 1000` : field.expression("?element")} AS ${name})`;
    const each = variables.fresh(`${field.name}Each`);
    pattern.push(`OPTIONAL { ${field.pattern("?element", each)} }`);
    const all = `GROUP_CONCAT(DISTINCT STR(${each}); separator=" + ")`;
    return `(${field.kind === "number" ? `IF(MIN(${each}) = MAX(${each}), MIN(${each}), ${all})` : all} AS ${name})`;
  });
  const keys = showsOther ? "?element ?other" : "?element";
  const list = [`SELECT ${keys}`, ...indent(selected), "{", ...indent(pattern), "}", `GROUP BY ${keys}`];
  const groups = columns.map((field) => names.get(field)!).join(" ");
  if (!totals) return [...list, `ORDER BY ${groups} ${keys}`].join("\n");

  const sums = totals.flatMap((field) => {
    const [name, stem] = [names.get(field)!, field.name.charAt(0).toUpperCase() + field.name.slice(1)];
    return [
      `(ROUND(SUM(COALESCE(${name} + 0, 0)) * 1000) / 1000 AS ${variables.fresh(`total${stem}`)})`,
      `(SUM(COALESCE(IF(isNumeric(${name}), 0, 1), 1)) AS ${variables.fresh(`without${stem}`)})`,
    ];
  });
  const grouping = groups ? [`GROUP BY ${groups}`, `ORDER BY ${groups}`] : [];
  return [`SELECT ${groups} (COUNT(*) AS ?count)`, ...indent(sums), "{", ...indent(list), "}", ...grouping].join("\n");
}
