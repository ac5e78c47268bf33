// The counts of clashes: what runs into something, by what it runs into.

import type { VNode } from "preact";
import type { Finding } from "../server/schemas";
import { groupBy } from "../text";
import { Muted } from "../ui/notices";

/** The model and class of the intruder, and those of the obstacle. */
export function cellOf(finding: Finding): [string, string] {
  const side = (role: "element" | "other") => `${finding[`${role}Model`]}/${finding[`${role}Class`]}`;
  return finding.intruder === "other" ? [side("other"), side("element")] : [side("element"), side("other")];
}

/** A model that all the rows or all the columns are of is named once. */
function onlyModel(keys: string[]): string | undefined {
  const [model, ...others] = new Set(keys.map((key) => key.split("/")[0]));
  return others.length === 0 ? model : undefined;
}

export function Matrix({
  clashes,
  chosen,
  onChoose,
}: {
  clashes: Finding[];
  chosen: string;
  onChoose: (cell: string) => void;
}): VNode {
  const [rows = [], columns = []] = [0, 1].map((side) => {
    const groups = [...groupBy(clashes, (finding) => cellOf(finding)[side]!)];
    return groups.sort(([, a], [, b]) => b.length - a.length).map(([key]) => key);
  });
  const cells = groupBy(clashes, (finding) => cellOf(finding).join("/"));
  const only = { row: onlyModel(rows), col: onlyModel(columns) };
  const heading = (key: string, scope: "row" | "col") => {
    const [model, name] = key.split("/");
    return (
      <th scope={scope} title={model}>
        {name}
        {!only[scope] && <Muted>{model}</Muted>}
      </th>
    );
  };
  const cell = (key: string) => {
    const found = cells.get(key);
    const kind = found?.some(({ severity }) => severity === "error") ? "error" : "warning";
    return (
      <td>
        {found && (
          <button
            class={`badge ${kind}`}
            aria-pressed={key === chosen}
            onClick={() => onChoose(key === chosen ? "" : key)}
          >
            {found.length}
          </button>
        )}
      </td>
    );
  };
  return (
    <div class="matrix">
      <Muted>
        {only.row ?? "What"} (rows) runs into {only.col ?? "what"} (columns)
      </Muted>
      <table aria-label="Clashes by class">
        <tbody>
          <tr>
            <td />
            {columns.map((key) => heading(key, "col"))}
          </tr>
          {rows.map((row) => (
            <tr>
              {heading(row, "row")}
              {columns.map((column) => cell(`${row}/${column}`))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
