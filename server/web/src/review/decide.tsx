// Accepting findings, opening them again, and making a topic of them.

import type { VNode } from "preact";
import { makeTopic } from "../project/exchange";
import { projectPath, request, sendJson } from "../server/api";
import type { Finding } from "../server/schemas";
import { project, refresh, runs, topics } from "../store/holdings";
import { drafts, setDraft } from "../store/kept";
import { attempt, toast } from "../store/messages";
import { makeProject, shownRun } from "../store/rules";
import { count, day, joined } from "../text";
import { Draft, Form } from "../ui/controls";
import { Muted } from "../ui/notices";
import { isOpen, isPresent, looseDecisions } from "./report";

/** So many ids fit into one address. */
const AT_ONCE = 1000;

async function store(findings: Finding[], status: string, comment: string): Promise<void> {
  const [ids, run] = [findings.map(({ id }) => id), shownRun.value?.run];
  if (!project.value) {
    for (const id of ids) await request(`accepted/${id}`, { method: "DELETE" });
    looseDecisions.value++;
    return;
  }
  const path = `${projectPath(project.value.name)}/runs/${run}/findings`;
  for (let first = 0; first < ids.length; first += AT_ONCE)
    await sendJson("POST", `${path}/${ids.slice(first, first + AT_ONCE).join()}/decisions`, { status, comment });
}

function Comments({ findings }: { findings: Finding[] }): VNode {
  const all = findings.flatMap(({ comments = [] }) => comments).filter(({ text }) => text);
  const distinct = new Map(all.map((comment) => [comment.text + comment.author, comment]));
  const ids = new Set(findings.map(({ id }) => id));
  const linked = topics.value.filter((topic) => topic.findings.some((id) => ids.has(id)));
  return (
    <>
      {[...distinct.values()].map(({ text, author, date }) => (
        <blockquote>
          {text} <Muted>{joined([author, day(date)], ", ")}</Muted>
        </blockquote>
      ))}
      {linked.map(({ title, status }) => (
        <Muted>{joined([`Topic: ${title}`, status])}</Muted>
      ))}
    </>
  );
}

function Actions({ name, findings }: { name: string; findings: Finding[] }): VNode {
  const open = findings.filter(isOpen);
  const draft = `decision ${name}`;
  const decide = async () => {
    // What was accepted before keeps its comment.
    const [affected, status] = open.length > 0 ? [open, "accepted"] : [findings, "reopened"];
    const isStored = await attempt("The decision was not stored", () =>
      store(affected, status, drafts.value[draft] ?? ""),
    );
    await refresh();
    if (!isStored) return;
    setDraft(draft, "");
    toast(`${open.length > 0 ? "Accepted" : "Opened again"}: ${count(affected.length, "finding")}.`);
  };
  if (!project.value && open.length > 0) {
    const why = "A project keeps decisions and topics, and follows them through each delivery.";
    return (
      <div>
        <button onClick={() => makeProject(why)}>Make a project, to accept or assign it</button>
      </div>
    );
  }
  if (shownRun.value !== runs.value.at(-1)) return <Muted>Only the last run is decided on.</Muted>;
  const about = { findings: findings.map(({ id }) => id), run: shownRun.value?.run };
  return (
    <Form kind="buttons" onSubmit={decide}>
      <Draft name={draft} label="Comment" hint={open.length > 0 ? "Why is it acceptable?" : "Why?"} />
      <button>{open.length > 0 ? "Accept" : "Open again"}</button>
      {project.value && (
        <button type="button" onClick={() => makeTopic({ title: findings[0]!.message, ...about })}>
          Make a topic
        </button>
      )}
    </Form>
  );
}

/** `name` is what a comment that is not yet sent is kept under. */
export function Decide({ name, findings }: { name: string; findings: Finding[] }): VNode {
  const present = findings.filter(isPresent);
  return (
    <>
      <Comments findings={findings} />
      {present.length > 0 && <Actions name={name} findings={present} />}
    </>
  );
}
