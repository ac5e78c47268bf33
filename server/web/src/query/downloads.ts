// The Download menu of an answer.

import { download, modelPath } from "../api";
import type { Catalogue, Model } from "../catalogue";
import { button, h } from "../dom";
import { type Answer, post, type Question } from "../sparql";

/** A label, the server's name for the format, and the file's extension. */
const FOR_SOLUTIONS = [
  ["CSV for a spreadsheet", "spreadsheet", "csv"],
  ["CSV", "csv", "csv"],
  ["TSV", "tsv", "tsv"],
  ["JSON", "json", "json"],
  ["XML", "xml", "xml"],
] as const;
const FOR_TRIPLES = [
  ["Turtle", "ttl", "ttl"],
  ["N-Triples", "nt", "nt"],
  ["JSON-LD", "jsonld", "jsonld"],
] as const;

function extract(model: Model, iris: string[]): Promise<void> {
  // Relative IRIs keep a large selection within the server's limit on a query's size.
  const values = iris.map((iri) => `<${iri.slice(model.iri.length + 1)}>`).join(" ");
  return download(`${modelPath(model.name)}/extract`, `${model.name}-selection.ifc`, {
    method: "POST",
    headers: { "Content-Type": "application/sparql-query" },
    body: `BASE <${model.iri}/> SELECT ?x { VALUES ?x { ${values} } }`,
  });
}

export function downloads(question: Question, answer: Answer, resources: Iterable<string>, catalogue: Catalogue) {
  const byModel = new Map<Model, string[]>();
  for (const iri of resources) {
    const model = catalogue.owner(iri);
    if (model && !byModel.get(model)?.push(iri)) byModel.set(model, [iri]);
  }
  const partialFiles = [...byModel].map(([model, iris]) => {
    const label = byModel.size > 1 ? `Download as IFC: ${model.name}` : "Download as IFC";
    return button(answer.isTruncated ? `${label} (the rows shown)` : label, () => extract(model, iris));
  });
  const tables = (answer.form === "triples" ? FOR_TRIPLES : FOR_SOLUTIONS).map(([label, format, extension]) =>
    button(label, () => download("query", `results.${extension}`, post(question, { format }))),
  );
  return [...partialFiles, partialFiles.length > 0 && h("hr"), ...tables];
}
