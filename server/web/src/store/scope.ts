// Which tab is open, and which models and revisions it is about.

import { computed } from "@preact/signals";
import { localName } from "../server/terms";
import { type Model, models, named, project, runs } from "./holdings";
import { kept } from "./kept";

export const TABS = {
  project: "Project",
  models: "Models",
  browse: "Browse",
  query: "Ask",
  checks: "Clashes",
  design: "Design",
  requirements: "Requirements",
  changes: "Changes",
  topics: "Topics",
  takeoff: "Take-off",
  plans: "Plans",
  holes: "Holes",
  edit: "Edit",
};
export type Tab = keyof typeof TABS;
export const tab = kept<Tab | undefined>("sessionStorage", "tab", undefined);

/** The project's, or else all. */
export const offered = computed(() => models.value.filter(({ name }) => project.value?.models.includes(name) ?? true));

/** The names of those that are not in use. So a model that someone else uploads is. */
const unused = kept<string[]>("localStorage", "unused-models", []);

export const inUse = computed(() => {
  const used = offered.value.filter(({ name }) => !unused.value.includes(name));
  return used.length > 0 ? used : offered.value;
});

export function useOnly(names: string[]): void {
  unused.value = models.value.map(({ name }) => name).filter((name) => !names.includes(name));
}

export function setUse(name: string, isUsed: boolean): void {
  unused.value = [...unused.value.filter((other) => other !== name), ...(isUsed ? [] : [name])];
}

/** One revision of a model. */
export interface Source {
  /** As routes take it: `heating`, or `heating@1` for one that has been replaced. */
  name: string;
  /** That of a replaced one also ends in its number, since its instances' numbers mean other products in the newest. */
  iri: string;
  /** Differs between one upload or placing and the next. */
  version: string;
}

export function sourceOf({ name, iri, entityTag, placing }: Model): Source {
  return { name, iri, version: JSON.stringify([entityTag, placing]) };
}

export function revisionOf(model: { name: string; iri: string }, number: number | null | undefined): Source {
  const newest = named(model.name);
  if (newest && (number ?? newest.revision) === newest.revision) return sourceOf(newest);
  return { name: `${model.name}@${number}`, iri: `${model.iri}@${number}`, version: `${model.iri}@${number}` };
}

/** The IRI that the server gave for a resource of that revision, as the page has it. */
export function inRevision(iri: string, source: Source): string {
  return source.iri + iri.slice(iri.lastIndexOf("/"));
}

/** The name of the model or the revision that has the resource. */
export function sourceNameOf(iri: string): string | undefined {
  const source = iri.slice(0, iri.lastIndexOf("/"));
  const model = models.value.find((it) => [source, source.replace(/@\d+$/, "")].includes(it.iri));
  return model && model.name + source.slice(model.iri.length);
}

export function shortName(iri: string): string {
  const model = sourceNameOf(iri);
  const isPlain = inUse.value.length === 1 && inUse.value[0]?.name === model;
  return isPlain ? localName(iri) : `${model}/${localName(iri)}`;
}

/** What every answer about the models in use depends on. */
export interface Scope {
  sources: Source[];
  /** The default graphs of a query, unless it is to see all the server's. */
  graphs: string[];
}

const scopeText = computed(() => {
  const graphs = inUse.value.length < models.value.length ? inUse.value.map(({ iri }) => iri) : [];
  return JSON.stringify({ sources: inUse.value.map(sourceOf), graphs });
});
/** It stays the same object while only the models' summaries change. */
export const scope = computed(() => JSON.parse(scopeText.value) as Scope);

export function ofSources(sources: Source[], more: Record<string, string> = {}): URLSearchParams {
  return new URLSearchParams([...sources.map(({ name }) => ["model", name]), ...Object.entries(more)]);
}

/** The project's models that have been delivered again, each with the revision before. The latest delivery comes first. */
export const revised = computed(() => {
  const pairs = offered.value.flatMap((model) => {
    const checked = runs.value.map(({ models }) => models.find(({ name }) => name === model.name)?.revision);
    const last = checked.findLastIndex((number) => number !== undefined && number < model.revision);
    return last < 0 ? [] : { old: revisionOf(model, checked[last]), new: sourceOf(model), last };
  });
  return pairs.sort((a, b) => b.last - a.last);
});

/** The pairs whose names say so, such as `x_old` and `x_new`. */
export function oldAndNew(models: Model[]): { old: string; new: string }[] {
  return models.flatMap(({ name: old }) => {
    const sought = old.toLowerCase().replace(/(?<![a-z])old(?![a-z])/, "new");
    const revised = models.find(({ name }) => name !== old && name.toLowerCase() === sought);
    return revised ? { old, new: revised.name } : [];
  });
}

/** Of the models in use, those whose later revision is in use too. The two would clash everywhere. */
export const superseded = computed(() => oldAndNew(inUse.value).map(({ old }) => old));

/** Which two models are compared, outside a project. */
export const compared = kept("sessionStorage", "compared", { old: "", new: "" });
