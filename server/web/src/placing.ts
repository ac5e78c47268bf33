// Placing a model among the others, from its card.

import { modelPath, request } from "./api";
import type { Catalogue, Model } from "./catalogue";
import { button, failure, fill, h, muted, picker } from "./dom";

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

export function placingForm(model: Model, catalogue: Catalogue): HTMLElement {
  const others = catalogue.models.filter((other) => other !== model).map(({ name }): [string, string] => [name, name]);
  const align = picker("Align to", [["", "No other model"], ...others], model.placing?.align ?? "", () => undefined);
  const number = (label: string, value = 0) =>
    h("input", { type: "number", step: "any", ariaLabel: label, value: String(value) });
  const offset = [..."XYZ"].map((axis, index) => number(`Offset in ${axis}`, model.placing?.byHand.offset?.[index]));
  const turn = number("Turn", model.placing?.byHand.turn ?? 0);
  const outcome = h("div");
  const place = async (fields: Record<string, string>) => {
    fill(outcome, muted("Placing…"));
    try {
      await request(`${modelPath(model.name)}/placing?${new URLSearchParams(fields).toString()}`, { method: "PUT" });
      fill(outcome);
      await catalogue.refresh();
    } catch (error) {
      fill(outcome, failure(`${model.name} stays where it was`, error));
    }
  };
  const form = h(
    "form",
    { className: "form" },
    h(
      "div",
      { className: "line" },
      muted("Align to"),
      h("div", {}, align, muted(model.georeference ? "by their georeferencing" : "It has no georeferencing.")),
    ),
    h("div", { className: "line" }, muted("Turn"), h("div", {}, turn, muted("degrees, anticlockwise"))),
    h("div", { className: "line" }, muted("Move"), h("div", {}, ...offset, muted("metres"))),
    h(
      "div",
      { className: "buttons" },
      model.placing && button("As it is written", () => place({})),
      h("button", { className: "primary" }, "Place"),
    ),
    outcome,
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    const metres = offset.map(({ value }) => Number(value));
    void place({
      ...(align.value && { align: align.value }),
      ...(metres.some(Boolean) && { offset: metres.join() }),
      ...(Number(turn.value) !== 0 && { turn: turn.value }),
    });
  };
  return h("details", { className: "placing" }, h("summary", {}, summaryOf(model)), form);
}
