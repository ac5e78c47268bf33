// The 3D view's controls, and the line that says what it shows.

import type { VNode } from "preact";
import { makeTopic } from "../project/exchange";
import { attempt } from "../store/messages";
import { hiddenStoreys, measured, section, showEverything, showsGhosts } from "../store/stage";
import { count, figure } from "../text";
import { Menu, type Option, Picker, Tick } from "../ui/controls";
import { Muted } from "../ui/notices";
import { FROM_A_CORNER, FROM_ABOVE } from "./camera";
import { capture } from "./capture";
import type { BuildingScene } from "./scene";
import { buildings, seen } from "./view";

const AXES: Option[] = [
  ["", "No section"],
  ["2", "Horizontal"],
  ["0", "Across X"],
  ["1", "Across Y"],
];

/** Each building's, from the top down. */
function Storeys(): VNode {
  const setShown = (iri: string, isShown: boolean) =>
    (hiddenStoreys.value = new Set([...hiddenStoreys.value, iri].filter((other) => !isShown || other !== iri)));
  const entries = buildings.value.map(({ name, products }) => {
    const storeys = products
      .filter(({ kind }) => kind === "storey")
      .sort((a, b) => (b.elevation ?? 0) - (a.elevation ?? 0));
    return (
      <>
        {(buildings.value.length > 1 || storeys.length === 0) && (
          <Muted>
            {name}
            {storeys.length === 0 && " has none"}
          </Muted>
        )}
        {storeys.map(({ iri, name }) => (
          <Tick isOn={!hiddenStoreys.value.has(iri)} onChange={(isOn) => setShown(iri, isOn)}>
            {name}
          </Tick>
        ))}
      </>
    );
  });
  return <>{entries}</>;
}

function Section(): VNode {
  const [now, { sectionAt }] = [section.value, seen.value];
  const setAxis = (axis: string) =>
    (section.value = axis ? { share: 0.5, isFlipped: false, ...now, axis: Number(axis) } : undefined);
  return (
    <Menu
      kind="left section"
      title={now && sectionAt !== undefined ? `Section: ${"XYZ"[now.axis]} = ${sectionAt.toFixed(2)} m` : "Section"}
    >
      <Picker label="Section plane" options={AXES} value={now && String(now.axis)} onChange={setAxis} />
      <input
        type="range"
        aria-label="Position"
        max={1}
        step={0.005}
        disabled={!now}
        value={now?.share ?? 0.5}
        onInput={({ currentTarget }) => (section.value = { ...now!, share: currentTarget.valueAsNumber })}
      />
      <Tick
        isOn={now?.isFlipped ?? false}
        disabled={!now}
        onChange={(isFlipped) => (section.value = { ...now!, isFlipped })}
      >
        Keep the other side
      </Tick>
    </Menu>
  );
}

export function Tools({ scene }: { scene: BuildingScene }): VNode {
  const [{ size }, fit] = [hiddenStoreys.value, () => scene.camera.frame(scene.bounds, FROM_A_CORNER)];
  return (
    <div id="view-tools" class="bar">
      <button title="Bring back what is hidden, cut away or ghosted" onClick={() => (showEverything(), fit())}>
        Show all
      </button>
      <button title="Fill the view with the model (F)" onClick={fit}>
        Fit
      </button>
      <button title="Look from above" onClick={() => scene.camera.frame(scene.bounds, FROM_ABOVE)}>
        Top
      </button>
      <Menu kind="left" title={size > 0 ? `Storeys: ${size} hidden` : "Storeys"}>
        <Storeys />
      </Menu>
      <Section />
      <button aria-pressed={Boolean(measured.value)} onClick={() => (measured.value = measured.value ? undefined : [])}>
        Measure
      </button>
      <button
        title="Make a topic of this view"
        onClick={() => attempt("The view cannot be kept", async () => makeTopic(await capture(scene)))}
      >
        Topic
      </button>
    </div>
  );
}

function distance([from, to]: number[][]): string {
  if (!from || !to) return from ? "Click the second point." : "Click the first point.";
  const parts = to.map((at, axis) => Math.abs(at - from[axis]!));
  return `${Math.hypot(...parts).toFixed(3)} m (${parts.map((part, axis) => `${"XYZ"[axis]} ${part.toFixed(3)}`).join(", ")})`;
}

export function Foot({ scene }: { scene: BuildingScene }): VNode {
  const { lit, hidden } = seen.value;
  const far = buildings.value.filter(({ bounds }) => !bounds.isEmpty() && !scene.bounds.containsBox(bounds));
  return (
    <div id="view-foot">
      {measured.value && <strong role="status">{distance(measured.value)}</strong>}
      {lit > 0 && (
        <>
          <span role="status">{count(lit, "element")} lit</span>
          <Tick isOn={showsGhosts.value} onChange={(isOn) => (showsGhosts.value = isOn)}>
            Ghost the rest
          </Tick>
        </>
      )}
      {hidden > 0 && <span>{figure(hidden)} hidden</span>}
      {far.map(({ name, bounds }) => (
        <span role="note">
          {name} lies {(scene.bounds.distanceToPoint(bounds.min) / 1000).toFixed(1)} km away.{" "}
          <button class="link" onClick={() => scene.camera.frame(bounds, FROM_A_CORNER)}>
            Look at it
          </button>
        </span>
      ))}
    </div>
  );
}
