// The Clashes tab: the checks' findings in their groups, each with a view cut to it.

import { Latest, request } from "../api";
import { Cards } from "../cards";
import type { Catalogue } from "../catalogue";
import { toastFailure } from "../dialogs";
import { badge, button, caution, type Child, count, fill, find, h, muted, notice, pagedList } from "../dom";
import { Panel } from "../panel";
import { select } from "../sparql";
import type { Point } from "../viewer/glb";
import { LIT_COLOURS, SHARED_COLOUR } from "../viewer/materials";
import type { Spotlight } from "../viewer/view";
import { cellOf, matrix } from "./matrix";
import {
  describe,
  doubtsOf,
  type Finding,
  legendLine,
  makeReport,
  ofModels,
  type Report,
  reportDownloads,
  type Role,
  withFiles,
} from "./report";
import { type Attachment, Settings } from "./settings";

interface Group {
  id: string;
  /** The worst first. */
  members: [Finding, ...Finding[]];
}

/** How much is left around a clash, and the most that is shown of a long one, in metres. */
const MARGIN = 0.9;
const FURTHEST = 2;

function isOpen({ status }: Finding): boolean {
  return !["accepted", "resolved", "missing"].includes(status ?? "");
}

function kindsOf(finding: Finding): string[] {
  return [isOpen(finding) ? finding.severity : "", finding.status ?? "", finding.check].filter(Boolean);
}

function rolesOf({ intruder }: Finding): [Role, string][] {
  if (!intruder)
    return [
      ["element", "Element"],
      ["container", "Assigned to"],
      ["other", "With"],
      ["proposal", "Proposed"],
    ];
  return [
    [intruder, "This"],
    [intruder === "other" ? "element" : "other", "Meets"],
  ];
}

/** The crossing of what passes through, since the move that would free it says little. Else the depth. */
function sizeOf({ crossing, depth }: Finding): string | false {
  const millimetres = (metres: number) => Math.round(metres * 1000).toLocaleString("en");
  if (crossing) return `${millimetres(crossing.width)} × ${millimetres(crossing.height)} mm`;
  return typeof depth === "number" && `${millimetres(depth)} mm`;
}

function boxAround({ box, point }: Finding): [Point, Point] | undefined {
  if (!box || !point) return undefined;
  const low = point.map((middle, axis) => Math.max(box[0][axis]! - MARGIN, middle - FURTHEST));
  const high = point.map((middle, axis) => Math.min(box[1][axis]! + MARGIN, middle + FURTHEST));
  return [low as Point, high as Point];
}

export class Checks extends Panel {
  private readonly status = find("#checks-status");
  private readonly filter = find<HTMLSelectElement>("#checks-filter");
  private readonly between = find<HTMLInputElement>("#between");
  private readonly menu = find("#checks-downloads");
  private readonly settings = new Settings(() => this.reload());
  private readonly latestSolid = new Latest();
  private parameters = new URLSearchParams();
  private report?: Report;
  private cell = "";
  /** The place in the list to go back to, after a decision. */
  private resumeAt?: number;

  constructor(
    catalogue: Catalogue,
    spotlight: Spotlight,
    private readonly inspect: (iri: string) => void,
  ) {
    super(catalogue, spotlight, find("#findings"), "The models could not be checked");
    this.filter.onchange = () => this.draw();
    this.between.onchange = () => this.reload();
  }

  attach(kind: Attachment, file: File): void {
    this.settings.attach(kind, file);
    this.reload();
  }

  protected async load(signal: AbortSignal): Promise<void> {
    const models = this.catalogue.inUse;
    const { files } = this.settings;
    const { resumeAt } = this;
    this.resumeAt = this.report = undefined;
    this.filter.hidden = this.menu.hidden = true;
    this.between.parentElement!.hidden = models.length < 2;
    this.status.textContent = "";
    this.latestSolid.cancel();
    if (resumeAt === undefined) this.spotlight.stage({});
    if (models.length === 0)
      return fill(this.body, notice("Nothing to check", "Drop the disciplines' IFC files on this page."));
    const parameters = ofModels(models);
    parameters.set("between", String(models.length > 1 && this.between.checked));
    await this.settings.addTo(parameters, signal);
    const options = withFiles([
      ["matrix", files.matrix],
      ["baseline", files.baseline],
    ]);
    const report = await makeReport(parameters, { ...options, signal }, this.body);
    this.parameters = parameters;
    this.report = report;
    if (resumeAt === undefined) this.cell = "";
    this.summarise(report, resumeAt === undefined ? "" : this.filter.value);
    fill(find("#checks-downloads > div"), ...reportDownloads(`report?${parameters.toString()}`, "clashes", options));
    this.menu.hidden = false;
    this.draw(resumeAt);
  }

  private summarise({ summary, findings, groups }: Report, chosen: string): void {
    const gap = summary.complete ? "" : "Incomplete: ";
    const totals = `${gap}${count(summary.errors, "error")}, ${count(summary.warnings, "warning")}`;
    this.status.textContent = groups.length > 1 ? `${totals}, in ${count(groups.length, "group")}` : totals;
    const kinds = findings.flatMap(kindsOf);
    const tally = (kind: string) => kinds.filter((other) => other === kind).length;
    const options = [...new Set(kinds)].map((value) => h("option", { value }, `${value} (${tally(value)})`));
    fill(this.filter, h("option", { value: "" }, "All findings"), ...options);
    this.filter.value = kinds.includes(chosen) ? chosen : "";
    this.filter.hidden = findings.length === 0;
  }

  private draw(chosen?: number): void {
    const { report } = this;
    if (!report) return;
    const clashes = report.findings.filter((finding) => finding.check === "clash" && isOpen(finding));
    if (!clashes.some((finding) => cellOf(finding).join("/") === this.cell)) this.cell = "";
    const isShown = (finding: Finding) =>
      ["", ...kindsOf(finding)].includes(this.filter.value) &&
      (!this.cell || (finding.check === "clash" && cellOf(finding).join("/") === this.cell));
    const byId = new Map(report.findings.map((finding) => [finding.id, finding]));
    const all = report.groups.map(({ id, findings }) => ({ id, members: findings.map((member) => byId.get(member)!) }));
    const groups = all.filter((group): group is Group => group.members.some(isShown));
    const open = groups.flatMap(({ members }) => members).filter((finding) => isOpen(finding) && isShown(finding));
    const overview = () => {
      this.latestSolid.cancel();
      this.spotlight.stage({ lit: [open.map((finding) => finding[finding.intruder ?? "element"] ?? "")] });
    };
    const cards: Cards<Group> = new Cards(groups, {
      summary: (group) => this.summaryOf(group),
      onChoose: (group) => this.detailsOf(group, cards.index),
      onRelease: overview,
    });
    const isClean = report.findings.length === 0 && report.summary.complete;
    const scope = this.parameters.get("between") === "true" ? " between the models" : "";
    fill(
      this.body,
      ...doubtsOf(report),
      clashes.length > 0 && matrix(clashes, this.cell, (cell) => ((this.cell = cell), this.draw())),
      isClean && notice("No findings", `The checks found nothing${scope}.`),
      cards.element,
      report.unchecked.length > 0 && this.unchecked(report),
      report.exempted.length > 0 && this.exempted(report),
      ...report.checks.flatMap(({ name, notes }) => notes.map((note) => h("p", {}, muted(`${name}: ${note}`)))),
    );
    if (chosen === undefined || groups.length === 0) overview();
    else cards.choose(Math.min(chosen, groups.length - 1));
  }

  private unchecked({ unchecked }: Report): HTMLElement {
    const line = (entry: Report["unchecked"][number]) =>
      h(
        "div",
        {},
        button(describe(entry, "element").what, () => this.inspect(entry.element!), "link"),
        muted(` ${entry.check}`),
      );
    const summary = h(
      "summary",
      {},
      `${unchecked.length.toLocaleString("en")} could not be checked, for want of a shape`,
    );
    return h("details", { className: "warnings" }, summary, pagedList(unchecked, line, 50));
  }

  private exempted({ exempted }: Report): HTMLElement {
    const line = (pair: Report["exempted"][number]) => {
      const show = () => this.spotlight.stage({ focused: [[pair.element!], [pair.other!]], palette: LIT_COLOURS });
      const names = `${describe(pair, "element").what} and ${describe(pair, "other").what}`;
      return h(
        "div",
        {},
        button(names, () => void show(), "link"),
        muted(` ${pair.rule}`),
      );
    };
    const summary = h("summary", {}, `${count(exempted.length, "pair")} exempted by a rule`);
    return h("details", { className: "warnings" }, summary, pagedList(exempted, line, 50));
  }

  private summaryOf({ members }: Group): Child[] {
    const [worst] = members;
    const { storey, room, grid } = worst.location;
    const facts = [
      worst.check,
      sizeOf(worst),
      [storey, room && `room ${room}`, grid].filter(Boolean).join(", "),
      members.length > 1 && count(members.length, "finding"),
    ];
    const kind = h(
      "span",
      { className: "kind" },
      isOpen(worst) && badge(worst.severity),
      worst.status && badge(worst.status),
      members.some(({ approximate }) => approximate) && badge("approximate"),
      muted(facts.filter(Boolean).join(" · ")),
    );
    return [kind, h("span", {}, worst.message)];
  }

  private detailsOf(group: Group, index: number): Child[] {
    const legend = h("div", { className: "legend" });
    const member = (finding: Finding) => button(finding.message, () => this.visit(finding, legend), "link");
    this.visit(group.members[0], legend);
    const comments = new Set(group.members.flatMap(({ comments = [] }) => comments.map(({ text }) => text)));
    return [
      legend,
      group.members.length > 1 && pagedList(group.members, member, 6),
      ...[...comments].filter(Boolean).map((text) => h("blockquote", {}, text)),
      this.decision(group, index),
    ];
  }

  private visit(finding: Finding, legend: HTMLElement): void {
    const roles = rolesOf(finding).filter(([role]) => finding[role]);
    const focused = roles.map(([role]) => [finding[role]!]);
    const colours = this.spotlight.stage({ focused, palette: LIT_COLOURS, box: boxAround(finding) });
    const lines = roles.map(([role, label], index) => {
      const { what, where } = describe(finding, role);
      return legendLine(
        colours[index],
        label,
        button(what, () => this.inspect(finding[role]!), "link"),
        where,
      );
    });
    fill(legend, ...lines, finding.shapeReason && caution(finding.shapeReason));
    const signal = this.latestSolid.begin();
    if (typeof finding.depth !== "number" || ["resolved", "missing"].includes(finding.status ?? "")) return;
    const query = `SELECT (spatial:intersection(<${finding.element}>, <${finding.other}>) AS ?shared) {}`;
    select({ query, profile: "ifcowl" }, signal).then(
      ([row]) => {
        if (signal.aborted || !row?.[0]?.value.includes("((")) return;
        this.spotlight.amend({ shared: row[0].value });
        legend.append(legendLine(SHARED_COLOUR, "Shared", "what lies in both"));
      },
      (error) => void (signal.aborted || toastFailure("What the two share cannot be shown", error)),
    );
  }

  private decision({ id, members }: Group, index: number): Child {
    const isAccepted = members.every(({ status }) => status === "accepted");
    if (!isAccepted && !members.some(isOpen)) return false;
    const comment = h("input", { placeholder: "Why is it acceptable?", ariaLabel: "Comment" });
    const submit = h("button", {}, isAccepted ? "Open again" : "Accept");
    const form = h("form", { className: "buttons" }, !isAccepted && comment, submit);
    const decide = async () => {
      const { matrix, baseline } = this.settings.files;
      const body = JSON.stringify({ comment: comment.value, matrix: await matrix?.text() });
      // With a baseline, a group may have an id that the server knows only from that.
      const ids = baseline || isAccepted ? members.filter((it) => isAccepted || isOpen(it)).map((it) => it.id) : [id];
      for (const one of ids) {
        await request(
          `accepted/${one}?${this.parameters.toString()}`,
          isAccepted ? { method: "DELETE" } : { method: "PUT", body },
        );
      }
      this.resumeAt = index;
      this.reload();
    };
    form.onsubmit = (event) => {
      event.preventDefault();
      submit.disabled = true;
      decide()
        .catch((error) => toastFailure("The decision was not stored", error))
        .finally(() => (submit.disabled = false));
    };
    return form;
  }
}
