// Completion, from what the models in use really hold in the chosen profile.

import type { Completion, CompletionSource } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { request } from "../server/api";
import { select } from "../server/sparql";
import { compact, PREFIXES } from "../server/terms";
import { toastUntilDismissed } from "../store/messages";
import { scope } from "../store/scope";
import { reason } from "../text";
import { KEYWORDS } from "./language";

const CLASSES = "SELECT DISTINCT ?class { { SELECT DISTINCT ?used { [] a ?used } } ?used rdfs:subClassOf* ?class }";
const PROPERTIES = "SELECT DISTINCT ?property { [] ?property [] }";

const FIXED: Completion[] = [
  ...KEYWORDS.map((label) => ({ label, type: "keyword" })),
  ...["ifc", ...Object.keys(PREFIXES)].map((prefix) => ({ label: `${prefix}:`, type: "namespace", detail: "prefix" })),
  // These are answered when they are named, but no list of triples shows them.
  { label: "rdfs:subClassOf", type: "property", detail: "property" },
  { label: "sbim:isA", type: "property", detail: "property" },
  { label: "geo:wktLiteral", type: "class", detail: "datatype" },
];

async function vocabulary(profile: string, graphs: string[]): Promise<Completion[]> {
  const terms = async (query: string) =>
    (await select({ query, profile, graphs })).flatMap(([term]) => (term?.kind === "iri" ? term.value : []));
  const functions = async () => {
    const description = await (await request("sparql?format=nt")).text();
    return [...description.matchAll(/#extensionFunction> <([^>]+)>/g)].map(([, iri]) => iri!);
  };
  const options = async (iris: Promise<string[]>, type: string) =>
    (await iris).map((iri) => ({ label: compact(iri), type, detail: type }));
  const lists = [
    options(terms(CLASSES), "class"),
    options(terms(PROPERTIES), "property"),
    options(functions(), "function"),
  ];
  return (await Promise.all(lists)).flat();
}

export function completions(profile: () => string): CompletionSource[] {
  const vocabularies = new Map<string, Promise<Completion[]>>();

  const source =
    (options: (word: string, text: string) => Completion[] | Promise<Completion[]>): CompletionSource =>
    async (context) => {
      const word = context.matchBefore(/[?$]?[\w:%-]*/);
      const token = syntaxTree(context.state).resolveInner(context.pos, -1).name;
      // After "a" comes a space, and a list would be in the way.
      if (!word || ["comment", "string"].includes(token) || (!context.explicit && /^(a|[\d-]*)$/.test(word.text)))
        return null;
      return { from: word.from, options: await options(word.text, context.state.doc.toString()) };
    };

  const fromText = source((word, text) => {
    if (!/^[?$]/.test(word)) return FIXED;
    const variables = new Set(text.match(/[?$]\w+/g));
    return [...variables].filter((label) => label !== word).map((label) => ({ label, type: "variable" }));
  });

  const fromModels = source(async (word) => {
    if (/^[?$]/.test(word)) return [];
    const key = JSON.stringify([profile(), scope.value]);
    const failed = (error: unknown) => (
      toastUntilDismissed(`The models' terms cannot be completed: ${reason(error)}`),
      []
    );
    if (!vocabularies.has(key)) vocabularies.set(key, vocabulary(profile(), scope.value.graphs).catch(failed));
    const options = await vocabularies.get(key)!;
    if (!word.startsWith("ifc:")) return options;
    return options.map((option) => ({ ...option, label: option.label.replace(/^ifc\w+:/, "ifc:") }));
  });

  return [fromText, fromModels];
}
