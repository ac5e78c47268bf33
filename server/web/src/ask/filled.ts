// The form's question, with what the models offer for it and the query that it comes to.

import { computed } from "@preact/signals";
import { kept } from "../store/kept";
import { type Loading, Remote } from "../store/remote";
import { scope } from "../store/scope";
import { classesOf, type Field, fieldsOf } from "./fields";
import { type Question, write, type Written } from "./question";

export const question = kept<Question>("sessionStorage", "question", {
  subject: { className: "Element", conditions: [] },
  show: "list",
  columns: [":Class", ":Storey"],
  sums: [],
});

export const classes = new Remote(classesOf);
const remotes = [new Remote(fieldsOf), new Remote(fieldsOf)];

/** Of the subject's class, and of the other set's. */
export const offeredFields = computed<Loading<Field[]>[]>(() => {
  const { subject, relation } = question.value;
  const sets = relation ? [subject, relation.other] : [subject];
  return sets.map(({ className }, index) => remotes[index]!.of([className, scope.value.sources]));
});

export const written = computed<Loading<Written>>(() => {
  const { subject, relation } = question.value;
  const waiting = offeredFields.value.find(({ value }) => !value);
  if (waiting) return { error: waiting.error };
  const fields = new Map(
    offeredFields.value.map(({ value }, index) => [(index ? relation!.other : subject).className, value!]),
  );
  try {
    return { value: write(question.value, fields) };
  } catch (error) {
    return { error };
  }
});

export function change(edit: (copy: Question) => unknown): void {
  const copy = structuredClone(question.value);
  edit(copy);
  question.value = copy;
}
