// The Models tab: each model's summary and warnings.

import type { VNode } from "preact";
import { download, modelPath, request } from "../server/api";
import type { FileWarning, ShapeWarning } from "../server/schemas";
import { localName } from "../server/terms";
import { type Model, models, projects, refresh } from "../store/holdings";
import { ask, attempt } from "../store/messages";
import { inUse, offered, setUse, useOnly } from "../store/scope";
import { inspect } from "../store/stage";
import { count, joined } from "../text";
import { ChooseFiles } from "../ui/controls";
import { Fold, Paged } from "../ui/lists";
import { Badge, Muted, Notice } from "../ui/notices";
import { Placing } from "./placing";

const GEOMETRY_STATES: Record<string, string> = {
  pending: "Not meshed yet",
  meshing: "Meshing…",
  partial: "Meshing ran out of time: raise --mesh-timeout",
  failed: "Meshing failed",
};

async function remove({ name, entityTag }: Model): Promise<void> {
  const users = projects.value.filter((it) => it.models.includes(name)).map((it) => it.name);
  const detail = joined(
    [
      "Its file and its graphs are removed from the server.",
      users.length > 0 && `It is in the project ${users.join(" and ")}.`,
    ],
    " ",
  );
  if (!(await ask({ title: `Delete ${name}?`, detail, actions: ["Delete"] }))) return;
  await attempt(`${name} was not deleted`, () =>
    request(modelPath(name), { method: "DELETE", headers: { "If-Match": entityTag } }),
  );
  await refresh();
}

function Warnings({
  all,
  topic,
  model,
}: {
  all: (FileWarning & ShapeWarning)[];
  topic: string;
  model: string;
}): VNode | null {
  if (all.length === 0) return null;
  const reveal = (iri: string) => (setUse(model, true), inspect(iri, true));
  return (
    <Fold title={`${count(all.length, "warning")} about ${topic}`}>
      <Paged items={all}>
        {({ message, line, instance, product }) => (
          <>
            {product ? (
              <button class="link" onClick={() => reveal(product)}>
                {localName(product)}
              </button>
            ) : (
              <Muted>{joined([Boolean(line) && `line ${line}`, Boolean(instance) && `#${instance}`], ", ")}</Muted>
            )}
            {` ${message}`}
          </>
        )}
      </Paged>
    </Fold>
  );
}

function Card({ model }: { model: Model }): VNode {
  const { name, geometry, header, bytes } = model;
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
  const shapes = GEOMETRY_STATES[geometry.state] ?? count(geometry.products, "shape");
  const origin = header
    ? [header.originatingSystem, header.preprocessor, ...header.viewDefinitions, header.timeStamp]
    : [];
  const isAlone = inUse.value.length === 1 && inUse.value[0] === model;
  return (
    <article class="card" aria-label={name}>
      <div class="title">
        <h2>{name}</h2>
        <Badge kind="">{model.schema}</Badge>
      </div>
      <p class="muted">
        {joined([
          `Revision ${model.revision}`,
          size,
          count(model.instances, "instance"),
          count(model.triples, "triple"),
          shapes,
        ])}
      </p>
      <p class="muted">{joined([...new Set(origin)])}</p>
      <Placing model={model} />
      <Warnings all={model.warnings} topic="the file" model={name} />
      <Warnings all={geometry.warnings} topic="geometry" model={name} />
      <div class="actions">
        {offered.value.includes(model) ? (
          <button disabled={isAlone} onClick={() => useOnly([name])}>
            {isAlone ? "In use" : "Use only this"}
          </button>
        ) : (
          <Muted>Not in this project</Muted>
        )}
        <button class="quiet" onClick={() => download(`${modelPath(name)}/source`)}>
          Source file
        </button>
        <button class="quiet" onClick={() => download(`${modelPath(name)}/geometry.glb?compact=true`)}>
          glTF
        </button>
        <button class="quiet danger" onClick={() => remove(model)}>
          Delete
        </button>
      </div>
    </article>
  );
}

export function Models(): VNode {
  return (
    <div class="scroll padded">
      <div class="drop-zone">
        <strong>Drop IFC files anywhere on this page</strong>
        <Muted>Two disciplines show their clashes. IDS, SHACL and BCF files are welcome too.</Muted>
        <ChooseFiles kind="primary">Choose files</ChooseFiles>
      </div>
      {models.value.map((model) => (
        <Card key={model.name} model={model} />
      ))}
      {models.value.length === 0 && (
        <Notice title="No models yet" advice="Add one above, or start the server with --demo for a sample office." />
      )}
      <p class="colophon">
        <a href="assets/licences.txt">Licences of the libraries in this page</a>
      </p>
    </div>
  );
}
