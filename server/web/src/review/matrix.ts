// The counts of clashes: what runs into something, by what it runs into.

import { button, groupBy, h, muted } from "../dom";
import type { Finding } from "./report";

/** The model and class of the intruder, and those of the obstacle. */
export function cellOf(finding: Finding): [string, string] {
  const side = (role: "element" | "other") => `${finding[`${role}Model`]}/${finding[`${role}Class`]}`;
  return finding.intruder === "other" ? [side("other"), side("element")] : [side("element"), side("other")];
}

export function matrix(clashes: Finding[], chosen: string, onChoose: (cell: string) => void): HTMLElement {
  const [rows, columns] = [0, 1].map((side) => {
    const groups = [...groupBy(clashes, (finding) => cellOf(finding)[side]!)];
    return groups.sort(([, a], [, b]) => b.length - a.length).map(([key]) => key);
  }) as [string[], string[]];
  const cells = groupBy(clashes, (finding) => cellOf(finding).join("/"));
  // A model that all the rows or all the columns are of is named once.
  const [ofRows, ofColumns] = [rows, columns].map((keys) => {
    const [model, ...others] = new Set(keys.map((key) => key.split("/")[0]));
    return others.length === 0 ? model : undefined;
  });
  const heading = (key: string, scope: "row" | "col") => {
    const [model = "", name] = key.split("/");
    return h("th", { scope, title: model }, name, !(scope === "row" ? ofRows : ofColumns) && muted(model));
  };
  const cell = (key: string) => {
    const found = cells.get(key);
    if (!found) return h("td");
    const kind = found.some(({ severity }) => severity === "error") ? "error" : "warning";
    const count = button(String(found.length), () => onChoose(key === chosen ? "" : key), `badge ${kind}`);
    return h("td", {}, Object.assign(count, { ariaPressed: String(key === chosen) }));
  };
  const table = h(
    "table",
    { ariaLabel: "Clashes by class" },
    h("tr", {}, h("td"), ...columns.map((key) => heading(key, "col"))),
    ...rows.map((row) => h("tr", {}, heading(row, "row"), ...columns.map((column) => cell(`${row}/${column}`)))),
  );
  return h(
    "div",
    { className: "matrix" },
    muted(`${ofRows ?? "What"} (rows) runs into ${ofColumns ?? "what"} (columns)`),
    table,
  );
}
