// The server's models, and which of them are in use.

import { getJson } from "./api";
import { button, failure, fill, find, h } from "./dom";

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
  bytes: number;
  instances: number;
  triples: number;
  warnings: Warning[];
  geometry: { state: string; products: number; warnings: Warning[] };
}

export class Catalogue {
  models: Model[] = [];
  /** The name of the one model in use, or "" for all. */
  scope = "";
  /** Called when the summaries change. */
  readonly onSummaries: (() => void)[] = [];
  /** Called when other models, or other versions of them, come into use. */
  readonly onUse: (() => void)[] = [];

  private readonly picker = find<HTMLSelectElement>("#scope");
  private readonly uploads = new Map<string, number>();
  private knownSummaries?: string;
  private knownUse?: string;
  private refreshes = 0;
  private timer?: number;

  constructor() {
    this.picker.onchange = () => this.use(this.picker.value);
  }

  get inUse(): Model[] {
    return this.models.filter(({ name }) => !this.scope || name === this.scope);
  }

  /** The default graph of a query, if it is not the union of all models. */
  get graph(): string | undefined {
    return this.scope ? this.inUse[0]?.iri : undefined;
  }

  /** Differs between one upload of a model and the next. */
  version({ name, bytes, triples }: Model): string {
    return JSON.stringify([name, bytes, triples, this.uploads.get(name)]);
  }

  owner(iri: string): Model | undefined {
    const model = iri.slice(0, iri.lastIndexOf("/"));
    return this.models.find((known) => known.iri === model);
  }

  noteUpload(name: string): void {
    this.uploads.set(name, (this.uploads.get(name) ?? 0) + 1);
  }

  use(scope: string): void {
    this.scope = this.models.some(({ name }) => name === scope) ? scope : "";
    const names = this.models.map(({ name }) => h("option", { value: name }, name));
    fill(this.picker, h("option", { value: "" }, "All models"), ...names);
    this.picker.value = this.scope;
    const use = this.inUse.map((model) => this.version(model)).join();
    if (use === this.knownUse) return;
    this.knownUse = use;
    for (const listener of this.onUse) listener();
  }

  /** False if the server did not answer, which the page then says. */
  async refresh(scope?: string): Promise<boolean> {
    const [outage, turn] = [find("#outage"), ++this.refreshes];
    clearTimeout(this.timer);
    try {
      const listed = await getJson<(Model | { state: "loading" })[]>("models");
      if (turn !== this.refreshes && scope === undefined) return true;
      outage.hidden = true;
      this.models = listed.filter((model) => model.state === "ready");
      const summaries = JSON.stringify([this.models, [...this.uploads]]);
      const isChanged = summaries !== this.knownSummaries;
      this.knownSummaries = summaries;
      if (isChanged || scope !== undefined) this.use(scope ?? this.scope);
      if (isChanged) for (const listener of this.onSummaries) listener();
      const isBusy = listed.some((model) => model.state === "loading" || model.geometry.state === "meshing");
      if (isBusy) this.timer = setTimeout(() => void this.refresh(), 1500);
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
