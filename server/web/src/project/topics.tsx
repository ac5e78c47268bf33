// The Topics tab: what is to be done, by whom and by when.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Topic } from "../server/schemas";
import { project, topics } from "../store/holdings";
import { drafts, setDraft } from "../store/kept";
import { toast } from "../store/messages";
import { chosen, useStaging } from "../store/stage";
import { compare, count, day, joined } from "../text";
import { ChooseFiles, Downloads, Draft, Form, Line, optionsOf, Picker, Search } from "../ui/controls";
import { Cards } from "../ui/lists";
import { Badge, Muted, Notice } from "../ui/notices";
import { changeTopic, makeTopic, topicsPath } from "./exchange";
import { StoredFiles } from "./stored-files";
import { InView } from "./viewpoint";

const FIELDS = {
  title: "Title",
  assignedTo: "Assigned to",
  due: "Due",
  priority: "Priority",
  status: "Status",
  description: "Description",
};
type Field = keyof typeof FIELDS;
const CLOSED = "Closed";

function valuesOf(field: Field): string[] {
  return [...new Set(topics.value.flatMap((topic) => topic[field] ?? []))].sort(compare);
}

/** The domain of an address, and else the whole name. */
function companyOf({ assignedTo }: Topic): string {
  return assignedTo?.split("@").at(-1)?.toLowerCase() ?? "";
}

function Fields({ topic }: { topic: Topic }): VNode {
  const names = Object.keys(FIELDS) as Field[];
  const keyOf = (field: Field) => `topic ${topic.guid} ${field}`;
  // A draft has a mark in front, since one that empties a field must be kept too.
  const typed = (field: Field) => drafts.value[keyOf(field)]?.slice(1);
  const edited = names.filter((field) => typed(field) !== undefined);
  const save = async () => {
    if (!(await changeTopic(topic, "PATCH", "", Object.fromEntries(edited.map((field) => [field, typed(field)])))))
      return;
    for (const field of edited) setDraft(keyOf(field), "");
    toast("The topic is saved.");
  };
  const input = (field: Field) => {
    const shared = {
      "aria-label": FIELDS[field],
      value: typed(field) ?? (field === "due" ? day(topic.due) : (topic[field] ?? "")),
      onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
        setDraft(keyOf(field), `=${currentTarget.value}`),
    };
    if (field === "description") return <textarea {...shared} />;
    if (field === "due") return <input {...shared} type="date" />;
    return (
      <>
        <input {...shared} list={`known-${field}`} />
        {field !== "title" && (
          <datalist id={`known-${field}`}>
            {valuesOf(field).map((value) => (
              <option value={value} />
            ))}
          </datalist>
        )}
      </>
    );
  };
  return (
    <Form kind="form" onSubmit={save}>
      {names.map((field) => (
        <Line label={FIELDS[field]}>{input(field)}</Line>
      ))}
      {edited.length > 0 && (
        <div class="buttons">
          <Muted>Not saved yet</Muted>
          <button class="primary">Save</button>
        </div>
      )}
    </Form>
  );
}

function Details({ topic }: { topic: Topic }): VNode {
  const [[shown, setShown], draft] = [useState(0), `topic ${topic.guid} comment`];
  const comment = async () => {
    if (await changeTopic(topic, "POST", "/comments", { text: drafts.value[draft] ?? "" })) setDraft(draft, "");
  };
  const isClosed = topic.status?.toLowerCase() === CLOSED.toLowerCase();
  const views = topic.viewpoints.map((_, index) => (
    <button class="quiet" aria-pressed={index === shown} onClick={() => setShown(index)}>
      View {index + 1}
    </button>
  ));
  return (
    <>
      {views.length > 1 && <div>{views}</div>}
      <InView viewpoint={topic.viewpoints[shown] ?? { guid: topic.guid }} />
      <Fields topic={topic} />
      {topic.comments.map(({ text, author, date }) => (
        <blockquote>
          {text} <Muted>{joined([author, day(date)], ", ")}</Muted>
        </blockquote>
      ))}
      <Form kind="buttons" onSubmit={comment}>
        <Draft name={draft} label="Comment" />
        <button>Comment</button>
        <button type="button" onClick={() => changeTopic(topic, "PATCH", "", { status: isClosed ? "Open" : CLOSED })}>
          {isClosed ? "Open it again" : "Close it"}
        </button>
      </Form>
      <Muted>{joined([topic.author, day(topic.created)], ", ")}</Muted>
    </>
  );
}

function List(): VNode {
  const [[company, setCompany], [status, setStatus], [sought, setSought]] = [useState(""), useState(""), useState("")];
  const filtered = topics.value.filter(
    (it) => (!company || companyOf(it) === company) && (!status || it.status === status),
  );
  const words = (it: Topic) =>
    joined([it.title, it.description, it.assignedTo, ...it.comments.map(({ text }) => text)]).toLowerCase();
  const shown = filtered.filter((it) => words(it).includes(sought.toLowerCase()));
  const assignees = company
    ? [...new Set(topics.value.filter((it) => companyOf(it) === company).map((it) => it.assignedTo!))]
    : [];
  const parameters = new URLSearchParams([
    ...assignees.map((name) => ["assignedTo", name]),
    ...(status ? [["status", status]] : []),
  ]);
  const companies = [...new Set(topics.value.map(companyOf))].filter(Boolean).sort(compare);
  const facts = (it: Topic) => (
    <>
      {it.status && <Badge kind="">{it.status}</Badge>}
      <Muted>{joined([it.type, it.priority, it.assignedTo, it.due && `due ${day(it.due)}`])}</Muted>
    </>
  );
  return (
    <>
      <div class="bar status">
        <Picker
          label="Company"
          options={[["", "All companies"], ...optionsOf(companies)]}
          value={company}
          onChange={setCompany}
        />
        <Picker
          label="Topics to show"
          options={[["", "Any status"], ...optionsOf(valuesOf("status"))]}
          value={status}
          onChange={setStatus}
        />
        <span role="status">{count(filtered.length, "topic")}</span>
        <Downloads
          path={`${topicsPath()}?${parameters.toString()}`}
          stem={joined([project.value!.name, company, "topics"], "-")}
          formats={["bcf"]}
        />
      </div>
      <div class="bar">
        <Search label="Search the list" value={sought} onChange={setSought} />
      </div>
      <Cards items={shown} keyOf={({ guid }) => guid} facts={facts} title={({ title }) => title || "Untitled"}>
        {(topic) => <Details topic={topic} />}
      </Cards>
    </>
  );
}

export function Topics(): VNode {
  const key = chosen.value.topics;
  useStaging(() => (key ? undefined : {}), [key]);
  return (
    <>
      <div class="bar">
        <button onClick={() => makeTopic({})}>New topic</button>
        <ChooseFiles>Take in a BCF file</ChooseFiles>
      </div>
      <div class="scroll">
        {topics.value.length > 0 ? (
          <List />
        ) : (
          <Notice
            title="No topics yet"
            advice="Make one from a finding or from the view, or drop a BCF file on this page."
          />
        )}
        <StoredFiles />
      </div>
    </>
  );
}
