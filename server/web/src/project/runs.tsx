// A project's runs, with their trend.

import type { VNode } from "preact";
import type { Run } from "../server/schemas";
import { project, runs } from "../store/holdings";
import { earlierRun, isRunCurrent, makeRun, shownRun } from "../store/rules";
import { superseded, tab } from "../store/scope";
import { day, figure } from "../text";
import { Caution } from "../ui/notices";

const STATUSES = { new: "New", active: "Still open", accepted: "Accepted", resolved: "Resolved", missing: "Missing" };

/** What a reader of a run's findings must know first. */
export function RunNotes(): VNode | null {
  const [run, last] = [shownRun.value, runs.value.at(-1)];
  if (!project.value) {
    const names = superseded.value.join(" and ");
    return names ? <Caution>Left out for a later revision: {names}.</Caution> : null;
  }
  const check = (
    <button class="link" onClick={makeRun}>
      Check now
    </button>
  );
  if (!run) return <Caution>The project has not been checked yet. {check}</Caution>;
  if (run !== last)
    return (
      <Caution>
        This is run {run.run} of {day(run.made)}, as it was.{" "}
        <button class="link" onClick={() => (earlierRun.value = undefined)}>
          Go to the last
        </button>
      </Caution>
    );
  return isRunCurrent.value ? null : (
    <Caution>
      The models have changed since run {run.run}. {check}
    </Caution>
  );
}

function openIn({ summary }: Run): number {
  return summary.errors + summary.warnings;
}

/** The models whose revisions the run before did not have. */
function delivered({ models }: Run, before: Run | undefined): string {
  const fresh = models.filter(
    (it) => !before?.models.some(({ name, revision }) => name === it.name && revision === it.revision),
  );
  return fresh.map(({ name, revision }) => `${name}@${revision}`).join(", ");
}

export function Runs(): VNode {
  const most = Math.max(1, ...runs.value.map(openIn));
  const visit = ({ run }: Run) => {
    earlierRun.value = run === runs.value.at(-1)?.run ? undefined : run;
    tab.value = "checks";
  };
  const rows = runs.value.map((run, index) => (
    <tr key={run.run}>
      <th scope="row" title={delivered(run, runs.value[index - 1])}>
        <button class="link" onClick={() => visit(run)}>
          Run {run.run}
        </button>
        <small>
          {day(run.made)}
          {!run.summary.complete && ", incomplete"}
        </small>
      </th>
      {Object.keys(STATUSES).map((status) => (
        <td class="number">{figure(run.statuses[status] ?? 0)}</td>
      ))}
      <td>
        <progress max={most} value={openIn(run)} title={`${openIn(run)} open`} />
      </td>
    </tr>
  ));
  return (
    <table class="sums" aria-label="Runs">
      <thead>
        <tr>
          <td />
          {Object.values(STATUSES).map((label) => (
            <th class="number">{label}</th>
          ))}
          <th>Trend</th>
        </tr>
      </thead>
      <tbody>{rows.reverse()}</tbody>
    </table>
  );
}
