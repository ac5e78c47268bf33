// Which checks run, with what parameters, and with what files.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { CheckDefinition, CheckParameter } from "../server/schemas";
import { checks, project } from "../store/holdings";
import { ask, attempt } from "../store/messages";
import { changeRules, choosing, filesOf, isChosen, type Rules, rules, withFiles } from "../store/rules";
import { numberOf } from "../text";
import { Chip, Form, Menu, Tick } from "../ui/controls";
import { Muted } from "../ui/notices";
import { type Part, partOf } from "./report";

type Value = CheckParameter["default"];

/** A project's file may name a parameter alone, or in its check's table. */
function inherited({ set }: Rules, check: string, { name, default: usual }: CheckParameter): Value {
  return ((set[check] as Record<string, Value> | undefined)?.[name] ?? set[name] ?? usual) as Value;
}

function SettingsForm({ own }: { own: CheckDefinition[] }): VNode {
  const present = rules.value;
  const isAllOff = !own.some((check) => isChosen(check, present));
  const [typed, setTyped] = useState<Record<string, string | boolean>>({});
  // Outside a project, a tab whose checks are all off by default runs them all.
  const isOn = (check: CheckDefinition) =>
    Boolean(typed[check.name] ?? (isChosen(check, present) || (isAllOff && !project.value && own.includes(check))));
  const valueOf = (check: string, parameter: CheckParameter) => {
    const key = `${check}.${parameter.name}`;
    return typed[key] ?? (present.set[key] as Value | undefined) ?? inherited(present, check, parameter);
  };
  const applied = (rules: Rules): Partial<Rules> => {
    const set = { ...rules.set };
    for (const { name, parameters } of own) {
      for (const parameter of parameters.filter((it) => `${name}.${it.name}` in typed)) {
        const [key, given] = [`${name}.${parameter.name}`, valueOf(name, parameter)];
        set[key] = typeof parameter.default === "number" ? numberOf(String(given), key) : given;
        if (set[key] === inherited(rules, name, parameter)) delete set[key];
      }
    }
    const chosen = checks.value.filter((check) => (own.includes(check) ? isOn(check) : isChosen(check, rules)));
    if (chosen.length === 0) throw new Error("No check is chosen.");
    return {
      ...choosing(
        chosen.map(({ name }) => name),
        rules,
      ),
      set,
    };
  };
  const reset = () => {
    const values = own.flatMap(({ name, parameters }) =>
      parameters.map(
        (it) => [`${name}.${it.name}`, typeof it.default === "boolean" ? it.default : String(it.default)] as const,
      ),
    );
    setTyped(
      Object.fromEntries<string | boolean>([
        ...values,
        ...own.map(({ name, enabled, family }) => [name, enabled || Boolean(family)] as const),
      ]),
    );
  };
  const field = (check: string, parameter: CheckParameter) => {
    const [key, value] = [`${check}.${parameter.name}`, valueOf(check, parameter)];
    const input =
      typeof parameter.default === "boolean" ? (
        <input
          type="checkbox"
          aria-label={key}
          checked={String(value) === "true"}
          onChange={({ currentTarget }) => setTyped({ ...typed, [key]: currentTarget.checked })}
        />
      ) : (
        <input
          aria-label={key}
          value={String(value)}
          onInput={({ currentTarget }) => setTyped({ ...typed, [key]: currentTarget.value })}
        />
      );
    return (
      <label>
        {input}
        {parameter.name}
        <Muted>{parameter.description}</Muted>
      </label>
    );
  };
  return (
    <Form kind="" onSubmit={() => attempt("The settings stay as they were", () => changeRules(applied))}>
      <div class="buttons">
        <Muted>Lengths are in metres.</Muted>
        <button type="button" class="stays" onClick={reset}>
          Reset
        </button>
        <button class="primary">Apply</button>
      </div>
      {own.map((check) => (
        <fieldset>
          <Tick isOn={isOn(check)} onChange={(value) => setTyped({ ...typed, [check.name]: value })}>
            <strong>{check.name}</strong>
            <Muted>{check.description}</Muted>
          </Tick>
          {check.parameters.map((parameter) => field(check.name, parameter))}
        </fieldset>
      ))}
      <Muted>Drop a .toml file to use your own matrix.</Muted>
    </Form>
  );
}

export function Settings({ part }: { part: Part }): VNode {
  const own = checks.value.filter(({ name }) => partOf(name) === part);
  const switched = own.filter((check) => !check.family && isChosen(check, rules.value) !== check.enabled).length;
  const changed =
    switched + Object.keys(rules.value.set).filter((key) => own.some(({ name }) => key.startsWith(`${name}.`))).length;
  return (
    <Menu kind="settings" title={changed > 0 ? `Settings: ${changed} changed` : "Settings"}>
      <SettingsForm own={own} />
    </Menu>
  );
}

/** The files of those kinds that are in use, each of which can be removed. */
export function RuleFiles({ kinds }: { kinds: ("matrix" | "ids" | "shapes")[] }): VNode {
  const chip = (name: string, change: (rules: Rules) => Partial<Rules>) => {
    const remove = async () =>
      (await ask({ title: `Stop using ${name}?`, actions: ["Remove"] })) && changeRules(change);
    return (
      <Chip what={name} onRemove={remove}>
        {name}
      </Chip>
    );
  };
  const chips = kinds.flatMap((kind) => {
    if (kind === "matrix") return rules.value.matrix ? chip("your own matrix", () => ({ matrix: null })) : [];
    return filesOf(kind, rules.value).map(([name]) =>
      chip(name, (it) =>
        withFiles(
          kind,
          filesOf(kind, it).filter(([other]) => other !== name),
        ),
      ),
    );
  });
  return <>{chips}</>;
}
