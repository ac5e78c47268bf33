// The Ask tab: a form or an editor for the question, and its answer.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { question } from "../ask/filled";
import { QuestionForm } from "../ask/form";
import { LEFT_OUT } from "../ask/question";
import { getJson, Problem } from "../server/api";
import { type Answer, withoutText } from "../server/sparql";
import type { Term } from "../server/terms";
import { Remote } from "../store/remote";
import { scope } from "../store/scope";
import { inspected, useStaging } from "../store/stage";
import { count } from "../text";
import { Menu, optionsOf, Picker } from "../ui/controls";
import { Caution, Failure, Muted, Notice, type Parent } from "../ui/notices";
import { seen } from "../viewer/view";
import {
  type Asked,
  complete,
  current,
  explain,
  isFormShown,
  type Outcome,
  outcome,
  run,
  runExample,
  share,
  show,
  type,
  typed,
} from "./asking";
import { completions } from "./completion";
import { AnswerDownloads } from "./downloads";
import { Editor } from "./editor";
import { cookbook, type Example, forget, needsSelection, save, saved } from "./examples";
import { Table } from "./table";

const UPDATE = /\b(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|COPY|MOVE|ADD)\s/i;

const profiles = new Remote((path: string, signal) => getJson<{ name: string }[]>(path, signal));

/** The distinct IRIs of each column. */
function resourcesOf({ columns, lines }: Answer): Set<string>[] {
  const resources = columns.map(() => new Set<string>());
  for (const line of lines)
    line.split("\t").forEach((term, column) => term.startsWith("<") && resources[column]?.add(term.slice(1, -1)));
  return resources;
}

/** Its column may be out of sight. */
function lacksSomething({ columns, lines }: Answer, { headings }: Asked): boolean {
  return columns.some(
    (name, at) => headings?.[name] === LEFT_OUT && lines.some((line) => line.split("\t")[at] !== "0"),
  );
}

function isStale({ query, profile }: Asked): boolean {
  const present = current.value.value;
  return present?.query !== query || present.profile !== profile;
}

function Code(): VNode {
  const [host, editor] = [useRef<HTMLDivElement>(null), useRef<Editor>(null)];
  const [query, last] = [current.value.value?.query ?? "", outcome.value];
  useLayoutEffect(() => {
    const sources = completions(() => current.value.value?.profile ?? "simplebim");
    editor.current = new Editor(
      host.current!,
      sources,
      () => void run(),
      (query) => type({ query }),
    );
    return () => editor.current?.destroy();
  }, []);
  useLayoutEffect(() => editor.current?.show(query), [query]);
  useLayoutEffect(() => {
    const error = last.kind === "failed" && last.asked?.query === query && last.error;
    if (error instanceof Problem && error.line) editor.current?.markError(error.message, error.line, error.column);
    else editor.current?.clearError();
  }, [last]);
  return <div id="editor" ref={host} />;
}

function Frame({ status, menu, children }: Parent & { status?: string; menu?: VNode | false }): VNode {
  return (
    <>
      <div class="bar status">
        <span id="query-status" role="status" class="gap">
          {status}
        </span>
        {menu}
      </div>
      <div id="answer">{children}</div>
    </>
  );
}

function Gallery(): VNode {
  const card = (example: Example, hint: string) => (
    <button onClick={() => runExample(example)}>
      <span>{example.title}</span>
      <Muted>{hint}</Muted>
    </button>
  );
  return (
    <div class="gallery scroll" role="group" aria-label="Examples">
      {saved.value.map((example) => (
        <div class="saved">
          {card(example, "Saved in this browser")}
          <button class="icon" aria-label={`Forget ${example.title}`} onClick={() => forget(example)}>
            ×
          </button>
        </div>
      ))}
      {cookbook.map((example) =>
        card(example, needsSelection(example) ? "About the element that you have selected" : ""),
      )}
    </div>
  );
}

function Result({ found, asked, milliseconds }: Extract<Outcome, { kind: "answer" }>): VNode {
  const [resources, [row, setRow]] = [
    useMemo(() => resourcesOf(found), [found]),
    useState<Term[] | undefined>(undefined),
  ];
  useStaging(() => ({ aim: row ?? found, lit: resources, focused: row?.map(({ value }) => [value]) }), [row, found]);
  const time = milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  const [rows, isOld] = [count(found.lines.length, found.form === "triples" ? "triple" : "row"), isStale(asked)];
  const hasTable = found.form !== "boolean" && found.lines.length > 0;
  let status = found.form === "boolean" ? `Answered in ${time}` : `${rows} in ${time}`;
  if (found.isTruncated) status = `The first ${rows}. Download the answer for all of it.`;
  const ifEmpty =
    scope.value.sources.length > 0
      ? "Nothing in the models in use fits the question."
      : "No model is loaded. Drop an IFC file on this page.";
  const isTrue = found.lines[0] === "true";
  return (
    <Frame
      status={isOld ? "The question has changed" : status}
      menu={
        hasTable &&
        !isOld && (
          <Menu title="Download">
            <AnswerDownloads {...{ asked, found, resources }} />
          </Menu>
        )
      }
    >
      {isOld && <Caution>This is the answer to an earlier question. Press Run.</Caution>}
      {lacksSomething(found, asked) && (
        <Caution>A total lacks elements that have no value, or several. The column beside it counts them.</Caution>
      )}
      {found.warnings && <Caution>{found.warnings}</Caution>}
      {found.form === "boolean" && (
        <Notice title={isTrue ? "Yes" : "No"} advice={`The pattern has ${isTrue ? "a" : "no"} match.`} />
      )}
      {found.lines.length === 0 && (
        <Notice title="No results" advice={(asked as typeof typed.value).ifEmpty ?? ifEmpty} />
      )}
      {hasTable && (
        <Table
          answer={found}
          headings={found.columns.map((name) => asked.headings?.[name] ?? name)}
          colours={seen.value.colours}
          onChoose={setRow}
        />
      )}
    </Frame>
  );
}

function Output(): VNode {
  const [last, selected] = [outcome.value, inspected.value];
  useStaging(() => (last.kind === "answer" ? undefined : {}), [last.kind]);
  useEffect(() => void (last.kind === "notice" && last.waiting && selected && runExample(last.waiting)), [selected]);
  switch (last.kind) {
    case "examples":
      return (
        <Frame status={last.status ?? "Or click an example. Each works on any model."}>
          <Gallery />
        </Frame>
      );
    case "notice":
      return (
        <Frame>
          <Notice title={last.title} advice={last.advice} />
        </Frame>
      );
    case "running": {
      const patience = "The first query in a profile builds its graph, and the first spatial one waits for the meshes.";
      return (
        <Frame status={`Running… ${last.rows > 0 ? count(last.rows, "row") : ""}`}>
          <Notice kind="busy" title="Running the query" advice={patience} />
        </Frame>
      );
    }
    case "failed": {
      const isUpdate = UPDATE.test(withoutText(last.asked?.query ?? ""));
      return (
        <Frame status="Failed">
          <Failure title={last.title} error={last.error}>
            {isUpdate && <p>This tab only reads. Send an update to the server's /update.</p>}
          </Failure>
        </Frame>
      );
    }
    case "plan":
      return (
        <Frame
          status={isStale(last.asked) ? "The plan of an earlier question" : "The plan. The query has not been run."}
        >
          <pre class="scroll" tabIndex={0}>
            {last.text}
          </pre>
        </Frame>
      );
    case "answer":
      return <Result key={last.asked} {...last} />;
  }
}

export function Ask(): VNode {
  const isRunning = outcome.value.kind === "running";
  const profile = current.value.value?.profile ?? "simplebim";
  // The server's refusal of an unknown profile says more than a silent change to another would.
  const names = new Set([...(profiles.of("profiles").value ?? []).map(({ name }) => name), profile]);
  const cancel = () =>
    show({ kind: "notice", title: "The query was cancelled", advice: "Narrow it, or see its plan with Explain." });
  const keep = async () => {
    const written = await complete();
    if (written) await save({ query: written.query, profile, form: isFormShown.value ? question.value : undefined });
  };
  return (
    <>
      <div class="bar tools">
        <button class="primary" title="Ctrl+Enter" onClick={isRunning ? cancel : run}>
          {isRunning ? "Cancel" : "Run"}
        </button>
        <button
          class="quiet"
          aria-pressed={isFormShown.value}
          title="Build a question without SPARQL"
          onClick={() => (isFormShown.value ? type({}) : (isFormShown.value = true))}
        >
          Form
        </button>
        <button class="quiet gap" onClick={() => show({ kind: "examples" })}>
          Examples
        </button>
        <Picker
          label="Profile"
          options={optionsOf([...names])}
          value={profile}
          onChange={(profile) => type({ profile })}
        />
        <button class="quiet" title="Keep this question under a name" onClick={keep}>
          Save
        </button>
        <button class="quiet" title="Show the plan, without running the query" onClick={explain}>
          Explain
        </button>
        <button class="quiet" title="Copy a link that restores this query" onClick={share}>
          Copy link
        </button>
      </div>
      {isFormShown.value && scope.value.sources.length > 0 && <QuestionForm onRun={() => void run()} />}
      <Code />
      <Output />
    </>
  );
}
