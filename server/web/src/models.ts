// The Models tab: each model's summary and warnings.

import { download, modelPath, request } from "./api";
import type { Catalogue, Model, Warning } from "./catalogue";
import { choose, toastFailure } from "./dialogs";
import { button, count, fill, find, h, muted, notice, pagedList } from "./dom";
import { placingForm } from "./placing";
import { localName } from "./terms";

const GEOMETRY_STATES: Record<string, string> = {
  pending: "Not meshed yet",
  meshing: "Meshing…",
  partial: "Meshing ran out of time: raise --mesh-timeout",
  failed: "Meshing failed",
};

export function setUpModels(catalogue: Catalogue, reveal: (iri: string) => void): void {
  const remove = async ({ name }: Model) => {
    if (!(await choose(`Delete ${name}?`, "Its file and its graphs are removed from the server.", "Delete"))) return;
    await request(modelPath(name), { method: "DELETE" }).catch((error) =>
      toastFailure(`${name} was not deleted`, error),
    );
    await catalogue.refresh();
    find("#choose").focus();
  };

  const warning = ({ message, line, instance, product }: Warning) => {
    const position = [line && `line ${line}`, instance && `#${instance}`].filter(Boolean).join(", ");
    return h(
      "div",
      {},
      product ? button(localName(product), () => reveal(product), "link") : muted(position),
      " ",
      message,
    );
  };

  const warnings = (all: Warning[], topic: string) =>
    all.length > 0 &&
    h(
      "details",
      { className: "warnings" },
      h("summary", {}, `${count(all.length, "warning")} about ${topic}`),
      pagedList(all, warning, 50),
    );

  const card = (model: Model) => {
    const { name, geometry } = model;
    const size = model.bytes < 1e6 ? `${Math.ceil(model.bytes / 1e3)} kB` : `${(model.bytes / 1e6).toFixed(1)} MB`;
    const shapes = GEOMETRY_STATES[geometry.state] ?? count(geometry.products, "shape");
    const facts = [size, count(model.instances, "instance"), count(model.triples, "triple"), shapes];
    const { header } = model;
    const origin = header
      ? [header.originatingSystem, header.preprocessor, ...header.viewDefinitions, header.timeStamp]
      : [];
    const stated = [...new Set(origin.filter(Boolean))];
    return h(
      "article",
      { className: "card", ariaLabel: name },
      h("div", { className: "title" }, h("h2", {}, name), h("span", { className: "badge" }, model.schema)),
      h("p", { className: "muted" }, facts.join(" · ")),
      stated.length > 0 && h("p", { className: "muted" }, stated.join(" · ")),
      placingForm(model, catalogue),
      warnings(model.warnings, "the file"),
      warnings(geometry.warnings, "geometry"),
      h(
        "div",
        { className: "actions" },
        Object.assign(
          button("", () => catalogue.useOnly([name]), "use"),
          { value: name },
        ),
        button("Source file", () => download(`${modelPath(name)}/source`), "quiet"),
        button("glTF", () => download(`${modelPath(name)}/geometry.glb?compact=true`), "quiet"),
        button("Delete", () => remove(model), "quiet danger"),
      ),
    );
  };

  const markUse = () => {
    for (const use of document.querySelectorAll<HTMLButtonElement>("#model-list .use")) {
      use.disabled = catalogue.inUse.length === 1 && catalogue.inUse[0]?.name === use.value;
      use.textContent = use.disabled ? "In use" : "Use only this";
    }
  };

  catalogue.onUse.push(markUse);
  /** A card stays while its model does, so that what is typed in it outlasts another model's meshing. */
  let cards = new Map<string, HTMLElement>();
  catalogue.onSummaries.push(() => {
    const names = catalogue.models.map(({ name }) => name);
    const keys = catalogue.models.map((model) => JSON.stringify([model, names]));
    cards = new Map(keys.map((key, index) => [key, cards.get(key) ?? card(catalogue.models[index]!)]));
    const none = notice("No models yet", "Add one above, or start the server with --demo for a sample office.");
    fill(find("#model-list"), ...(cards.size > 0 ? cards.values() : [none]));
    markUse();
  });
}
