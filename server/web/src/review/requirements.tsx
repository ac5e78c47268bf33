// The Requirements tab: each specification of the IDS files with its failures, and the violations of SHACL shapes.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { RunNotes } from "../project/runs";
import type { CountedSpecification, Finding } from "../server/schemas";
import { project } from "../store/holdings";
import { rules, shownRun } from "../store/rules";
import type { Source } from "../store/scope";
import { chosen, inspect, useStaging } from "../store/stage";
import { count, figure, groupBy, joined } from "../text";
import { ChooseFiles, Downloads, REPORT_FORMATS } from "../ui/controls";
import { Cards, Paged } from "../ui/lists";
import { Badge, Cautions, Muted, Notice, Pending } from "../ui/notices";
import { failuresOf } from "./checks";
import { Decide } from "./decide";
import { Groups, groupsOf, Statuses } from "./groups";
import { isOpen, isPresent, partOf, placeOf, type Shown, useReport } from "./report";
import { RuleFiles } from "./settings";

const BADGES = { failed: "error", "applies to nothing": "warning", passed: "passed" };
const VERDICTS = Object.keys(BADGES) as (keyof typeof BADGES)[];

function verdictOf({ status, appliesToNothing }: CountedSpecification): keyof typeof BADGES {
  if (status === "fail") return "failed";
  return appliesToNothing ? "applies to nothing" : "passed";
}

function tallyOf({ applicable, failed, mustNotApply }: CountedSpecification): string {
  if (applicable > 0) return `${figure(failed)} of ${count(applicable, "object")} fail`;
  return mustNotApply ? "Nothing is there that it forbids" : "";
}

function Details({
  it,
  findings,
  sources,
}: {
  it: CountedSpecification;
  findings: Finding[];
  sources: Source[];
}): VNode {
  const [visited, setVisited] = useState<string | undefined>(undefined);
  useStaging(() => {
    const lit = [findings.filter(isPresent).map(({ element }) => element ?? "")];
    return { aim: visited ?? it, lit, focused: visited ? [[visited]] : [], sources };
  }, [findings, visited]);
  const visit = (iri: string) => (setVisited(iri), inspect(iri));
  const summary = [
    ...it.requirements
      .filter(({ failed }) => failed > 0)
      .map(({ failed, description }) => `${figure(failed)} × ${description}`),
    ...it.models
      .filter(({ failed }) => failed > 0)
      .map(({ name, failed, applicable }) => `In ${name}, ${figure(failed)} of ${figure(applicable)} fail`),
  ];
  return (
    <>
      {[it.description, it.instructions].map((text) => text && <p class="muted">{text}</p>)}
      <Cautions of={it.faults} />
      {summary.map((line) => (
        <strong>{line}</strong>
      ))}
      <Decide name={`${it.file} ${it.line}`} findings={findings} />
      <Paged items={findings} size={100}>
        {(finding) => (
          <>
            {finding.element && isPresent(finding) ? (
              <button class="link" onClick={() => visit(finding.element!)}>
                {finding.message}
              </button>
            ) : (
              finding.message
            )}
            <Muted> {joined([finding.elementModel, placeOf(finding)], ", ")} </Muted>
            <Statuses of={[finding]} />
          </>
        )}
      </Paged>
    </>
  );
}

function List({ report, sources, path, options }: Shown): VNode {
  const own = useMemo(() => report.findings.filter(({ check }) => partOf(check) === "requirements"), [report]);
  const failures = useMemo(
    () =>
      groupBy(
        own.filter(({ check }) => check === "ids"),
        (it) => it.specificationIndex ?? -1,
      ),
    [own],
  );
  const violations = useMemo(
    () =>
      groupsOf(
        report,
        own.filter(({ check }) => check === "shacl"),
      ),
    [own],
  );
  const byVerdict = groupBy(report.specifications, verdictOf);
  const indexOf = (it: CountedSpecification) => report.specifications.indexOf(it);
  const key = chosen.value.requirements;
  const isChosen = Boolean(report.specifications[Number(key)]) || violations.some(({ id }) => id === key);
  useStaging(
    () =>
      isChosen
        ? undefined
        : { aim: "requirements", lit: [own.filter(isOpen).map(({ element }) => element ?? "")], sources },
    [own, isChosen],
  );
  const tallies = VERDICTS.map((it) => `${byVerdict.get(it)?.length ?? 0} ${it.replace("applies", "applied")}`);
  const ofShapes =
    report.checks.some(({ name }) => name === "shacl") &&
    `SHACL: ${count(own.filter((it) => it.check === "shacl" && isOpen(it)).length, "violation")}`;
  return (
    <>
      <div class="bar status">
        <span role="status" class="gap">
          {joined([report.specifications.length > 0 && tallies.join(", "), ofShapes], ". ") ||
            "This run checked no requirements."}
        </span>
        <Downloads path={path} options={options} stem="requirements" formats={REPORT_FORMATS} />
      </div>
      <div class="scroll">
        <Cautions of={[...failuresOf(report, "requirements"), ...report.warnings]} />
        <Cards
          items={VERDICTS.flatMap((verdict) => byVerdict.get(verdict) ?? [])}
          keyOf={(it) => String(indexOf(it))}
          facts={(it) => (
            <>
              <Badge kind={BADGES[verdictOf(it)]}>{verdictOf(it)}</Badge>
              <Muted>{joined([tallyOf(it), it.file])}</Muted>
            </>
          )}
          title={({ name }) => name}
        >
          {(it) => <Details it={it} findings={failures.get(indexOf(it)) ?? NONE} sources={sources} />}
        </Cards>
        <Groups groups={violations} sources={sources} />
      </div>
    </>
  );
}

const NONE: Finding[] = [];

function Results(): VNode | null {
  const loading = useReport("requirements");
  if (project.value && !shownRun.value) return null;
  return loading.value ? (
    <List {...loading.value} />
  ) : (
    <Pending of={loading} doing="Checking" failure="The requirements could not be checked" />
  );
}

export function Requirements(): VNode {
  const { ids, shapes = [] } = rules.value;
  const hasFiles = ids.length + shapes.length > 0;
  return (
    <>
      <div class="bar">
        <ChooseFiles>Add IDS or SHACL files</ChooseFiles>
        <RuleFiles kinds={["ids", "shapes"]} />
      </div>
      {hasFiles ? (
        <>
          <RunNotes />
          <Results />
        </>
      ) : (
        <Notice title="No requirements yet" advice="Drop an IDS file, or SHACL shapes as Turtle, on this page." />
      )}
    </>
  );
}
