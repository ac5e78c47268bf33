// The Ask tab: a form or an editor for the question, and its answer.

import { getJson, Latest, Problem, request } from "../api";
import { Form } from "../ask/form";
import type { Catalogue } from "../catalogue";
import { ask, toast, toastFailure } from "../dialogs";
import { busy, button, caution, count, failure, fill, find, h, notice } from "../dom";
import type { Names } from "../names";
import { type Answer, answer, post, type Question, termsOf, withoutText } from "../sparql";
import type { Term } from "../terms";
import type { Spotlight } from "../viewer/view";
import { completions } from "./completion";
import { downloads } from "./downloads";
import { Editor } from "./editor";
import { about, type Example, gallery, needsSelection, save } from "./gallery";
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
  private readonly form: Form;
  private isRunning = false;
  private isOpen = false;
  /** The example in the editor, until it is edited. */
  private example?: Example;
  /** One that waits for an element to be selected. */
  private waiting?: Example;
  private selected?: string;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly names: Names,
    private readonly spotlight: Spotlight,
    private readonly inspect: (iri: string) => void,
  ) {
    const sources = completions(catalogue, () => this.profile.value);
    const run = () => void this.run();
    this.editor = new Editor(find("#editor"), sources, run, () => this.showForm(false));
    this.form = new Form(
      catalogue,
      (query) => void (this.form.element.hidden || this.load({ query, profile: "simplebim" })),
      run,
    );
    find("#show-form").onclick = () => this.showForm(Boolean(this.form.element.hidden));
    find("#save").onclick = () => void this.save();
    this.runButton.onclick = () => (this.isRunning ? this.cancel() : void this.run());
    this.profile.onchange = () => (this.profile.title = this.profile.selectedOptions[0]?.title ?? "");
    find("#show-examples").onclick = () => this.showGallery();
    find("#explain").onclick = () => void this.explain();
    find("#share").onclick = () => void this.share();
    // An answer about other models would mislead.
    catalogue.onUse.push(() => {
      this.showGallery();
      this.setOpen(this.isOpen);
    });
  }

  setOpen(isOpen: boolean): void {
    this.isOpen = isOpen;
    if (isOpen && this.catalogue.isListed && !this.form.element.hidden) void this.form.refresh();
  }

  /** The element in the inspector, if there is one. */
  select(iri: string | undefined): void {
    this.selected = iri;
    if (iri && this.waiting && this.isOpen) this.choose(this.waiting);
  }

  /** The form gives way to a query that it did not write. */
  private showForm(isShown: boolean): void {
    this.example = undefined;
    this.form.element.hidden = !isShown;
    find("#show-form").ariaPressed = String(isShown);
    this.setOpen(this.isOpen);
  }

  private choose(example: Example): void {
    const { selected } = this;
    if (needsSelection(example) && !selected) {
      this.show(
        example.title,
        notice("Select an element first", "Click one in the building, and this question is asked about it."),
      );
      this.waiting = example;
      return;
    }
    this.showForm(false);
    this.load(about(example, selected ?? ""));
    this.example = example;
    this.runButton.focus();
    void this.run();
  }

  private async save(): Promise<void> {
    const name = find<HTMLInputElement>("#save-name");
    if (!(await ask(find("#save-dialog")))) return;
    const isSaved = save({ title: name.value.trim(), profile: this.profile.value, query: this.editor.text });
    toast(
      isSaved
        ? "It is saved among the examples. Copy link shares it."
        : "This browser stores nothing. Copy link keeps it.",
    );
    name.value = "";
  }

  async start(link: Link | undefined): Promise<void> {
    if (link) this.showForm(false);
    try {
      const profiles = await getJson<{ name: string; description: string }[]>("profiles");
      fill(this.profile, ...profiles.map(({ name, description }) => h("option", { title: description }, name)));
    } catch (error) {
      toastFailure("The profiles cannot be listed", error);
    }
    this.load(link ?? { query: this.editor.text, profile: "simplebim" });
    if (!link) return;
    const lacking = link.models.filter((name) => !this.catalogue.named(name));
    if (lacking.length === 0) return this.run();
    this.show("", notice(`This server lacks ${lacking.join(" and ")}`, "Upload that, or press Run to ask the others."));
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
    this.waiting = undefined;
    if (!isRunning) this.latest.cancel();
    this.isRunning = isRunning;
    this.runButton.textContent = isRunning ? "Cancel" : "Run";
    this.status.textContent = status;
    this.status.ariaBusy = String(isRunning);
    this.menu.hidden = true;
    fill(this.output, content);
    if (!isRunning) this.spotlight.stage({});
  }

  private showGallery(): void {
    this.show(
      "Or click an example. Each works on any model.",
      gallery((example) => this.choose(example)),
    );
  }

  private cancel(): void {
    this.show("Cancelled", notice("The query was cancelled", "Narrow it, or see its plan with Explain."));
  }

  private saveLink(): void {
    const { graphs, inUse } = this.catalogue;
    const models = graphs.length > 0 ? inUse.map(({ name }) => name) : [];
    writeLink({ query: this.editor.text, profile: this.profile.value, models });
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
    const question = { query: this.editor.text, profile: this.profile.value, graphs: this.catalogue.graphs };
    const { fault, element } = this.form;
    if (fault && !element.hidden) return this.show("", failure("The question is not complete", fault));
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
      if (found.warnings) this.output.prepend(caution(found.warnings));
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
          : (this.example?.ifEmpty ?? "Nothing in the models in use fits the question.");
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
      onChoose: (row) => this.spotlight.amend({ focused: row?.map((term) => irisOf([term])) }),
      onInspect: this.inspect,
    });
    const resources = resourcesOf(found);
    this.show(status, table.element);
    const onColours = (colours: (string | undefined)[]) => {
      table.setColours(colours);
      const hint = colours.some(Boolean) && !found.isTruncated && " · Click a row to see it, twice to inspect";
      if (table.element.isConnected) fill(this.status, status, hint && h("span", { className: "hint" }, hint));
    };
    this.spotlight.stage({ lit: resources, onColours });
    const all = new Set(resources.flatMap((column) => [...column]));
    fill(find("#downloads > div"), ...downloads(question, found, all, this.catalogue));
    this.menu.hidden = false;
  }
}
