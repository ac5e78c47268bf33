// The Download menu of an answer.

import type { VNode } from "preact";
import { download, modelPath, saveFile } from "../server/api";
import { type Answer, post, termsOf } from "../server/sparql";
import { type Model, owner } from "../store/holdings";
import { learnNames, nameOf, short } from "../store/names";
import { csv, groupBy } from "../text";
import type { Asked } from "./asking";

/** A label, and the server's name for the format, which is also the file's extension. */
const FOR_SOLUTIONS = { CSV: "csv", TSV: "tsv", JSON: "json", XML: "xml" };
const FOR_TRIPLES = { Turtle: "ttl", "N-Triples": "nt", "JSON-LD": "jsonld" };

function extract(model: Model, iris: string[]): Promise<void> {
  // Relative IRIs keep a large selection within the server's limit on a query's size.
  const values = iris.map((iri) => `<${iri.slice(model.iri.length + 1)}>`).join(" ");
  return download(`${modelPath(model.name)}/extract`, `${model.name}-selection.ifc`, {
    method: "POST",
    headers: { "Content-Type": "application/sparql-query" },
    body: `BASE <${model.iri}/> SELECT ?x { VALUES ?x { ${values} } }`,
  });
}

/** The table as it is shown, with its headings and with names in place of IRIs. */
async function saveTable({ columns, lines }: Answer, { headings }: Asked, iris: string[]): Promise<void> {
  await learnNames(iris);
  const cells = (line: string) =>
    termsOf(line).map(({ kind, value }) => {
      if (kind === "iri") return nameOf(value) || short(value);
      return kind === "number" && Number.isFinite(Number(value)) ? Number(value) : value;
    });
  saveFile("results.csv", new Blob([csv([columns.map((name) => headings?.[name] ?? name), ...lines.map(cells)])]));
}

export function AnswerDownloads({
  asked,
  found,
  resources,
}: {
  asked: Asked;
  found: Answer;
  resources: Set<string>[];
}): VNode {
  const iris = [...new Set(resources.flatMap((column) => [...column]))];
  const byModel = [...groupBy(iris.filter(owner), (iri) => owner(iri)!)];
  const part = found.isTruncated ? " (the rows shown)" : "";
  return (
    <>
      {byModel.map(([model, own]) => (
        <button onClick={() => extract(model, own)}>
          Download as IFC{byModel.length > 1 && `: ${model.name}`}
          {part}
        </button>
      ))}
      <button onClick={() => saveTable(found, asked, iris)}>CSV for a spreadsheet{part}</button>
      <hr />
      {Object.entries(found.form === "triples" ? FOR_TRIPLES : FOR_SOLUTIONS).map(([label, format]) => (
        <button onClick={() => download("query", `results.${format}`, post(asked, { format }))}>{label}</button>
      ))}
    </>
  );
}
