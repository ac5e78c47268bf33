// The form that builds a question, for those who write no SPARQL.

import { Latest } from "../api";
import type { Catalogue } from "../catalogue";
import { busy, button, type Child, failure, fill, find, h, muted, notice, picker } from "../dom";
import { classesOf, type Field, fieldsOf, MOST_SUGGESTED, valuesOf } from "./fields";
import { type Condition, needsValue, type ProductSet, type Question, RELATIONS, TESTS, write } from "./question";

const MOST_NAMED = 12;
const WHOLE_ELEMENTS =
  "Elements are added up whole, with all their layers. For each material alone, see the cubic metres under Examples.";

function line(label: string, ...controls: Child[]): HTMLElement {
  return h("div", { className: "line" }, muted(label), h("div", {}, ...controls));
}

function optionsOf(fields: Field[]): [string, string][] {
  return fields.map(({ key, label }) => [key, label]);
}

/** Which of the models' values a text takes in. They are often in another language, or spelt in several ways. */
function remarkOn({ test, value }: Condition, known: string[]): string {
  const sought = value.trim().toLowerCase();
  if (!sought || !needsValue(test) || known.length === 0 || known.length >= MOST_SUGGESTED) return "";
  const listed = (values: string[]) =>
    values
      .slice(0, MOST_NAMED)
      .map((it) => `"${it}"`)
      .join(", ") + (values.length > MOST_NAMED ? ", …" : ".");
  const alike = known.filter((it) => it.toLowerCase().includes(sought));
  if (alike.length === 0) return `No value has that text. There are ${listed(known)}`;
  if (test === "contains") return `That takes in ${listed(alike)}`;
  const longer = alike.filter((it) => it.toLowerCase() !== sought);
  return longer.length > 0 ? `That is not the same as ${listed(longer)}` : "";
}

function remover(what: string, action: () => void): HTMLElement {
  return Object.assign(button("×", action, "icon"), { ariaLabel: `Remove ${what}` });
}

export class Form {
  readonly element = find<HTMLFormElement>("#form");
  private readonly latest = new Latest();
  private classes: [string, number][] = [];
  private readonly fields = new Map<string, Field[]>();
  private question?: Question;
  /** Why the form gives no query at present. */
  fault?: unknown;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly onQuery: (query: string) => void,
    private readonly onRun: () => void,
  ) {
    this.element.onsubmit = (event) => event.preventDefault();
    this.element.onkeydown = ({ key, target }) =>
      void (key === "Enter" && target instanceof HTMLInputElement && this.onRun());
    catalogue.onUse.push(() => {
      this.latest.cancel();
      this.classes = [];
      this.fields.clear();
      this.question = undefined;
    });
  }

  /** Learns what the question's classes have, draws the form, and writes its query. */
  async refresh(): Promise<void> {
    const [signal, { graphs }] = [this.latest.begin(), this.catalogue];
    try {
      if (!this.question) {
        fill(this.element, busy("Reading what the models have"));
        this.classes = await classesOf(graphs, signal);
        const first = this.classes.find(([name]) => name === "sbim:Element") ?? this.classes[0];
        if (!first)
          return fill(this.element, notice("Nothing to ask about", "Drop an IFC file with products on this page."));
        const fields = await this.fieldsOf(first[0], signal);
        const columns = fields.filter(({ name }) => name === "class" || name === "storey");
        this.question = { subject: { className: first[0], conditions: [] }, columns };
      }
      const { subject, relation } = this.question;
      for (const { className } of relation ? [subject, relation.other] : [subject])
        await this.fieldsOf(className, signal);
      this.draw(this.question);
      this.write();
    } catch (error) {
      if (!signal.aborted)
        fill(
          this.element,
          failure(
            "The form cannot be made",
            error,
            button("Try again", () => this.refresh()),
          ),
        );
    }
  }

  private async fieldsOf(className: string, signal: AbortSignal): Promise<Field[]> {
    if (!this.fields.has(className))
      this.fields.set(className, await fieldsOf(className, this.catalogue.graphs, signal));
    return this.fields.get(className)!;
  }

  private write(): void {
    try {
      this.fault = undefined;
      if (this.question) this.onQuery(write(this.question));
    } catch (error) {
      this.fault = error;
    }
  }

  /** Makes a handler that changes the question, and then the form. */
  private changing<Value>(change: (value: Value) => unknown): (value: Value) => void {
    return (value) => {
      change(value);
      void this.refresh();
    };
  }

  private draw(question: Question): void {
    const { subject, relation, columns, totals } = question;
    const fields = this.fields.get(subject.className)!;
    const focused = this.element.contains(document.activeElement) && document.activeElement?.ariaLabel;
    const modes: [string, string][] = [
      ["list", "a list, with"],
      ["totals", "totals, by"],
    ];
    const setMode = this.changing((mode: string) => (question.totals = mode === "totals" ? [] : undefined));
    const numbers = fields.filter(({ kind }) => kind === "number");
    const asked = [...subject.conditions.map(({ field }) => field), ...columns];
    const isByMaterial = asked.some(({ name }) => name === "material");
    fill(
      this.element,
      ...this.set("Find", subject, ""),
      this.relation(question),
      ...(relation ? this.set("any", relation.other, "Other ") : []),
      line(
        "Show",
        picker("Show", modes, totals ? "totals" : "list", setMode),
        ...this.chips(columns, fields, totals ? "group" : "column"),
      ),
      totals && line("Add up", ...this.chips(totals, numbers, "sum")),
      totals && isByMaterial && line("", muted(WHOLE_ELEMENTS)),
    );
    // Drawing anew must not lose the keyboard's place.
    if (focused)
      [...this.element.querySelectorAll<HTMLElement>("select, input")]
        .findLast((it) => it.ariaLabel === focused)
        ?.focus();
  }

  private set(label: string, set: ProductSet, prefix: string): HTMLElement[] {
    const fields = this.fields.get(set.className)!;
    const classes = this.classes.map(([name, count]): [string, string] => [
      name,
      `${name.replace("sbim:", "")} (${count.toLocaleString("en")})`,
    ]);
    const add = this.changing((key: string) => {
      const field = fields.find((it) => it.key === key)!;
      set.conditions.push({ field, test: TESTS[field.kind][0]!, value: "" });
    });
    return [
      line(
        label,
        picker(
          `${prefix}Class`,
          classes,
          set.className,
          this.changing((name: string) => (set.className = name)),
        ),
        picker(`${prefix}Add a condition`, [["", "where…"], ...optionsOf(fields)], "", add),
      ),
      ...set.conditions.map((condition) => this.condition(set, condition, prefix)),
    ];
  }

  private condition(set: ProductSet, condition: Condition, prefix: string): HTMLElement {
    const { field, test, value } = condition;
    const tests = TESTS[field.kind].map((it): [string, string] => [it, it]);
    const suggestions = h("datalist", { id: `values-${prefix.trim()}${set.conditions.indexOf(condition)}` });
    const input = h("input", { value, ariaLabel: `${prefix}Value of ${field.label}` });
    input.setAttribute("list", suggestions.id);
    const remark = muted("");
    let known: string[] = [];
    input.oninput = () => {
      condition.value = input.value;
      remark.textContent = remarkOn(condition, known);
      this.write();
    };
    if (field.kind === "text") {
      // Without suggestions the value can still be typed.
      valuesOf(set.className, field, this.catalogue.graphs).then(
        (values) => {
          known = values;
          remark.textContent = remarkOn(condition, known);
          fill(suggestions, ...values.map((it) => h("option", { value: it })));
        },
        () => undefined,
      );
    }
    return line(
      "where",
      h("strong", {}, field.label),
      picker(
        `${prefix}Test of ${field.label}`,
        tests,
        test,
        this.changing((it: string) => (condition.test = it)),
      ),
      needsValue(test) && input,
      suggestions,
      remover(
        `the condition on ${field.label}`,
        this.changing<void>(() => set.conditions.splice(set.conditions.indexOf(condition), 1)),
      ),
      remark,
    );
  }

  private relation(question: Question): HTMLElement {
    const { relation, subject } = question;
    const names = Object.keys(RELATIONS).flatMap((name) => [name, `do not ${name}`]);
    const choose = this.changing((choice: string) => {
      const other = relation?.other ?? { className: subject.className, conditions: [] };
      const name = choice.replace("do not ", "");
      question.relation = choice
        ? { name, isDenied: name !== choice, metres: relation?.metres ?? "1", other }
        : undefined;
    });
    const chosen = relation ? (relation.isDenied ? "do not " : "") + relation.name : "";
    const metres = h("input", { value: relation?.metres ?? "", ariaLabel: "Distance in metres", size: 4 });
    metres.oninput = () => {
      if (relation) relation.metres = metres.value;
      this.write();
    };
    const options = names.map((it): [string, string] => [it, it]);
    const distance = relation?.name === "lie near" ? [muted("within"), metres, muted("m of")] : [];
    return line("that", picker("Relation", [["", "lie anywhere"], ...options], chosen, choose), ...distance);
  }

  private chips(chosen: Field[], offered: Field[], noun: string): HTMLElement[] {
    const chips = chosen.map((field) =>
      h(
        "span",
        { className: "chip" },
        field.label,
        remover(
          `the ${noun} ${field.label}`,
          this.changing<void>(() => chosen.splice(chosen.indexOf(field), 1)),
        ),
      ),
    );
    const rest = offered.filter(({ key }) => !chosen.some((field) => field.key === key));
    const add = this.changing((key: string) => chosen.push(rest.find((field) => field.key === key)!));
    return [...chips, picker(`Add a ${noun}`, [["", `+ ${noun}`], ...optionsOf(rest)], "", add)];
  }
}
