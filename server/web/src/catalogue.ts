// The server's models, and which of them are in use.

import { getJson } from "./api";
import { button, count, failure, fill, find, h } from "./dom";
import { recall, remember } from "./storage";

export interface Warning {
  message: string;
  line?: number;
  instance?: number;
  product?: string;
}

export interface Model {
  state: "ready";
  name: string;
  iri: string;
  schema: string;
  header: { originatingSystem: string; preprocessor: string; viewDefinitions: string[]; timeStamp: string } | null;
  georeference: { crs: string | null } | null;
  placing: {
    align: string | null;
    offset: number[];
    turn: number;
    byHand: { offset: number[] | null; turn: number | null };
  } | null;
  bytes: number;
  instances: number;
  triples: number;
  warnings: Warning[];
  geometry: { state: string; products: number; warnings: Warning[] };
}

export class Catalogue {
  models: Model[] = [];
  /** Whether the server has answered yet. */
  isListed = false;
  /** Called when the summaries change. */
  readonly onSummaries: (() => void)[] = [];
  /** Called when other models, or other versions of them, come into use. */
  readonly onUse: (() => void)[] = [];

  /** The names of those that are not in use. So a model that someone else uploads is. */
  private unused = new Set(recall("localStorage", "unused").split("/"));
  private readonly uploads = new Map<string, number>();
  private knownSummaries?: string;
  private knownUse?: string;
  private refreshes = 0;
  private answered = 0;
  private timer?: number;

  get inUse(): Model[] {
    return this.models.filter(({ name }) => !this.unused.has(name));
  }

  /** The default graphs of a query, unless it is to see all the server's. */
  get graphs(): string[] {
    return this.inUse.length < this.models.length ? this.inUse.map(({ iri }) => iri) : [];
  }

  /** Differs between one upload of a model and the next. */
  version({ name, bytes, triples, placing }: Model): string {
    return JSON.stringify([name, bytes, triples, placing, this.uploads.get(name)]);
  }

  named(name: string): Model | undefined {
    return this.models.find((model) => model.name === name);
  }

  owner(iri: string): Model | undefined {
    const model = iri.slice(0, iri.lastIndexOf("/"));
    return this.models.find((known) => known.iri === model);
  }

  noteUpload(name: string): void {
    this.uploads.set(name, (this.uploads.get(name) ?? 0) + 1);
    this.unused.delete(name);
  }

  useOnly(names: string[]): void {
    this.unused = new Set(this.models.map(({ name }) => name).filter((name) => !names.includes(name)));
    this.announceUse();
  }

  setUse(name: string, isUsed: boolean): void {
    if (isUsed) this.unused.delete(name);
    else this.unused.add(name);
    this.announceUse();
  }

  private listModels(): void {
    const entries = this.models.map(({ name }) => {
      const box = h("input", { type: "checkbox", value: name, onchange: () => this.setUse(name, box.checked) });
      return h("label", {}, box, name);
    });
    fill(
      find("#scope > div"),
      ...entries,
      button("All models", () => this.useOnly(this.models.map(({ name }) => name))),
    );
  }

  private announceUse(): void {
    if (this.inUse.length === 0) this.unused.clear();
    // No model's name has a slash.
    remember("localStorage", "unused", [...this.unused].join("/"));
    const { inUse, models } = this;
    const several =
      inUse.length === models.length ? count(inUse.length, "model") : `${inUse.length} of ${models.length} models`;
    find("#scope > summary > span").textContent = inUse.length === 1 ? inUse[0]!.name : several;
    find("#scope").hidden = models.length === 0;
    for (const box of document.querySelectorAll<HTMLInputElement>("#scope input")) {
      box.checked = !this.unused.has(box.value);
      box.disabled = box.checked && inUse.length === 1;
    }
    const use = this.inUse.map((model) => this.version(model)).join();
    if (use === this.knownUse) return;
    this.knownUse = use;
    for (const listener of this.onUse) listener();
  }

  /** False if the server did not answer, which the page then says. */
  async refresh(): Promise<boolean> {
    const [outage, turn] = [find("#outage"), ++this.refreshes];
    clearTimeout(this.timer);
    try {
      const listed = await getJson<(Model | { state: "loading" })[]>("models");
      if (turn < this.answered) return true;
      this.answered = turn;
      outage.hidden = this.isListed = true;
      this.models = listed.filter((model) => model.state === "ready");
      const summaries = JSON.stringify([this.models, [...this.uploads]]);
      const isChanged = summaries !== this.knownSummaries;
      this.knownSummaries = summaries;
      if (isChanged) {
        this.listModels();
        this.announceUse();
        for (const listener of this.onSummaries) listener();
      }
      const isBusy = listed.some((model) => model.state === "loading" || model.geometry.state === "meshing");
      if (isBusy && turn === this.refreshes) this.timer = setTimeout(() => void this.refresh(), 1500);
      return true;
    } catch (error) {
      fill(
        outage,
        failure(
          "The models cannot be listed",
          error,
          button("Try again", () => location.reload()),
        ),
      );
      outage.hidden = false;
      return false;
    }
  }
}
