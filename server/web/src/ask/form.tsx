// The form that builds a question, for those who write no SPARQL.

import type { VNode } from "preact";
import { select } from "../server/sparql";
import { useRemote } from "../store/remote";
import { type Scope, scope } from "../store/scope";
import { figure, numberOf, reason } from "../text";
import { Chip, Finder, Line, type Option, optionsOf, Picker } from "../ui/controls";
import { Muted, Notice, Pending } from "../ui/notices";
import { type Field, labelOf, ofClass, profileFor } from "./fields";
import { change, classes, offeredFields, question } from "./filled";
import { type Condition, needsValue, type ProductSet, type Question, RELATIONS, TESTS } from "./question";

const MOST_NAMED = 12;
const MOST_SUGGESTED = 100;

function choicesOf(fields: Field[]): Option[] {
  return fields.map((field) => [field.key, labelOf(field)]);
}

function labelOfKey(fields: Field[], key: string): string {
  const field = fields.find((it) => it.key === key);
  return field ? labelOf(field) : key.replace(/^:/, "");
}

/** The commonest values, to suggest. */
async function valuesOf(
  [pattern, profile, { graphs }]: [string, string, Scope],
  signal: AbortSignal,
): Promise<string[]> {
  const query = `SELECT ?value { ${pattern} } GROUP BY ?value ORDER BY DESC(COUNT(*)) LIMIT ${MOST_SUGGESTED}`;
  return (await select({ query, profile, graphs }, signal)).map(([term]) => term!.value);
}

/** Which of the models' values a text takes in. They are often in another language, or spelt in several ways. */
function remarkOnText({ test, value }: Condition, known: string[]): string {
  const sought = value.trim().toLowerCase();
  if (known.length === 0 || known.length >= MOST_SUGGESTED) return "";
  const listed = (values: string[]) =>
    `"${values.slice(0, MOST_NAMED).join('", "')}"${values.length > MOST_NAMED ? ", …" : "."}`;
  const alike = known.filter((it) => it.toLowerCase().includes(sought));
  if (alike.length === 0) return `No value has that text. There are ${listed(known)}`;
  if (test === "contains") return `That takes in ${listed(alike)}`;
  const longer = alike.filter((it) => it.toLowerCase() !== sought);
  return longer.length > 0 ? `That is not the same as ${listed(longer)}` : "";
}

function remarkOnNumber({ value }: Condition, { name, unit }: Field): string {
  try {
    return `Read as ${numberOf(value, name, unit ?? "")} ${unit ?? ""}`;
  } catch (error) {
    return reason(error);
  }
}

interface SetProps {
  /** Finds the set in a question. */
  of: (question: Question) => ProductSet;
  prefix: string;
  fields: Field[];
}

function ConditionLine({ of, prefix, fields, index }: SetProps & { index: number }): VNode {
  const { className, conditions } = of(question.value);
  const condition = conditions[index]!;
  const [field, label] = [fields.find(({ key }) => key === condition.field), labelOfKey(fields, condition.field)];
  const pattern = field?.kind === "text" && `${ofClass("?it", className)} ${field.pattern("?it", "?value")}`;
  // Without suggestions the value can still be typed.
  const known = useRemote(pattern ? [pattern, profileFor([field]), scope.value] : undefined, valuesOf).value ?? [];
  const set = (part: Partial<Condition>) => change((copy) => Object.assign(of(copy).conditions[index]!, part));
  const list = `values-${prefix.trim()}${index}`;
  const isTyped = field && needsValue(condition.test) && condition.value.trim();
  return (
    <Line label="where">
      <strong>{label}</strong>
      <Picker
        label={`${prefix}Test of ${label}`}
        options={optionsOf(TESTS[field?.kind ?? "text"])}
        value={condition.test}
        onChange={(test) => set({ test })}
      />
      {needsValue(condition.test) && (
        <input
          aria-label={`${prefix}Value of ${label}`}
          list={list}
          value={condition.value}
          onInput={({ currentTarget }) => set({ value: currentTarget.value })}
        />
      )}
      <datalist id={list}>
        {known.map((value) => (
          <option value={value} />
        ))}
      </datalist>
      <button
        type="button"
        class="icon"
        aria-label={`Remove the condition on ${label}`}
        onClick={() => change((copy) => of(copy).conditions.splice(index, 1))}
      >
        ×
      </button>
      {isTyped && (
        <Muted>{field.kind === "text" ? remarkOnText(condition, known) : remarkOnNumber(condition, field)}</Muted>
      )}
    </Line>
  );
}

function SetLines({ label, counts, ...props }: SetProps & { label: string; counts: [string, number][] }): VNode {
  const { of, prefix, fields } = props;
  const { className, conditions } = of(question.value);
  const all = counts.some(([name]) => name === className) ? counts : [[className, 0] as const, ...counts];
  const add = (field: string) =>
    change((copy) =>
      of(copy).conditions.push({ field, test: TESTS[fields.find(({ key }) => key === field)!.kind][0]!, value: "" }),
    );
  return (
    <>
      <Line label={label}>
        <Picker
          label={`${prefix}Class`}
          options={all.map(([name, count]) => [name, `${name} (${figure(count)})`])}
          value={className}
          onChange={(name) => change((copy) => (of(copy).className = name))}
        />
        <Finder title="where…" label={`${prefix}Add a condition`} options={choicesOf(fields)} onChange={add} />
      </Line>
      {conditions.map((_, index) => (
        <ConditionLine {...props} index={index} />
      ))}
    </>
  );
}

function RelationLine(): VNode {
  const { relation } = question.value;
  const names = optionsOf(Object.keys(RELATIONS).flatMap((name) => [name, `do not ${name}`]));
  const choose = (choice: string) =>
    change((copy) => {
      const [name, usual] = [
        choice.replace("do not ", ""),
        { metres: "1", other: { className: copy.subject.className, conditions: [] } },
      ];
      copy.relation = choice ? { ...usual, ...copy.relation, name, isDenied: name !== choice } : undefined;
      if (copy.show === "pairs" && (!choice || name !== choice)) copy.show = "list";
    });
  return (
    <Line label="that">
      <Picker
        label="Relation"
        options={[["", "lie anywhere"], ...names]}
        value={relation && (relation.isDenied ? "do not " : "") + relation.name}
        onChange={choose}
      />
      {relation?.name === "lie near" && (
        <>
          <Muted>within</Muted>
          <input
            aria-label="Distance in metres"
            size={4}
            value={relation.metres}
            onInput={({ currentTarget }) => change((copy) => (copy.relation!.metres = currentTarget.value))}
          />
          <Muted>m of</Muted>
        </>
      )}
    </Line>
  );
}

function Chips({ list, noun, fields }: { list: "columns" | "sums"; noun: string; fields: Field[] }): VNode {
  const keys = question.value[list];
  return (
    <>
      {keys.map((key, index) => (
        <Chip
          what={`the ${noun} ${labelOfKey(fields, key)}`}
          onRemove={() => change((copy) => copy[list].splice(index, 1))}
        >
          {labelOfKey(fields, key)}
        </Chip>
      ))}
      <Finder
        title={`+ ${noun}`}
        label={`Add a ${noun}`}
        options={choicesOf(fields.filter(({ key }) => !keys.includes(key)))}
        onChange={(key) => change((copy) => copy[list].push(key))}
      />
    </>
  );
}

export function QuestionForm({ onRun }: { onRun: () => void }): VNode {
  const [counts, { subject, relation, show, columns }] = [classes.of(scope.value), question.value];
  if (!counts.value)
    return <Pending of={counts} doing="Reading what the models have" failure="The form cannot be made" />;
  if (counts.value.length === 0)
    return <Notice title="Nothing to ask about" advice="Drop an IFC file with products on this page." />;
  const [fields = [], ofOthers = []] = offeredFields.value.map(({ value }) => value);
  const failed = offeredFields.value.find(({ error }) => error);
  const pairs: Option[] = relation && !relation.isDenied ? [["pairs", "each pair, with"]] : [];
  const isByMaterial = [...subject.conditions.map(({ field }) => field), ...columns].includes(":Material");
  const onKeyDown = ({ key, target }: KeyboardEvent) =>
    key === "Enter" && (target as Element).matches("input:not([type=search])") && onRun();
  return (
    <form
      id="form"
      class="form"
      aria-label="Question"
      onSubmit={(event) => event.preventDefault()}
      onKeyDown={onKeyDown}
    >
      <SetLines label="Find" counts={counts.value} of={(it) => it.subject} prefix="" fields={fields} />
      <RelationLine />
      {relation && (
        <SetLines
          label="any"
          counts={counts.value}
          of={(it) => it.relation?.other ?? relation.other}
          prefix="Other "
          fields={ofOthers}
        />
      )}
      <Line label="Show">
        <Picker
          label="Show"
          options={[["list", "a list, with"], ...pairs, ["totals", "totals, by"]]}
          value={show}
          onChange={(mode) => change((copy) => (copy.show = mode as Question["show"]))}
        />
        <Chips list="columns" noun={show === "totals" ? "group" : "column"} fields={fields} />
      </Line>
      {show === "totals" && (
        <Line label="Add up">
          <Chips list="sums" noun="sum" fields={fields.filter(({ kind }) => kind === "number")} />
        </Line>
      )}
      {show === "totals" && isByMaterial && (
        <Line label="">
          <Muted>Elements are added up whole, with all their layers. Take-off has each material alone.</Muted>
        </Line>
      )}
      {failed && <Pending of={failed} doing="" failure="The properties cannot be listed" />}
    </form>
  );
}
