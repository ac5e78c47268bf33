// The Holes tab: the holes that services need, each drawn in its host.

import type { VNode } from "preact";
import { getJson } from "../server/api";
import type { HoleList, ListedHole } from "../server/schemas";
import { kept } from "../store/kept";
import { Remote } from "../store/remote";
import { ofSources, scope } from "../store/scope";
import { chosen, inspect, useStaging } from "../store/stage";
import { count, joined, millimetres } from "../text";
import { Downloads, type Option, Picker } from "../ui/controls";
import { Cards } from "../ui/lists";
import { Badge, Caution, Cautions, Muted, Notice, Pending } from "../ui/notices";
import type { Point } from "../viewer/glb";
import { LIT_COLOURS } from "../viewer/materials";
import { prism } from "../viewer/wkt";

const sizes = kept("localStorage", "holes", { margin: "0.025", merge: "0.1" });
const holes = new Remote(([path]: [string, unknown], signal) => getJson<HoleList>(path, signal));

function sizeOf(hole: ListedHole): string {
  return hole.shape === "round"
    ? `Ø ${millimetres(hole.diameter)}`
    : `${millimetres(hole.width)} × ${millimetres(hole.height)}`;
}

function solidOf(hole: ListedHole): string {
  const outline =
    hole.shape === "round"
      ? Array.from({ length: 16 }, (_, step) =>
          [Math.cos, Math.sin].map((wave) => (wave((step * Math.PI) / 8) * hole.diameter) / 2),
        )
      : [
          [-1, -1],
          [1, -1],
          [1, 1],
          [-1, 1],
        ].map(([x, y]) => [(x! * hole.width) / 2, (y! * hole.height) / 2]);
  return prism(hole.centre, hole.axes, outline, hole.depth);
}

function List({ holes, warnings }: HoleList): VNode {
  const hole = holes.find(({ globalId }) => globalId === chosen.value.holes);
  useStaging(() => {
    if (!hole)
      return { aim: "holes", lit: [holes.flatMap(({ services }) => services)], drawing: holes.map(solidOf).join() };
    const reach = 0.9 + (hole.shape === "round" ? hole.diameter : Math.max(hole.width, hole.height)) / 2;
    const box = [-reach, reach].map((by) => hole.centre.map((at) => at + by)) as [Point, Point];
    return { aim: hole, focused: [hole.services, [hole.host]], palette: LIT_COLOURS, box, drawing: solidOf(hole) };
  }, [holes, hole]);
  const facts = (it: ListedHole) => (
    <>
      {it.concern && <Badge kind="warning">for the engineer</Badge>}
      {it.approximate && <Badge kind="approximate" />}
      <Muted>{joined([it.storey, it.grid])}</Muted>
    </>
  );
  return (
    <div class="scroll">
      <Cautions of={warnings} />
      {holes.length === 0 && warnings.length === 0 && (
        <Notice
          title="No holes are needed"
          advice="No service passes through a wall, a slab or a beam that has no opening for it."
        />
      )}
      <Cards
        items={holes}
        keyOf={({ globalId }) => globalId}
        facts={facts}
        title={(it) => `${sizeOf(it)} mm in ${it.hostName}`}
      >
        {(it) => (
          <>
            <p>
              {joined(
                [
                  `${millimetres(it.depth)} mm deep`,
                  typeof it.overFloor === "number" && `its centre ${millimetres(it.overFloor)} mm over the floor`,
                  `for ${count(it.services.length, "service")}`,
                ],
                ", ",
              )}
            </p>
            <div>
              <button class="link" onClick={() => inspect(it.host)}>
                {it.hostName}
              </button>
            </div>
            {it.concern && <Caution>{it.concern}.</Caution>}
          </>
        )}
      </Cards>
    </div>
  );
}

export function Holes(): VNode {
  const path = `holes?${ofSources(scope.value.sources, sizes.value).toString()}`;
  const found = holes.of([path, scope.value]);
  const picker = (name: "margin" | "merge", label: string, all: number[]) => (
    <Picker
      label={label}
      options={all.map((it): Option => [String(it / 1000), `${label} ${it} mm`])}
      value={sizes.value[name]}
      onChange={(metres) => (sizes.value = { ...sizes.value, [name]: metres })}
    />
  );
  return (
    <>
      <div class="bar status">
        {picker("margin", "Margin", [0, 10, 20, 25, 30, 50, 100])}
        {picker("merge", "Merge within", [0, 50, 100, 200, 300])}
        <span role="status">{found.value && count(found.value.holes.length, "hole")}</span>
        <Downloads path={path} stem="holes" formats={["ifc", "xlsx", "csv", "json"]} />
      </div>
      {found.value ? (
        <List {...found.value} />
      ) : (
        <Pending of={found} doing="Finding the holes" failure="The holes could not be found" />
      )}
    </>
  );
}
