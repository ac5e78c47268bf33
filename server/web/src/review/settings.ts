// The Settings menu of the Clashes tab: which checks run, with what parameters, and with what files.

import { getJson } from "../api";
import { button, fill, find, h, muted } from "../dom";
import { recall, remember } from "../storage";

interface Check {
  name: string;
  description: string;
  enabled: boolean;
  parameters: { name: string; default: boolean | number | string; description: string }[];
}

export type Attachment = "matrix" | "baseline";

export class Settings {
  readonly files: Partial<Record<Attachment, File>> = {};
  private checks?: Check[];
  /** What differs from the defaults, by `CHECK` for whether it runs, and by `CHECK.PARAMETER`. */
  private changes = new URLSearchParams(recall("localStorage", "checks"));

  constructor(private readonly onChange: () => void) {}

  attach(kind: Attachment, file: File | undefined): void {
    this.files[kind] = file;
    this.draw();
  }

  /** Adds the choices to a report's parameters. */
  async addTo(parameters: URLSearchParams, signal: AbortSignal): Promise<void> {
    this.checks ??= await getJson<Check[]>("checks", signal);
    this.draw();
    const chosen = this.checks.filter(({ name, enabled }) => (this.changes.get(name) ?? String(enabled)) === "true");
    if (chosen.length === 0) throw new Error("No check is chosen in the settings.");
    parameters.set("only", chosen.map(({ name }) => name).join());
    for (const key of chosen.flatMap((check) => check.parameters.map(({ name }) => `${check.name}.${name}`))) {
      if (this.changes.has(key)) parameters.append("set", `${key}=${this.changes.get(key)}`);
    }
  }

  private input(key: string, standard: boolean | number | string): HTMLInputElement {
    const value = this.changes.get(key) ?? String(standard);
    const input = h("input", { name: key, ariaLabel: key, ...(typeof standard === "boolean" && { type: "checkbox" }) });
    input.dataset.standard = String(standard);
    return Object.assign(input, typeof standard === "boolean" ? { checked: value === "true" } : { value });
  }

  private draw(): void {
    const sections = (this.checks ?? []).map(({ name, description, enabled, parameters }) =>
      h(
        "fieldset",
        {},
        h("label", { title: description }, this.input(name, enabled), h("strong", {}, name)),
        ...parameters.map((it) =>
          h("label", {}, this.input(`${name}.${it.name}`, it.default), it.name, muted(it.description)),
        ),
      ),
    );
    const files = (["matrix", "baseline"] as const).map((kind) => {
      const file = this.files[kind];
      const hint =
        kind === "matrix"
          ? "Drop a .toml file to use your own matrix."
          : "Drop an earlier .json report to see what is new.";
      const remove = () => (this.attach(kind, undefined), this.onChange());
      return file ? button(`Remove the ${kind} ${file.name}`, remove) : muted(hint);
    });
    const form = h(
      "form",
      {},
      h(
        "div",
        { className: "buttons" },
        muted("Lengths are in metres."),
        button("Reset", () => this.apply([])),
        h("button", { className: "primary" }, "Apply"),
      ),
      ...sections,
      ...files,
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      const valueOf = (input: HTMLInputElement) =>
        input.type === "checkbox" ? String(input.checked) : input.value.trim();
      const changed = [...form.querySelectorAll("input")].filter((input) => valueOf(input) !== input.dataset.standard);
      this.apply(changed.map((input) => [input.name, valueOf(input)]));
    };
    fill(find("#checks-settings > div"), form);
    const count = this.changes.size + Object.values(this.files).filter(Boolean).length;
    find("#checks-settings > summary").textContent = count > 0 ? `Settings: ${count} changed` : "Settings";
  }

  private apply(changes: string[][]): void {
    this.changes = new URLSearchParams(changes);
    remember("localStorage", "checks", this.changes.toString());
    find<HTMLDetailsElement>("#checks-settings").open = false;
    this.onChange();
  }
}
