// The Project tab: its runs, its models and its rules.

import type { VNode } from "preact";
import { RuleFiles, Settings } from "../review/settings";
import { projectPath, request } from "../server/api";
import type { Project } from "../server/schemas";
import { chooseProject, models, named, project, projects, runs } from "../store/holdings";
import { ask, attempt } from "../store/messages";
import { changeRules, makeProject, makeRun } from "../store/rules";
import { inUse, setUse } from "../store/scope";
import { ChooseFiles, Tick } from "../ui/controls";
import { Muted, NoModels } from "../ui/notices";
import { RunNotes, Runs } from "./runs";

async function remove(name: string): Promise<void> {
  const detail = "Its runs, decisions and topics are deleted for good. Its models stay.";
  if (!(await ask({ title: `Delete the project ${name}?`, detail, actions: ["Delete"] }))) return;
  if (await attempt(`${name} was not deleted`, () => request(projectPath(name), { method: "DELETE" })))
    await chooseProject("");
}

function Overview({ name, models: own, between }: Project): VNode {
  const setMember = (model: string, isOn: boolean) =>
    changeRules(({ models }) => ({ models: [...models.filter((other) => other !== model), ...(isOn ? [model] : [])] }));
  const all = new Set([...models.value.map((model) => model.name), ...own]);
  return (
    <>
      <div class="bar status">
        <h2 class="gap">{name}</h2>
        <button class="primary" onClick={makeRun}>
          Check now
        </button>
      </div>
      <RunNotes />
      <div class="scroll padded stack">
        <div class="drop-zone">
          <strong>Drop the next delivery on this page</strong>
          <ChooseFiles>Choose files</ChooseFiles>
        </div>
        {runs.value.length > 0 && <Runs />}
        <h3>Models</h3>
        {[...all].map((model) => (
          <Tick
            key={model}
            isOn={own.includes(model)}
            disabled={own.join() === model}
            onChange={(isOn) => setMember(model, isOn)}
          >
            {model}
            <Muted>{named(model) ? `revision ${named(model)!.revision}` : "deleted"}</Muted>
          </Tick>
        ))}
        <h3>Rules</h3>
        <div class="bar with-settings">
          <Settings part="checks" />
          <Tick isOn={between} onChange={(between) => changeRules(() => ({ between }))}>
            Between models
          </Tick>
          <RuleFiles kinds={["matrix", "ids", "shapes"]} />
        </div>
        <Muted>Drop IDS files, SHACL shapes or a matrix to add them. Each change makes a run.</Muted>
        <div class="actions">
          <button class="quiet" onClick={() => chooseProject("")}>
            Leave the project
          </button>
          <button class="quiet danger" onClick={() => remove(name)}>
            Delete it
          </button>
        </div>
      </div>
    </>
  );
}

export function ProjectTab(): VNode {
  if (project.value) return <Overview {...project.value} />;
  return (
    <div class="scroll padded stack">
      {projects.value.map(({ name }) => (
        <div>
          <button onClick={() => chooseProject(name)}>Open {name}</button>
        </div>
      ))}
      <h2>A new project</h2>
      <p>
        A project checks each delivery by the same rules, says what is new and what is resolved, and keeps your
        decisions and topics. Choose one revision of each model.
      </p>
      {models.value.map((model) => (
        <Tick
          key={model.name}
          isOn={inUse.value.includes(model)}
          disabled={inUse.value.length === 1 && inUse.value[0] === model}
          onChange={(isOn) => setUse(model.name, isOn)}
        >
          {model.name}
        </Tick>
      ))}
      {models.value.length > 0 ? (
        <div>
          <button class="primary" onClick={() => makeProject()}>
            Make a project
          </button>
        </div>
      ) : (
        <NoModels />
      )}
    </div>
  );
}
