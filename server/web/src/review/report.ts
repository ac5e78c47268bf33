// The report that a tab shows: a project's run with the decisions since, or else a check of the models in use.

import { computed, signal } from "@preact/signals";
import { useMemo } from "preact/hooks";
import { getJson, type Options, projectPath, runJob } from "../server/api";
import type { Decision, Finding, Report } from "../server/schemas";
import { checks, decisions, named, project, runs } from "../store/holdings";
import { type Loading, Remote } from "../store/remote";
import { baseline, filesOf, isChosen, type Rules, rules, shownRun } from "../store/rules";
import { compared, inRevision, ofSources, revisionOf, scope, type Source, superseded } from "../store/scope";
import { groupBy, joined } from "../text";

/** Each has a tab. */
export type Part = "checks" | "design" | "requirements";
export const ROLES = ["element", "container", "other", "proposal"] as const;
export type Role = (typeof ROLES)[number];

export interface Shown {
  /** Its IRIs are those of the revisions that it checked, and its findings have their present statuses. */
  report: Report;
  sources: Source[];
  /** Where it is had in other formats. */
  path: string;
  options?: Options;
}

const design = computed(() => checks.value.filter(({ family }) => family === "design").map(({ name }) => name));

export function partOf(check: string): Part {
  if (check === "ids" || check === "shacl") return "requirements";
  return design.value.includes(check) ? "design" : "checks";
}

export function isPresent({ status }: Finding): boolean {
  return status !== "resolved" && status !== "missing";
}

export function isOpen(finding: Finding): boolean {
  return isPresent(finding) && finding.status !== "accepted";
}

type Described<Name extends string> = Partial<
  Record<`${Name}${"" | "Class" | "Name" | "Model" | "Storey"}`, string | null>
>;

/** `Beam "B 12"`. */
export function describe<Name extends string>(record: Described<NoInfer<Name>>, role: Name): string {
  const fact = (suffix: string) => (record as Record<string, string | null | undefined>)[role + suffix];
  return joined([fact("Class"), fact("Name") && `"${fact("Name")}"`], " ") || (fact("")?.split("/").at(-1) ?? "");
}

/** As the command line gives it. */
export function placeOf({ location }: Finding): string {
  return joined([location.storey, location.room && `room ${location.room}`, location.grid], ", ");
}

/** Counts the changes to what is accepted outside any project. */
export const looseDecisions = signal(0);

/** The parameters of a check outside a project, and the fields, names and texts of its files. */
type Request = [parameters: string, files: [string, string, string][], ...state: unknown[]];

function requestOf(part: Part, rules: Rules): Request {
  const sources = scope.value.sources.filter(({ name }) => !superseded.value.includes(name));
  const earlier = part === "checks" ? baseline.value : undefined;
  const parameters = ofSources(sources);
  if (part === "requirements") {
    const files = (["ids", "shapes"] as const).flatMap((kind) =>
      filesOf(kind, rules).map((file): [string, string, string] => [kind, ...file]),
    );
    return [parameters.toString(), files, sources, looseDecisions.value];
  }
  const own = checks.value.filter(({ name }) => partOf(name) === part);
  const chosen = own.filter((check) => isChosen(check, rules));
  const names = (chosen.length > 0 || part === "checks" ? chosen : own).map(({ name }) => name);
  parameters.set("only", names.join());
  // Under another choice than the baseline's, findings would be new or resolved that have not changed.
  parameters.set("between", String(part === "checks" && sources.length > 1 && (earlier ?? rules).between));
  for (const [key, value] of Object.entries(rules.set))
    if (names.includes(key.split(".")[0]!)) parameters.append("set", `${key}=${String(value)}`);
  const files: Request[1] = rules.matrix ? [["matrix", "matrix.toml", rules.matrix]] : [];
  if (earlier) files.push(["baseline", earlier.name, earlier.text]);
  // By the revision that the baseline knows, the server follows products whose GlobalIds have changed.
  const { old, new: revised } = compared.value;
  const isInUse = (name: string) => sources.some((source) => source.name === name);
  if (earlier?.models.includes(old) && named(old) && isInUse(revised) && !isInUse(old)) parameters.set("earlier", old);
  return [parameters.toString(), files, sources, looseDecisions.value];
}

function optionsOf(files: Request[1]): Options {
  const body = new FormData();
  for (const [field, name, text] of files) body.append(field, new File([text], name));
  return files.length > 0 ? { method: "POST", body } : {};
}

function looseReport(): Remote<Request, Report> {
  return new Remote(([parameters, files]: Request, signal, onStage) => {
    if (new URLSearchParams(parameters).get("only") === "") throw new Error("No check is chosen in the settings.");
    return runJob<Report>(`report?${parameters}&format=json`, { ...optionsOf(files), signal }, onStage);
  });
}

const loose = { checks: looseReport(), design: looseReport(), requirements: looseReport() };
const stored = new Remote(([path]: string[], signal) => getJson<Report>(path!, signal));

function asShown(report: Report, sources: Source[], since: Decision[]): Report {
  const byModel = new Map(report.models.map(({ iri }, index) => [iri, sources[index]!]));
  const areAllNewest = report.models.every(({ iri }, index) => iri === sources[index]!.iri);
  const moved = <Entry extends Partial<Record<Role, string | null>>>(entry: Entry) => {
    if (areAllNewest) return entry;
    const copy: Partial<Record<Role, string | null>> = { ...entry };
    for (const role of ROLES) {
      const [iri, source] = [entry[role], byModel.get(entry[role]?.replace(/\/[^/]*$/, "") ?? "")];
      if (iri && source) copy[role] = inRevision(iri, source);
    }
    return copy as Entry;
  };
  const byFinding = groupBy(since, ({ finding }) => finding);
  const decided = (finding: Finding): Finding => {
    const own = byFinding.get(finding.id);
    if (!own || !isPresent(finding)) return finding;
    const comments = [
      ...(finding.comments ?? []),
      ...own.map(({ comment: text, author, date }) => ({ text, author, date })),
    ];
    const reopened = finding.status === "accepted" ? "active" : finding.status;
    return { ...finding, comments, status: own.at(-1)!.status === "accepted" ? "accepted" : reopened };
  };
  const { findings, unchecked, exempted } = report;
  return {
    ...report,
    findings: findings.map(moved).map(decided),
    unchecked: unchecked.map(moved),
    exempted: exempted.map(moved),
  };
}

/** It loads nothing if `isWanted` is false, or if a project has no run yet. */
export function useReport(part: Part, isWanted = true): Loading<Shown> {
  const run = shownRun.value;
  const request = project.value || !isWanted ? undefined : requestOf(part, rules.value);
  const ofRun = project.value && run && `${projectPath(project.value.name)}/runs/${run.run}?`;
  const loading = request ? loose[part].of(request) : stored.of(ofRun ? [ofRun, run.made] : undefined);
  const report = loading.value;
  const sources = report?.models.map((model) => revisionOf(model, request ? undefined : model.revision)) ?? [];
  const isLast = run && run === runs.value.at(-1);
  const value = useMemo(() => {
    const since = isLast ? decisions.value.filter((it) => it.run === run.run || it.date > run.made) : [];
    const [path, options] = request ? [`report?${request[0]}`, optionsOf(request[1])] : [ofRun!];
    return report && { report: asShown(report, sources, since), sources, path: `${path}&topics=group`, options };
  }, [report, JSON.stringify(sources), decisions.value, isLast]);
  return { ...loading, value };
}
