// The Edit tab: a class's values in a table, and the IFC file that has the changed ones.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { classesOf } from "../ask/fields";
import { download, getJson, modelPath, type Options, request, warningsOf } from "../server/api";
import type { EditList, EditTable } from "../server/schemas";
import { type Model, project, refresh } from "../store/holdings";
import { kept } from "../store/kept";
import { ask, attempt, toast } from "../store/messages";
import { locate } from "../store/names";
import { Remote, useRemote } from "../store/remote";
import { makeRun } from "../store/rules";
import { inUse, sourceOf } from "../store/scope";
import { useStaging } from "../store/stage";
import { count, figure } from "../text";
import { Chip, Downloads, Finder, type Option, optionsOf, Picker, Search } from "../ui/controls";
import { Fold, Paged } from "../ui/lists";
import { Caution, Muted, Pending } from "../ui/notices";
import { droppedTable, editsOf, forget, tableOf, type, typedIn } from "./edits";

const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
const PAGE = 50;
const NEW_PROPERTY = "+";

const choices = kept("sessionStorage", "editing", { model: "", className: "", columns: ["Name"] });
const table = new Remote(([path]: [string, string], signal) => getJson<EditTable>(`${path}&format=json`, signal));

function choose(change: Partial<typeof choices.value>): void {
  choices.value = { ...choices.value, ...change };
}

function Cells({ model, headings, rows }: EditTable & { model: Model }): VNode {
  const [[sought, setSought], [end, setEnd], [active, setActive]] = [useState(""), useState(PAGE), useState("")];
  const { columns } = choices.value;
  const located = useRemote(
    [active ? [active] : [], { sources: [sourceOf(model)], graphs: [model.iri] }],
    locate,
  ).value;
  useStaging(() => located && { aim: active, focused: [located.map(([, iri]) => iri!)] }, [located]);
  const add = async (heading: string) => {
    const field = { label: "Its set and name, such as Pset_DoorCommon.FireRating" };
    const name =
      heading === NEW_PROPERTY
        ? (await ask({ title: "Another property", actions: ["Add it"], field }))?.value
        : heading;
    if (name) choose({ columns: [...new Set([...columns, name])] });
  };
  const offered = optionsOf(headings.slice(1).filter((it) => !it.startsWith("#") && !columns.includes(it)));
  const found = rows.filter((row) => !sought || row.join(" ").toLowerCase().includes(sought.toLowerCase()));
  const cell = (row: (typeof rows)[number], heading: string) => {
    const [id, present] = [String(row[0]), String(row[headings.indexOf(heading)] ?? "")];
    const typed = typedIn(model.name, id, heading);
    const onInput = ({ currentTarget: { value } }: { currentTarget: HTMLInputElement }) =>
      type([model.name, id, heading], value === present ? undefined : value);
    const label = `${heading} of ${row[headings.indexOf("Name")] ?? id}`;
    return (
      <td>
        <input
          class={typed === undefined ? "" : "edited"}
          aria-label={label}
          value={typed ?? present}
          onInput={onInput}
          onFocus={() => setActive(id)}
        />
      </td>
    );
  };
  return (
    <>
      <div class="bar">
        <Search label="Search the rows" value={sought} onChange={setSought} />
        <Finder
          title="+ column"
          label="Add a column"
          options={[[NEW_PROPERTY, "A new property…"], ...offered]}
          onChange={add}
        />
      </div>
      <div class="scroll">
        <table class="sums cells" aria-label="Values">
          <thead>
            <tr>
              {columns.map((it) => (
                <th>
                  {it === "Name" ? (
                    it
                  ) : (
                    <Chip what={it} onRemove={() => choose({ columns: columns.filter((other) => other !== it) })}>
                      {it}
                    </Chip>
                  )}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {found.slice(0, end).map((row) => (
              <tr>{columns.map((heading) => cell(row, heading))}</tr>
            ))}
          </tbody>
        </table>
        {end < found.length && (
          <button class="quiet more" onClick={() => setEnd(end + PAGE)}>
            Show more ({figure(found.length - end)} left)
          </button>
        )}
        <p class="muted padded">
          Numbers are in the file's units. A cell that you empty loses its value. You can also download the table, fill
          it in, and drop it here.
        </p>
      </div>
    </>
  );
}

function optionsFor(body: File | string, entityTag: string): Options {
  const isWorkbook = typeof body !== "string" && /\.xlsx$/i.test(body.name);
  return { method: "POST", body, headers: { "Content-Type": isWorkbook ? XLSX : "text/csv", "If-Match": entityTag } };
}

async function dryRun([path, text, entityTag]: [string, string, string, unknown], signal: AbortSignal) {
  const response = await request(`${path}?dry-run=true`, {
    ...optionsFor(droppedTable.value ?? text, entityTag),
    signal,
  });
  return { ...((await response.json()) as EditList), warnings: warningsOf(response) };
}

function Unsaved({ model }: { model: Model }): VNode | null {
  const [file, edits, [listedFor, setListedFor]] = [droppedTable.value, editsOf(model.name), useState("")];
  const [path, text] = [`${modelPath(model.name)}/edit`, tableOf(edits)];
  const isListed = Boolean(file) || listedFor === text;
  const listed = useRemote(isListed ? [path, text, model.entityTag, file?.lastModified] : undefined, dryRun);
  if (!file && edits.length === 0) return null;
  const options = optionsFor(file ?? text, model.entityTag);
  const store = async () => {
    const detail =
      "Everyone then sees it in place of the present one, which is only kept if a project's run has checked it.";
    if (!(await ask({ title: `Store it as the next revision of ${model.name}?`, detail, actions: ["Store"] }))) return;
    if (!(await attempt("Nothing was stored", async () => (await request(`${path}?store=true`, options)).blob())))
      return;
    discard();
    await refresh();
    toast(`The changes to ${model.name} are stored.`);
    if (project.value) await makeRun();
  };
  const discard = () => (file ? (droppedTable.value = undefined) : forget(model.name));
  return (
    <div class="unsaved">
      <div class="bar">
        <span class="gap">{file ? `${file.name}, for ${model.name}` : `${count(edits.length, "cell")} changed`}</span>
        {!isListed && <button onClick={() => setListedFor(text)}>List</button>}
        <button class="primary" onClick={() => download(path, `${model.name}-edited.ifc`, options)}>
          Download IFC
        </button>
        <button onClick={store}>Store</button>
        <button
          class="quiet danger"
          onClick={async () =>
            (file ?? (await ask({ title: "Discard what you have typed?", actions: ["Discard"] }))) && discard()
          }
        >
          Discard
        </button>
      </div>
      {isListed && <Pending of={listed} doing="Trying the changes" failure="These changes cannot be made" />}
      {listed.value?.warnings && <Caution>{listed.value.warnings}</Caution>}
      {listed.value && (
        <Fold kind="padded" isOpen title={count(listed.value.changes.length, "change")}>
          <Paged items={listed.value.changes}>
            {(it) => (
              <>
                {it.what}: {it.old ?? "nothing"} → {it.new ?? "nothing"} <Muted>{it.object}</Muted>
              </>
            )}
          </Paged>
        </Fold>
      )}
    </div>
  );
}

export function Edit(): VNode {
  const model = inUse.value.find(({ name }) => name === choices.value.model) ?? inUse.value[0]!;
  const classes = useRemote({ sources: [sourceOf(model)], graphs: [model.iri] }, classesOf);
  const names = classes.value?.map(([name]) => name) ?? [];
  const className =
    [choices.value.className, "Door", "Wall", "Element"].find((name) => names.includes(name)) ?? names[0];
  const path = `${modelPath(model.name)}/table?class=${className}`;
  const values = table.of(className ? [path, model.entityTag] : undefined);
  return (
    <>
      <div class="bar status">
        <Picker
          label="Model"
          options={optionsOf(inUse.value.map(({ name }) => name))}
          value={model.name}
          onChange={(model) => choose({ model })}
        />
        <Picker
          label="Class"
          options={classes.value?.map(([name, number]): Option => [name, `${name} (${figure(number)})`]) ?? []}
          value={className}
          onChange={(className) => choose({ className })}
        />
        {className && <Downloads path={path} stem={`${model.name}-${className}`} formats={["xlsx", "csv"]} />}
      </div>
      {values.value ? (
        <Cells key={path} model={model} {...values.value} />
      ) : (
        <Pending of={className ? values : classes} doing="Reading the values" failure="The values cannot be read" />
      )}
      <Unsaved model={model} />
    </>
  );
}
