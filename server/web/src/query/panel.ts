// The Query tab.

import { getJson, Latest, Problem, request } from "../api";
import type { Catalogue } from "../catalogue";
import { toast, toastFailure } from "../dialogs";
import { busy, button, count, failure, fill, find, h, notice } from "../dom";
import type { Names } from "../names";
import { type Answer, answer, post, type Question, termsOf, withoutText } from "../sparql";
import type { Term } from "../terms";
import type { Spotlight } from "../viewer/view";
import { completions } from "./completion";
import { downloads } from "./downloads";
import { Editor } from "./editor";
import { examples, gallery } from "./gallery";
import { type Link, writeLink } from "./link";
import { Table } from "./table";

const UPDATE = /\b(INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|COPY|MOVE|ADD)\s/i;

function irisOf(terms: Term[]): string[] {
  return terms.flatMap(({ kind, value }) => (kind === "iri" ? value : []));
}

/** The distinct IRIs of each column. */
function resourcesOf({ columns, lines }: Answer): Set<string>[] {
  const resources = columns.map(() => new Set<string>());
  for (const line of lines) {
    line.split("\t").forEach((term, column) => term.startsWith("<") && resources[column]?.add(term.slice(1, -1)));
  }
  return resources;
}

export class QueryPanel {
  private readonly profile = find<HTMLSelectElement>("#profile");
  private readonly runButton = find("#run");
  private readonly status = find("#query-status");
  private readonly output = find("#answer");
  private readonly menu = find("#downloads");
  private readonly latest = new Latest();
  private readonly editor: Editor;
  private isRunning = false;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly names: Names,
    private readonly spotlight: Spotlight,
    private readonly inspect: (iri: string) => void,
  ) {
    const sources = completions(catalogue, () => this.profile.value);
    this.editor = new Editor(find("#editor"), sources, () => void this.run());
    this.runButton.onclick = () => (this.isRunning ? this.cancel() : void this.run());
    this.profile.onchange = () => (this.profile.title = this.profile.selectedOptions[0]?.title ?? "");
    find("#show-examples").onclick = () => this.showGallery();
    find("#explain").onclick = () => void this.explain();
    find("#share").onclick = () => void this.share();
    // An answer about other models would mislead.
    catalogue.onUse.push(() => this.showGallery());
  }

  async start(link: Link | undefined): Promise<void> {
    try {
      const profiles = await getJson<{ name: string; description: string }[]>("profiles");
      fill(this.profile, ...profiles.map(({ name, description }) => h("option", { title: description }, name)));
    } catch (error) {
      toastFailure("The profiles cannot be listed", error);
    }
    const first = link ?? examples[0];
    if (first) this.load(first);
    if (!link) return;
    if (link.model === this.catalogue.scope) return this.run();
    this.show(
      "",
      notice(`The model ${link.model} is not on this server`, "Upload it, or press Run to ask the others."),
    );
  }

  private load({ query, profile }: { query: string; profile: string }): void {
    this.editor.text = query;
    // The server's refusal of an unknown profile says more than a silent change to another would.
    if (![...this.profile.options].some(({ value }) => value === profile))
      this.profile.append(h("option", {}, profile));
    this.profile.value = profile;
    this.profile.dispatchEvent(new Event("change"));
  }

  private show(status: string, content: HTMLElement, isRunning = false): void {
    if (!isRunning) this.latest.cancel();
    this.isRunning = isRunning;
    this.runButton.textContent = isRunning ? "Cancel" : "Run";
    this.status.textContent = status;
    this.status.ariaBusy = String(isRunning);
    this.menu.hidden = true;
    fill(this.output, content);
    if (!isRunning) this.spotlight.light([]);
  }

  private showGallery(): void {
    const cards = gallery((example) => {
      this.load(example);
      this.runButton.focus();
      void this.run();
    });
    this.show("Examples, written for the sample office. Click one to run it.", cards);
  }

  private cancel(): void {
    this.show("Cancelled", notice("The query was cancelled", "Narrow it, or see its plan with Explain."));
  }

  private saveLink(): void {
    writeLink({ query: this.editor.text, profile: this.profile.value, model: this.catalogue.scope });
  }

  private async share(): Promise<void> {
    this.saveLink();
    try {
      await navigator.clipboard.writeText(location.href);
      toast("The link is copied.");
    } catch {
      toast("The link is in the address bar: copy it from there.");
    }
  }

  private async ask(task: (question: Question, signal: AbortSignal) => Promise<void>): Promise<void> {
    const question = { query: this.editor.text, profile: this.profile.value, graph: this.catalogue.graph };
    if (!question.query.trim()) return this.showGallery();
    const signal = this.latest.begin();
    this.saveLink();
    this.editor.clearError();
    const patience = "The first query in a profile builds its graph, and the first spatial one waits for the meshes.";
    this.show("Running…", busy("Running the query", patience), true);
    try {
      await task(question, signal);
    } catch (error) {
      if (signal.aborted) return;
      const isUpdate = UPDATE.test(withoutText(question.query));
      const advice = isUpdate && "The workbench only reads. Send an update to the server's /update.";
      this.show("Failed", failure("The query failed", error, advice));
      if (error instanceof Problem && error.line && question.query === this.editor.text) {
        this.editor.markError(error.message, error.line, error.column);
      }
    }
  }

  private explain(): Promise<void> {
    return this.ask(async (question, signal) => {
      const plan = await (await request("query", { ...post(question, { explain: "true" }), signal })).text();
      this.show("The plan. The query has not been run.", h("pre", { className: "scroll", tabIndex: 0 }, plan));
    });
  }

  private run(): Promise<void> {
    return this.ask(async (question, signal) => {
      const began = performance.now();
      const onLines = (lines: number) => (this.status.textContent = `Running… ${count(lines, "row")}`);
      const found = await answer(question, signal, onLines);
      const elapsed = performance.now() - began;
      // With their names known, the columns can be given the right widths.
      await this.names.learn(irisOf(found.lines.slice(0, 50).flatMap(termsOf)));
      signal.throwIfAborted();
      this.present(question, found, elapsed < 1000 ? `${Math.ceil(elapsed)} ms` : `${(elapsed / 1000).toFixed(1)} s`);
    });
  }

  private present(question: Question, found: Answer, time: string): void {
    if (found.form === "boolean") {
      const isTrue = found.lines[0] === "true";
      return this.show(
        `Answered in ${time}`,
        notice(isTrue ? "Yes" : "No", `The pattern has ${isTrue ? "a" : "no"} match.`),
      );
    }
    const rows = count(found.lines.length, found.form === "triples" ? "triple" : "row");
    const status = found.isTruncated ? `The first ${rows}. Download the answer for all of it.` : `${rows} in ${time}`;
    if (found.lines.length === 0) {
      const advice =
        this.catalogue.models.length === 0
          ? "No model is loaded. Drop an IFC file on this page."
          : `If you expected some, check that the query's terms are those of the profile ${question.profile}.`;
      return this.show(
        status,
        notice(
          "No results",
          advice,
          button("Show the examples", () => this.showGallery()),
        ),
      );
    }
    const table = new Table(found, this.names, {
      onChoose: (row) => this.spotlight.focus(row?.map((term) => irisOf([term]))),
      onInspect: this.inspect,
    });
    const resources = resourcesOf(found);
    this.show(status, table.element);
    this.spotlight.light(resources, (colours) => {
      table.setColours(colours);
      const hint = colours.some(Boolean) && !found.isTruncated && " · Click a row to see it, twice to inspect";
      if (table.element.isConnected) fill(this.status, status, hint && h("span", { className: "hint" }, hint));
    });
    const all = new Set(resources.flatMap((column) => [...column]));
    fill(find("#downloads > div"), ...downloads(question, found, all, this.catalogue));
    this.menu.hidden = false;
  }
}
