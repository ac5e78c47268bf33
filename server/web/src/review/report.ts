// A report as the server gives it, and what the tabs that show one share.

import { download, type Options, runJob } from "../api";
import type { Model } from "../catalogue";
import { busy, button, caution, type Child, dot, fill, h, muted } from "../dom";
import type { Point } from "../viewer/glb";

export type Role = "element" | "container" | "other" | "proposal";
type Roles<Name extends string> = Partial<
  Record<`${Name}${"" | "Class" | "Name" | "Model" | "Storey"}`, string | null>
>;

export interface Comment {
  text: string;
  author?: string | null;
}

export interface Finding extends Roles<Role> {
  id: string;
  group: string;
  check: string;
  severity: string;
  status: string | null;
  message: string;
  location: { storey: string | null; room?: string; grid?: string };
  depth?: number | null;
  crossing?: { width: number; height: number };
  point?: Point;
  box?: [Point, Point];
  intruder?: "element" | "other";
  approximate?: boolean;
  shapeReason?: string;
  /** In the report's specifications, whose names may repeat. */
  specificationIndex?: number | null;
  comments?: Comment[];
}

export interface Specification {
  name: string;
  status: "pass" | "fail";
  applicable: number;
  failed: number;
  faults: string[];
  description: string | null;
  instructions: string | null;
}

export interface Report {
  warnings: { message: string }[];
  summary: { errors: number; warnings: number; unchecked: number; complete: boolean };
  checks: { name: string; failure?: string; notes: string[] }[];
  specifications: Specification[];
  groups: { id: string; findings: string[] }[];
  findings: Finding[];
  unchecked: (Roles<"element"> & { check: string })[];
  exempted: (Roles<"element" | "other"> & { rule: string })[];
}

const FORMATS = [
  ["BCF", "bcf"],
  ["HTML", "html"],
  ["XLSX", "xlsx"],
  ["CSV", "csv"],
  ["JSON", "json"],
] as const;

export function ofModels(models: Model[]): URLSearchParams {
  return new URLSearchParams(models.map(({ name }) => ["model", name]));
}

/** A `GET` unless there are files to send. */
export function withFiles(files: [field: string, file: File | undefined][]): Options {
  const body = new FormData();
  for (const [field, file] of files) if (file) body.append(field, file);
  return files.some(([, file]) => file) ? { method: "POST", body } : {};
}

/** Shows in `target` how far it has come. */
export function makeReport(parameters: URLSearchParams, options: Options, target: HTMLElement): Promise<Report> {
  const stage = h("p", {}, "Starting");
  fill(target, busy("Checking", stage));
  return runJob<Report>(`report?${parameters.toString()}&format=json`, options, (text) => (stage.textContent = text));
}

/** The entries of a Download menu. `path` ends in its parameters. */
export function reportDownloads(path: string, stem: string, options: Options = {}): HTMLElement[] {
  return FORMATS.map(([label, format]) =>
    button(label, () => download(`${path}&format=${format}&topics=group`, `${stem}.${format}`, options, true)),
  );
}

export function doubtsOf({
  warnings,
  checks,
}: Pick<Report, "warnings"> & Partial<Pick<Report, "checks">>): HTMLElement[] {
  const failures = (checks ?? []).flatMap(({ name, failure }) =>
    failure ? `The check ${name} did not finish: ${failure}` : [],
  );
  return [...failures, ...warnings.map(({ message }) => message)].map(caution);
}

/** `Beam "B 12"`, and where it is. */
export function describe<Name extends string>(record: Roles<Name>, role: Name): { what: string; where: string } {
  const fact = (suffix: string) => (record as Record<string, string | null | undefined>)[role + suffix];
  const what = [fact("Class"), fact("Name") && `"${fact("Name")}"`].filter(Boolean).join(" ");
  return {
    what: what || (fact("")?.split("/").at(-1) ?? ""),
    where: [fact("Model"), fact("Storey")].filter(Boolean).join(", "),
  };
}

/** One line of a legend, whose name opens the inspector. */
export function legendLine(colour: string | undefined, label: string, name: Child, where = ""): HTMLElement {
  return h("span", {}, dot(colour), muted(`${label}: `), name, where && muted(` ${where}`));
}
