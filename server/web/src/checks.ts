// The Checks tab: where a model's relationships disagree with its geometry.

import { download, getJson, Latest, modelPath } from "./api";
import type { Catalogue } from "./catalogue";
import { busy, button, count, failure, fill, find, h, muted, notice, pagedList } from "./dom";
import type { Names } from "./names";
import { localName } from "./terms";
import type { Spotlight } from "./viewer/view";

interface Finding {
  check: string;
  severity: string;
  status?: string | null;
  element: string;
  container?: string | null;
  other?: string;
  proposal?: string;
  message: string;
}

interface Report {
  checks: { name: string; failure?: string }[];
  findings: Finding[];
  unchecked: { check: string; element: string; shapeless: string }[];
}

const SEVERITIES = ["error", "warning", "accepted", "unchecked"];

const ROLES = [
  ["element", "Element"],
  ["container", "Assigned to"],
  ["other", "With"],
  ["proposal", "Proposed"],
] as const;

const REPORTS = [
  ["HTML", "html"],
  ["BCF", "bcf"],
  ["XLSX", "xlsx"],
  ["CSV", "csv"],
  ["JSON", "json"],
] as const;

export class Checks {
  private readonly list = find("#findings");
  private readonly status = find("#checks-status");
  private readonly filter = find<HTMLSelectElement>("#checks-filter");
  private readonly menu = find("#checks-downloads");
  private readonly latest = new Latest();
  private findings: Finding[] = [];
  private failures: HTMLElement[] = [];
  private isCurrent = false;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly names: Names,
    private readonly spotlight: Spotlight,
  ) {
    catalogue.onUse.push(() => {
      this.latest.cancel();
      this.isCurrent = false;
    });
    this.filter.onchange = () => this.draw();
    this.list.onkeydown = (event) => {
      const item = (event.target as Element).closest("li");
      const next = { ArrowDown: item?.nextElementSibling, ArrowUp: item?.previousElementSibling }[event.key];
      if (event.key === "Escape") this.choose();
      if (!next) return;
      event.preventDefault();
      next.querySelector("button")?.focus();
      next.querySelector("button")?.click();
    };
  }

  /** Checking is costly, so it waits until someone looks. */
  open(): void {
    if (!this.isCurrent) void this.load();
  }

  private async load(): Promise<void> {
    const [models, signal] = [this.catalogue.inUse, this.latest.begin()];
    this.isCurrent = this.filter.hidden = this.menu.hidden = true;
    this.status.textContent = "Relationships, checked against geometry";
    this.spotlight.light([]);
    if (models.length === 0) return fill(this.list, notice("Nothing to check", "Drop an IFC file on this page."));
    const findings: Finding[][] = [];
    const failures: HTMLElement[] = [];
    for (const { name } of models) {
      fill(this.list, busy(`Checking ${name}`, "A large model can take a minute."));
      try {
        const report = await getJson<Report>(`${modelPath(name)}/checks`, signal);
        const unchecked = report.unchecked.map(({ check, element, shapeless }) => {
          const cause = shapeless === element ? "it" : localName(shapeless);
          const message = `${localName(element)} was not checked, since ${cause} has no shape.`;
          return { check, element, message, severity: "unchecked" };
        });
        const found = report.findings.map((it) => (it.status === "accepted" ? { ...it, severity: it.status } : it));
        findings.push(found, unchecked);
        for (const check of report.checks) {
          if (check.failure) failures.push(failure(`The ${check.name} check of ${name} did not finish`, check.failure));
        }
      } catch (error) {
        if (signal.aborted) return;
        const again = button("Try again", () => this.load());
        failures.push(failure(`${name} could not be checked`, error, again));
      }
    }
    this.findings = findings.flat().sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
    this.failures = failures;
    this.summarise();
    this.draw();
  }

  private summarise(): void {
    const { findings } = this;
    const tally = (kind: string) =>
      findings.filter(({ check, severity }) => kind === check || kind === severity).length;
    const totals = [count(tally("error"), "error"), count(tally("warning"), "warning")];
    if (tally("unchecked") > 0) totals.push(`${tally("unchecked").toLocaleString("en")} unchecked`);
    this.status.textContent = totals.join(", ");
    const kinds = new Set([...findings.map(({ severity }) => severity), ...findings.map(({ check }) => check)]);
    const options = [...kinds].map((value) => h("option", { value }, `${value} (${tally(value)})`));
    fill(this.filter, h("option", { value: "" }, "All findings"), ...options);
    const models = this.catalogue.inUse;
    const reports = models.flatMap(({ name }) =>
      REPORTS.map(([label, format]) =>
        button(models.length > 1 ? `${label}: ${name}` : label, () =>
          download(`${modelPath(name)}/checks?format=${format}`, `${name}-checks.${format}`),
        ),
      ),
    );
    fill(find("#checks-downloads > div"), ...reports);
    this.filter.hidden = this.menu.hidden = findings.length === 0;
  }

  private draw(): void {
    const shown = this.findings.filter(({ check, severity }) => ["", check, severity].includes(this.filter.value));
    const none =
      this.failures.length === 0 &&
      notice("No findings", "The relationships that were checked agree with the geometry.");
    fill(this.list, ...this.failures, shown.length > 0 ? pagedList(shown, (finding) => this.card(finding), 100) : none);
    const faults = shown.filter(({ severity }) => severity !== "unchecked");
    this.spotlight.light([faults.map(({ element }) => element)]);
  }

  private card(finding: Finding): HTMLElement {
    const { severity, check, message } = finding;
    const model = this.catalogue.inUse.length > 1 && this.catalogue.owner(finding.element)?.name;
    const card: HTMLElement = h(
      "button",
      { className: "finding", ariaPressed: "false", onclick: () => this.choose(card, finding) },
      h(
        "span",
        { className: "kind" },
        h("span", { className: `badge ${severity}` }, severity),
        muted(check),
        model && muted(model),
      ),
      h("span", {}, message),
    );
    return card;
  }

  private choose(card?: HTMLElement, finding?: Finding): void {
    this.list.querySelector(".legend")?.remove();
    for (const other of this.list.querySelectorAll(".finding")) other.ariaPressed = String(other === card);
    const iris = ROLES.map(([role]) => finding?.[role] ?? "");
    const colours = this.spotlight.focus(finding && iris.map((iri) => [iri]));
    const legend = h("span", { className: "legend" });
    card?.append(legend);
    void this.names.learn(iris).then(() => {
      const entries = iris.map((iri, role) => {
        const dot = h("i");
        dot.style.background = colours[role] ?? "var(--faint)";
        return iri && h("span", {}, dot, muted(`${ROLES[role]![1]}: `), ...this.names.label(iri));
      });
      fill(legend, ...entries);
    });
  }
}
