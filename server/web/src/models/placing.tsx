// Placing a model among the others, from its card.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { modelPath, request } from "../server/api";
import { type Model, models, project, refresh } from "../store/holdings";
import { makeRun } from "../store/rules";
import { numberOf } from "../text";
import { Form, Line, optionsOf, Picker } from "../ui/controls";
import { Fold } from "../ui/lists";
import { Failure, Muted } from "../ui/notices";

const NUMBERS = ["Turn", "Offset in X", "Offset in Y", "Offset in Z"];

/** The parameters that would place a new revision as this one is. */
export function placingOf({ placing }: Model): URLSearchParams {
  const fields = {
    align: placing?.align,
    offset: placing?.byHand.offset?.join(),
    turn: placing?.byHand.turn?.toString(),
  };
  return new URLSearchParams(Object.entries(fields).filter((field): field is [string, string] => Boolean(field[1])));
}

function summaryOf({ placing }: Model): string {
  if (!placing) return "Placed as it is written";
  const round = (number: number) => Number(number.toFixed(3));
  const aligned = placing.align ? `Aligned to ${placing.align}: turned` : "Turned";
  return `${aligned} by ${round(placing.turn)}°, and moved by ${placing.offset.map(round).join(", ")} m`;
}

function PlacingForm({ model }: { model: Model }): VNode {
  const { name, placing, entityTag } = model;
  const [align, setAlign] = useState(placing?.align ?? "");
  const [typed, setTyped] = useState([placing?.byHand.turn ?? 0, ...(placing?.byHand.offset ?? [0, 0, 0])].map(String));
  const [error, setError] = useState<unknown>(undefined);
  const asked = () => {
    const [turn, ...offset] = typed.map((text, index) => numberOf(text, NUMBERS[index]!, index ? "m" : "°"));
    return {
      ...(align && { align }),
      ...(offset.some(Boolean) && { offset: offset.join() }),
      ...(turn ? { turn: String(turn) } : {}),
    };
  };
  const place = async (fields: () => Record<string, string>) => {
    try {
      await request(`${modelPath(name)}/placing?${new URLSearchParams(fields()).toString()}`, {
        method: "PUT",
        headers: { "If-Match": entityTag },
      });
      setError(undefined);
      await refresh();
      if (project.value?.models.includes(name)) await makeRun();
    } catch (error) {
      setError(error);
    }
  };
  // A field of the type `number` would drop a comma, and make 305 of 30,5.
  const [turn, ...offset] = NUMBERS.map((label, index) => (
    <input
      class="number"
      aria-label={label}
      value={typed[index]}
      onInput={({ currentTarget }) => setTyped(typed.with(index, currentTarget.value))}
    />
  ));
  const others = optionsOf(models.value.map((other) => other.name).filter((other) => other !== name));
  return (
    <Form kind="form" onSubmit={() => place(asked)}>
      <Line label="Align to">
        <Picker label="Align to" options={[["", "No other model"], ...others]} value={align} onChange={setAlign} />
        <Muted>{model.georeference ? "by their georeferencing" : "It has no georeferencing."}</Muted>
      </Line>
      <Line label="Turn">
        {turn}
        <Muted>degrees, anticlockwise</Muted>
      </Line>
      <Line label="Move">
        {offset}
        <Muted>metres</Muted>
      </Line>
      <div class="buttons">
        {placing && (
          <button type="button" onClick={() => place(() => ({}))}>
            As it is written
          </button>
        )}
        <button class="primary">Place</button>
      </div>
      {Boolean(error) && <Failure title={`${name} stays where it was`} error={error} />}
    </Form>
  );
}

export function Placing({ model }: { model: Model }): VNode {
  return (
    <Fold kind="placing" title={summaryOf(model)}>
      <PlacingForm key={JSON.stringify(model.placing)} model={model} />
    </Fold>
  );
}
