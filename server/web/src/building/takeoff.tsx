// The Take-off tab: sums of volumes, areas and lengths, by any keys.

import type { VNode } from "preact";
import { storedFields } from "../ask/fields";
import { getJson } from "../server/api";
import type { Noted, TakeoffSums } from "../server/schemas";
import { kept } from "../store/kept";
import { Remote, useRemote } from "../store/remote";
import { ofSources, revised, scope } from "../store/scope";
import { count, figure } from "../text";
import { Chip, Downloads, Finder, optionsOf, Tick } from "../ui/controls";
import { Fold, Paged } from "../ui/lists";
import { Cautions, Muted, Notice, Pending } from "../ui/notices";

const KEYS = ["model", "storey", "class", "type", "material"];
const AMOUNTS = { count: "Count", volume: "m³", area: "m²", length: "m" };
const MOST_ROWS = 500;

const keys = kept("sessionStorage", "takeoff", ["storey", "material"]);
const isCompared = kept("sessionStorage", "takeoff-since", false);
const takeoff = new Remote(([path]: [string, unknown], signal) => getJson<TakeoffSums>(path, signal));

function Notes({ what, all }: { what: string; all: Noted[] }): VNode | null {
  if (all.length === 0) return null;
  return (
    <Fold title={`${count(all.length, "element")}: ${what}`}>
      <Paged items={all}>
        {(it) => (
          <>
            {it.element}{" "}
            <Muted>
              {it.model}: {it.reason}
            </Muted>
          </>
        )}
      </Paged>
    </Fold>
  );
}

function Sums({ rows, warnings, unmeasured, approximate }: TakeoffSums): VNode {
  const amount = (row: (typeof rows)[number], name: string) => {
    const [value, change] = [row[name], row[`${name}Change`]];
    return (
      <td class="number">
        {typeof value === "number" && figure(value)}
        {typeof change === "number" && change !== 0 && (
          <small>
            {change > 0 && "+"}
            {figure(change)}
          </small>
        )}
      </td>
    );
  };
  return (
    <div class="scroll">
      <Cautions
        of={[
          ...warnings,
          ...(rows.length > MOST_ROWS
            ? [`These are ${MOST_ROWS} of ${count(rows.length, "row")}. Download has them all.`]
            : []),
        ]}
      />
      {rows.length === 0 && <Notice title="Nothing to add up" advice="The models in use have no elements." />}
      <table class="sums" aria-label="Take-off">
        <thead>
          <tr>
            {keys.value.map((key) => (
              <th>{key}</th>
            ))}
            {Object.values(AMOUNTS).map((label) => (
              <th class="number">{label}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MOST_ROWS).map((row) => (
            <tr>
              {keys.value.map((key) => (
                <td>{row[key] ?? <Muted>none</Muted>}</td>
              ))}
              {Object.keys(AMOUNTS).map((name) => amount(row, name))}
            </tr>
          ))}
        </tbody>
      </table>
      <div class="left-out">
        <Notes what="not measured" all={unmeasured} />
        <Notes what="approximate" all={approximate} />
      </div>
    </div>
  );
}

export function Takeoff(): VNode {
  const { sources } = scope.value;
  const parameters = ofSources(sources, { by: keys.value.join() });
  const earlier = sources.map((source) => revised.value.find((pair) => pair.new.name === source.name)?.old ?? source);
  const hasEarlier = earlier.some((source) => !sources.includes(source));
  if (isCompared.value && hasEarlier) for (const { name } of earlier) parameters.append("since", name);
  const path = `takeoff?${parameters.toString()}`;
  const sums = takeoff.of([path, sources]);
  const properties =
    useRemote(["Element", sources], storedFields).value?.filter(({ set, kind }) => set !== null && kind !== "number") ??
    [];
  // The server parts keys at commas.
  const offered = [...new Set([...KEYS, ...properties.map(({ name }) => name)])].filter(
    (key) => !keys.value.includes(key) && !key.includes(","),
  );
  return (
    <>
      <div class="bar status">
        By
        {keys.value.map((key) => (
          <Chip
            what={key}
            onRemove={() => keys.value.length > 1 && (keys.value = keys.value.filter((other) => other !== key))}
          >
            {key}
          </Chip>
        ))}
        <Finder
          title="+ key"
          label="Add a key"
          options={optionsOf(offered)}
          onChange={(key) => (keys.value = [...keys.value, key])}
        />
        {hasEarlier && (
          <Tick isOn={isCompared.value} onChange={(isOn) => (isCompared.value = isOn)}>
            Since the delivery before
          </Tick>
        )}
        <Downloads path={path} stem="takeoff" formats={["xlsx", "csv", "json"]} />
      </div>
      {sums.value ? (
        <Sums {...sums.value} />
      ) : (
        <Pending of={sums} doing="Measuring" failure="The take-off could not be made" />
      )}
    </>
  );
}
