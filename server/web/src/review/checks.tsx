// The tabs Clashes and Design: a report's findings, each with a view cut to it.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { RunNotes } from "../project/runs";
import type { Exemption, Finding, Report } from "../server/schemas";
import { checks, project } from "../store/holdings";
import { baseline, changeRules, choosing, isChosen, rules, shownRun } from "../store/rules";
import { scope } from "../store/scope";
import { choose, chosen, inspect, staging, useStaging } from "../store/stage";
import { count, figure, groupBy, joined } from "../text";
import { Chip, Downloads, type Option, Picker, REPORT_FORMATS, Search, Tick } from "../ui/controls";
import { Fold, Paged } from "../ui/lists";
import { Caution, Cautions, Muted, Notice, Pending } from "../ui/notices";
import { LIT_COLOURS } from "../viewer/materials";
import { Groups, groupsOf } from "./groups";
import { cellOf, Matrix } from "./matrix";
import { describe, isOpen, type Part, partOf, placeOf, type Shown, useReport } from "./report";
import { RuleFiles, Settings } from "./settings";

function kindsOf(finding: Finding): string[] {
  return [isOpen(finding) ? finding.severity : "", finding.status ?? "", finding.check].filter(Boolean);
}

export function failuresOf({ checks }: Report, part: Part): string[] {
  return checks.flatMap(({ name, failure }) =>
    failure && partOf(name) === part ? `The check ${name} did not finish: ${failure}` : [],
  );
}

/** What was not looked at, and what was let pass. */
function LeftOut({ report, sources, part }: Shown & { part: Part }): VNode {
  const isOwn = ({ check }: { check: string }) => partOf(check) === part;
  const [unchecked, exempted] = [
    report.unchecked.filter(isOwn),
    groupBy(report.exempted.filter(isOwn), ({ rule }) => rule),
  ];
  const show = (pair: Exemption) => {
    choose("exempted");
    staging.value = { aim: pair, focused: [[pair.element!], [pair.other!]], palette: LIT_COLOURS, sources };
  };
  const unlisted = report.excused.filter((it) => isOwn(it) && !exempted.has(it.rule));
  return (
    <div class="left-out">
      {unchecked.length > 0 && (
        <Fold title={`${figure(unchecked.length)} could not be checked`}>
          <Paged items={unchecked}>
            {(it) => (
              <>
                {it.element && (
                  <button class="link" onClick={() => inspect(it.element!, true)}>
                    {describe(it, "element")}
                  </button>
                )}
                <Muted>
                  {" "}
                  {it.check}: {it.reason ?? "for want of a shape"}
                </Muted>
              </>
            )}
          </Paged>
        </Fold>
      )}
      {[...exempted].map(([rule, pairs]) => (
        <Fold title={`${count(pairs.length, "pair")} exempted by ${rule}`}>
          <Paged items={pairs}>
            {(pair) => (
              <button class="link" onClick={() => show(pair)}>
                {describe(pair, "element")} and {describe(pair, "other")}
              </button>
            )}
          </Paged>
        </Fold>
      ))}
      {unlisted.map(({ rule, pairs }) => (
        <p class="muted">
          {count(pairs, "pair")} excused by {rule}
        </p>
      ))}
      {report.checks
        .filter(({ name }) => partOf(name) === part)
        .flatMap(({ name, notes }) =>
          notes.map((note) => (
            <p class="muted">
              {name}: {note}
            </p>
          )),
        )}
    </div>
  );
}

function List({ shown, part }: { shown: Shown; part: Part }): VNode {
  const { report, sources } = shown;
  const [[wanted, setKind], [wantedCell, setCell], [sought, setSought]] = [useState(""), useState(""), useState("")];
  const own = useMemo(() => report.findings.filter(({ check }) => partOf(check) === part), [report]);
  const kinds = useMemo(() => groupBy(own.flatMap(kindsOf), (kind) => kind), [own]);
  const clashes = useMemo(() => own.filter((finding) => finding.check === "clash" && isOpen(finding)), [own]);
  const isInCell = (finding: Finding) => finding.check === "clash" && cellOf(finding).join("/") === wantedCell;
  const [kind, cell] = [kinds.has(wanted) ? wanted : "", wantedCell && clashes.some(isInCell) ? wantedCell : ""];
  const groups = useMemo(() => {
    const words = (it: Finding) =>
      joined([it.message, placeOf(it), it.id, it.group, it.elementGlobalId, it.otherGlobalId]).toLowerCase();
    const fits = (it: Finding) =>
      (!kind || kindsOf(it).includes(kind)) &&
      (!cell || isInCell(it)) &&
      (!sought || words(it).includes(sought.toLowerCase()));
    return groupsOf(report, own.filter(fits));
  }, [own, kind, cell, sought]);
  const key = chosen.value[part];
  const isChosen = key === "exempted" || groups.some(({ id }) => id === key);
  useStaging(() => {
    if (isChosen) return undefined;
    const open = groups.flatMap(({ members }) => members).filter(isOpen);
    return { aim: [part, kind, cell].join(), lit: [open.map((it) => it[it.intruder ?? "element"] ?? "")], sources };
  }, [groups, isChosen]);

  const isComplete = report.summary.complete;
  const totals = ["error", "warning"].map((severity) => count(kinds.get(severity)?.length ?? 0, severity));
  const options = [...kinds].map(([value, all]): Option => [value, `${value} (${figure(all.length)})`]);
  const matrix = useMemo(
    () => clashes.length > 0 && <Matrix clashes={clashes} chosen={cell} onChoose={setCell} />,
    [clashes, cell],
  );
  const openGroups = new Set(own.filter(isOpen).map(({ group }) => group)).size;
  return (
    <>
      <div class="bar status">
        <span role="status" class="gap">
          {isComplete ? "" : "Incomplete: "}
          {joined([...totals, openGroups > 1 && `in ${count(openGroups, "group")}`], ", ")}
        </span>
        <Downloads
          path={shown.path}
          options={shown.options}
          stem={part === "design" ? "design" : "clashes"}
          formats={REPORT_FORMATS}
        />
      </div>
      {own.length > 0 && (
        <div class="bar">
          <Search label="Search by name, place or id" value={sought} onChange={setSought} />
          <Picker
            label="Findings to show"
            options={[["", "All findings"], ...options]}
            value={kind}
            onChange={setKind}
          />
        </div>
      )}
      <div class="scroll">
        <Cautions of={[...failuresOf(report, part), ...report.warnings]} />
        {matrix}
        {own.length === 0 && isComplete && (
          <Notice
            title="No findings"
            advice={`The checks found nothing${report.between ? " between the models" : ""}.`}
          />
        )}
        {own.length > 0 && groups.length === 0 && <Notice title="No finding fits the filter" />}
        <Groups groups={groups} sources={sources} />
        <LeftOut {...shown} part={part} />
      </div>
    </>
  );
}

function Findings({ part }: { part: Part }): VNode | null {
  const loading = useReport(part);
  if (project.value && !shownRun.value) return null;
  if (!loading.value) return <Pending of={loading} doing="Checking" failure="The models could not be checked" />;
  if (loading.value.report.checks.some(({ name }) => partOf(name) === part))
    return <List shown={loading.value} part={part} />;
  const wanted = (check: (typeof checks.value)[number]) =>
    partOf(check.name) === part && (check.enabled || Boolean(check.family));
  const add = () =>
    changeRules((it) =>
      choosing(
        checks.value.filter((check) => wanted(check) || isChosen(check, it)).map(({ name }) => name),
        it,
      ),
    );
  return (
    <Notice title="This run has none of these checks" advice="So nothing is known of what they would find.">
      <button onClick={add}>Add them to the project</button>
    </Notice>
  );
}

export function Clashes(): VNode {
  const earlier = project.value ? undefined : baseline.value;
  return (
    <>
      <div class="bar with-settings">
        <Settings part="checks" />
        {(project.value?.models ?? scope.value.sources).length > 1 && (
          <Tick
            isOn={(earlier ?? rules.value).between}
            disabled={Boolean(earlier)}
            onChange={(between) => changeRules(() => ({ between }))}
          >
            Between models
          </Tick>
        )}
        <RuleFiles kinds={["matrix"]} />
        {earlier && (
          <Chip what="the baseline" onRemove={() => (baseline.value = undefined)}>
            Baseline: {earlier.name}
          </Chip>
        )}
      </div>
      {earlier && (
        <Caution>
          Statuses are since {earlier.name}. If a file is replaced by one with new GlobalIds, its findings count as new:
          a project follows them.
        </Caution>
      )}
      <RunNotes />
      <Findings part="checks" />
    </>
  );
}

export function Design(): VNode {
  const isCut = project.value?.between;
  return (
    <>
      <div class="bar with-settings">
        <Settings part="design" />
        <RuleFiles kinds={["matrix"]} />
        <Muted>The defaults are no country's code.</Muted>
      </div>
      {isCut && (
        <Caution>
          The project keeps only findings between two models, and most design rules concern one. Untick “Between models”
          under Clashes.
        </Caution>
      )}
      <RunNotes />
      <Findings part="design" />
    </>
  );
}
