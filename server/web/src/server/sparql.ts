// Running a query. Rows stay as lines of text until they are looked at, which keeps a long answer cheap.

import { type Options, Problem, request, warningsOf } from "./api";
import { parseTerm, type Term } from "./terms";

/** Browsers cannot scroll through many more rows than this. */
export const MOST_ROWS = 500_000;
const MOST_CHARACTERS = 300_000_000;

export interface Question {
  query: string;
  profile: string;
  /** The IRIs of the models to ask, if not all. */
  graphs?: string[];
}

export interface Answer {
  form: "solutions" | "triples" | "boolean";
  columns: string[];
  /** Terms with tabs between them. */
  lines: string[];
  isTruncated: boolean;
  /** Why it may be empty, or not exact. */
  warnings: string;
}

export function post({ query, profile, graphs = [] }: Question, more: Record<string, string> = {}): Options {
  const body = new URLSearchParams({ query, profile, ...more });
  // The protocol's dataset would overrule the query's own, and hide the graphs that it names.
  if (!/\b(FROM|GRAPH)\s+[<?$\w]/i.test(withoutText(query)))
    for (const graph of graphs) body.append("default-graph-uri", graph);
  return { method: "POST", body };
}

/** The query with its comments and strings blanked and its IRIs emptied, for finding keywords. */
export function withoutText(query: string): string {
  const text = /<[^\s<>]*>|#.*|"""[^]*?"""|'''[^]*?'''|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'|[?$:]\w+/g;
  return query.replace(text, (found) => (found.startsWith("<") ? " <> " : found.startsWith("#") ? " " : " ?_ "));
}

async function readLines(response: Response, onLines?: (count: number) => void) {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  const lines: string[] = [];
  let [rest, characters] = ["", 0];
  for (;;) {
    const { done, value } = await reader.read().catch(() => {
      const cause = lines.at(-1)?.match(/^ERROR, (.*)/)?.[1];
      throw new Problem(
        cause ?? "The answer broke off: the query met one of the server's limits, or the server stopped.",
      );
    });
    if (done) return { lines, isTruncated: false };
    const fresh = (rest + value).split("\n");
    rest = fresh.pop() ?? "";
    for (const line of fresh) lines.push(line);
    characters += value.length;
    if (lines.length > MOST_ROWS + 1 || characters > MOST_CHARACTERS) {
      await reader.cancel();
      return { lines, isTruncated: true };
    }
    onLines?.(lines.length);
  }
}

export async function answer(
  question: Question,
  signal?: AbortSignal,
  onLines?: (count: number) => void,
): Promise<Answer> {
  const headers = { Accept: "text/tab-separated-values, application/n-triples" };
  const response = await request("query", { ...post(question), headers, signal });
  const { lines, isTruncated } = await readLines(response, onLines);
  const warnings = warningsOf(response);
  if (response.headers.get("Content-Type")?.startsWith("application/n-triples")) {
    const rows = lines.slice(0, MOST_ROWS).map((line) => line.replace(/^(\S+) (\S+) (.*) \.$/s, "$1\t$2\t$3"));
    const columns = ["subject", "predicate", "object"];
    return { form: "triples", warnings, columns, lines: rows, isTruncated: isTruncated || rows.length < lines.length };
  }
  const header = lines.shift() ?? "";
  if (header === "true" || header === "false")
    return { form: "boolean", warnings, columns: [], lines: [header], isTruncated };
  const columns = header ? header.split("\t").map((variable) => variable.slice(1)) : [];
  const rows = lines.slice(0, MOST_ROWS);
  return { form: "solutions", warnings, columns, lines: rows, isTruncated: isTruncated || rows.length < lines.length };
}

export function termsOf(line: string): Term[] {
  return line.split("\t").map(parseTerm);
}

/** The rows of one of the workbench's own queries. */
export async function select(
  question: Question,
  signal?: AbortSignal,
  onWarnings?: (text: string) => void,
): Promise<Term[][]> {
  const { lines, isTruncated, warnings } = await answer(question, signal);
  if (isTruncated) throw new Problem("The models in use have more than this page can hold. Use fewer of them.");
  if (warnings) onWarnings?.(warnings);
  return lines.map(termsOf);
}

/** The same in simpleBIM, with each term as its text. An unbound one is empty. */
export async function selectTexts(query: string, graphs: string[], signal?: AbortSignal): Promise<string[][]> {
  return (await select({ query, profile: "simplebim", graphs }, signal)).map((row) => row.map(({ value }) => value));
}

/** The text as a string in a query. */
export function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`;
}

/** Binds `name` to the name of the subject's class. In IFC2X3 that is the one that its type stands for, if it has one. */
export function ownClass(subject: string, name: string): string {
  return `${subject} a ${name}Stated .
  OPTIONAL {
    ${subject} sbim:hasType/a ${name}OfType ; sbim:isA ${name}Later .
    FILTER (CONCAT(STR(${name}Later), "Type") = STR(${name}OfType))
    FILTER NOT EXISTS { ${name}Stated rdfs:subClassOf* ${name}Later }
  }
  BIND (STRAFTER(STR(COALESCE(${name}Later, ${name}Stated)), STR(sbim:)) AS ${name})`;
}
