// The rules by which models are checked, and a project's runs. Outside a project, the rules are this browser's.

import { computed, effect, signal } from "@preact/signals";
import { projectPath, request, runJob, sendJson } from "../server/api";
import type { CheckDefinition, Project, Report } from "../server/schemas";
import { chooseProject, checks, named, project, refresh, runs } from "./holdings";
import { kept } from "./kept";
import { announce, ask, attempt } from "./messages";
import { inUse, superseded } from "./scope";

export type Rules = Omit<Project, "name" | "models">;

const DEFAULTS: Rules = { between: true, only: [], skip: [], set: {}, matrix: null, ids: [], idsNames: [] };
const ownRules = kept("localStorage", "rules", DEFAULTS);
export const rules = computed<Rules>(() => project.value ?? ownRules.value);

/** An earlier report, which a check outside a project is compared with. */
export const baseline = signal<{ name: string; text: string; between: boolean; models: string[] }>();

/** The number of an earlier run that the user looks at. */
export const earlierRun = signal<number>();
export const shownRun = computed(() => runs.value.find(({ run }) => run === earlierRun.value) ?? runs.value.at(-1));
const projectName = computed(() => project.value?.name);
effect(() => void (projectName.value && (earlierRun.value = undefined)));

/** Whether the last run has checked the project's models as they are now. */
export const isRunCurrent = computed(() => {
  const [checked, names] = [runs.value.at(-1)?.models ?? [], project.value?.models ?? []];
  const isCurrent = (it: (typeof checked)[number]) =>
    names.includes(it.name) && named(it.name)?.revision === it.revision;
  return checked.length === names.length && checked.every(isCurrent);
});

export function isChosen({ name, family, enabled }: CheckDefinition, { only, skip }: Rules): boolean {
  const isIn = (list: string[]) => list.includes(name) || list.includes(family ?? name);
  return (only.length > 0 ? isIn(only) : enabled) && !isIn(skip);
}

/** The rules in which just these checks run. Exceptions that are skipped stay so. */
export function choosing(names: string[], { skip }: Rules): Partial<Rules> {
  const isDefault = checks.value.every(({ name, enabled }) => names.includes(name) === enabled);
  return { only: isDefault ? [] : names, skip: skip.filter((name) => name.includes("/")) };
}

export async function makeRun(): Promise<void> {
  const name = project.value?.name;
  if (!name) return;
  const cancel = new AbortController();
  const progress = (stage: string) => ({
    text: `Checking ${name}: ${stage}`,
    action: ["Cancel", () => cancel.abort(new Error("It was cancelled."))] as [string, () => void],
  });
  const tell = announce(progress("starting"));
  const options = { method: "POST", signal: cancel.signal };
  await attempt("No run was made", () =>
    runJob<Report>(`${projectPath(name)}/runs?`, options, (it) => tell(progress(it))),
  );
  earlierRun.value = undefined;
  await refresh();
  tell();
}

/** A project is changed as the server has it now, so that a colleague's change stays, and is then checked again. */
export async function changeRules(change: (present: Project) => Partial<Project>): Promise<void> {
  const name = project.value?.name;
  if (!name)
    return void (ownRules.value = { ...ownRules.value, ...change({ ...ownRules.value, name: "", models: [] }) });
  const isChanged = await attempt("The project stays as it was", async () => {
    const response = await request(projectPath(name));
    const present = (await response.json()) as Project;
    const condition = { "If-Match": response.headers.get("ETag") ?? "*" };
    await sendJson("PUT", projectPath(name), { ...present, ...change(present) }, condition);
  });
  await refresh();
  if (isChanged) await makeRun();
}

/** Of the models in use, with the present rules. False if none was made. */
export async function makeProject(detail = ""): Promise<boolean> {
  const models = inUse.value.map(({ name }) => name).filter((name) => !superseded.value.includes(name));
  const reply = await ask({
    title: "Make a project",
    detail: `${detail} It will check ${models.join(", ") || "no model: drop one first"}.`,
    actions: ["Make it"],
    field: { label: "Its name" },
  });
  if (!reply) return false;
  const settings = { ...rules.value, name: reply.value, models, between: rules.value.between && models.length > 1 };
  const put = () => sendJson("PUT", projectPath(reply.value), settings, { "If-None-Match": "*" });
  if (!(await attempt("The project was not made", put))) return false;
  await chooseProject(reply.value);
  await makeRun();
  return true;
}

/** Each with its name. */
export function filesOf(
  kind: "ids" | "shapes",
  { [kind]: texts = [], [`${kind}Names` as const]: names = [] }: Partial<Project>,
): [string, string][] {
  return texts.map((text, index) => [names[index] ?? `${kind} ${index + 1}`, text]);
}

export function withFiles(kind: "ids" | "shapes", files: [string, string][]): Partial<Project> {
  return { [kind]: files.map(([, text]) => text), [`${kind}Names`]: files.map(([name]) => name) };
}
