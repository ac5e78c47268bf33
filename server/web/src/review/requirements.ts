// The Requirements tab: each specification of the IDS files that were dropped, with its failures.

import { Cards } from "../cards";
import type { Catalogue } from "../catalogue";
import { badge, button, caution, type Child, count, fill, find, groupBy, h, muted, notice, pagedList } from "../dom";
import { Panel } from "../panel";
import type { Spotlight } from "../viewer/view";
import { doubtsOf, type Finding, makeReport, ofModels, reportDownloads, type Specification, withFiles } from "./report";

function verdictOf({ status, applicable }: Specification): "failed" | "passed" | "applies to nothing" {
  if (status === "fail") return "failed";
  return applicable > 0 ? "passed" : "applies to nothing";
}

const BADGES = { failed: "error", "applies to nothing": "warning", passed: "passed" };

export class Requirements extends Panel {
  private readonly status = find("#requirements-status");
  private readonly menu = find("#requirements-downloads");
  private files: File[] = [];

  constructor(
    catalogue: Catalogue,
    spotlight: Spotlight,
    private readonly inspect: (iri: string) => void,
  ) {
    super(catalogue, spotlight, find("#specifications"), "The requirements could not be checked");
  }

  use(files: File[]): void {
    this.files = files;
    this.reload();
  }

  protected async load(signal: AbortSignal): Promise<void> {
    const models = this.catalogue.inUse;
    this.menu.hidden = true;
    this.status.textContent = this.files.map(({ name }) => name).join(", ");
    this.spotlight.stage({});
    if (this.files.length === 0)
      return fill(this.body, notice("No requirements yet", "Drop an IDS file on this page."));
    if (models.length === 0) return fill(this.body, notice("Nothing to check", "Drop an IFC file on this page."));
    const [parameters, options] = [ofModels(models), withFiles(this.files.map((file) => ["ids", file]))];
    const report = await makeReport(parameters, { ...options, signal }, this.body);
    const failures = groupBy(report.findings, ({ specificationIndex }) => specificationIndex);
    const byVerdict = groupBy(report.specifications, verdictOf);
    const verdicts = Object.keys(BADGES) as (keyof typeof BADGES)[];
    const light = (findings: Finding[]) =>
      this.spotlight.stage({ lit: [findings.map(({ element }) => element ?? "")] });
    const cards = new Cards(
      verdicts.flatMap((verdict) => byVerdict.get(verdict) ?? []),
      {
        summary: (it) => {
          const tally =
            it.applicable > 0 && muted(`${it.failed.toLocaleString("en")} of ${count(it.applicable, "object")} fail`);
          return [
            h("span", { className: "kind" }, badge(BADGES[verdictOf(it)], verdictOf(it)), tally),
            h("span", {}, it.name),
          ];
        },
        onChoose: (it) => {
          const findings = failures.get(report.specifications.indexOf(it)) ?? [];
          light(findings);
          return this.detailsOf(it, findings);
        },
        onRelease: () => void light(report.findings),
      },
    );
    this.status.textContent = verdicts
      .map((it) => `${byVerdict.get(it)?.length ?? 0} ${it.replace("applies", "applied")}`)
      .join(", ");
    fill(this.body, ...doubtsOf(report), cards.element);
    fill(
      find("#requirements-downloads > div"),
      ...reportDownloads(`report?${parameters.toString()}`, "requirements", options),
    );
    this.menu.hidden = false;
    light(report.findings);
  }

  private detailsOf({ description, instructions, faults }: Specification, findings: Finding[]): Child[] {
    const line = ({ element, elementStorey, message, status }: Finding) => {
      const visit = () => {
        this.spotlight.amend({ focused: [[element ?? ""]] });
        if (element && this.catalogue.owner(element)) this.inspect(element);
      };
      return h(
        "div",
        {},
        button(message, visit, "link"),
        elementStorey && muted(` ${elementStorey}`),
        status && badge(status),
      );
    };
    return [
      ...[description, instructions].map((text) => text && h("p", { className: "muted" }, text)),
      ...faults.map(caution),
      findings.length > 0 && pagedList(findings, line, 25),
    ];
  }
}
