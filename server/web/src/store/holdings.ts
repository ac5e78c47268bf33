// What the server holds. This is the page's only copy of it, and it follows others' changes.

import { batch, computed, type Signal, signal } from "@preact/signals";
import { getJson, projectPath, UNREACHABLE } from "../server/api";
import type { CheckDefinition, Decisions, Listed, Project, Projects, Runs, Topics } from "../server/schemas";
import { authorization } from "../server/token";
import { kept } from "./kept";
import { attempt } from "./messages";

export type Model = Listed & { state: "ready" };

const POLL_MS = 1500;

export const isListed = signal(false);
/** Why the page may be out of date. */
export const outage = signal<unknown>();
const listed = signal<Listed[]>([]);
export const models = computed(() => listed.value.filter((model): model is Model => model.state === "ready"));
export const checks = signal<CheckDefinition[]>([]);
export const projects = signal<Project[]>([]);

/** Empty for none. Until the user has chosen, it is the server's first. */
const chosenProject = kept<string | null>("localStorage", "project", null);
const projectName = signal("");
export const project = computed(() => projects.value.find(({ name }) => name === projectName.value));
export const runs = signal<Runs["runs"]>([]);
export const decisions = signal<Decisions["decisions"]>([]);
export const topics = signal<Topics["topics"]>([]);

export function named(name: string): Model | undefined {
  return models.value.find((model) => model.name === name);
}

/** The model whose newest revision has that resource. */
export function owner(iri: string): Model | undefined {
  const model = iri.slice(0, iri.lastIndexOf("/"));
  return models.value.find((known) => known.iri === model);
}

/** Keeps the old object if nothing differs, so that nothing is drawn again. */
function update<Value>(state: Signal<Value>, value: Value): void {
  if (JSON.stringify(value) !== JSON.stringify(state.peek())) state.value = value;
}

async function read(): Promise<void> {
  const [all, known] = await Promise.all([getJson<Listed[]>("models"), getJson<Projects>("projects")]);
  // A faulty rule in the server's folder must not keep the page from opening.
  if (!isListed.peek())
    await attempt("The checks cannot be listed", async () => (checks.value = await getJson("checks")));
  const name = known.projects.find((it) => it.name === (chosenProject.peek() ?? it.name))?.name;
  const part = <Part>(path: string) => (name ? getJson<Part>(`${projectPath(name)}/${path}`) : undefined);
  const history = await Promise.all([part<Runs>("runs"), part<Decisions>("decisions"), part<Topics>("topics")]);
  batch(() => {
    update(listed, all);
    update(projects, known.projects);
    update(runs, history[0]?.runs ?? []);
    update(decisions, history[1]?.decisions ?? []);
    update(topics, history[2]?.topics ?? []);
    [projectName.value, isListed.value, outage.value] = [name ?? "", true, undefined];
  });
}

let reading = Promise.resolve();

/** One at a time, so that an older answer never replaces a newer one. */
export function refresh(): Promise<void> {
  return (reading = reading.then(read).catch((error: unknown) => void (outage.value = error)));
}

export function chooseProject(name: string): Promise<void> {
  chosenProject.value = name;
  return refresh();
}

/** Goes on for as long as the page is open. It never asks for a token, since the user did nothing. */
export async function follow(): Promise<never> {
  let known = "";
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (document.hidden || !isListed.value) continue;
    const answer = await fetch("stamp", { headers: authorization() }).catch(() => undefined);
    const stamp = answer?.ok ? await answer.text().catch(() => "") : "";
    const isBusy = listed.value.some((it) => it.state === "loading" || it.geometry.state === "meshing");
    if (!stamp) outage.value ??= answer?.status === 401 ? "The server no longer takes the token." : UNREACHABLE;
    else if (stamp !== known || isBusy || outage.value) await refresh();
    known = stamp;
  }
}
