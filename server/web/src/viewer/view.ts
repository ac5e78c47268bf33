// Keeps the 3D scene as the store says: it loads the meshes, and turns IRIs into products.

import { computed, effect, signal, untracked } from "@preact/signals";
import { Box3, Color, Plane, Vector3 } from "three";
import { models, refresh } from "../store/holdings";
import { scope, type Source } from "../store/scope";
import {
  hidden,
  hiddenStoreys,
  inspected,
  measured,
  OWN_COLOURS,
  section,
  showsGhosts,
  solidRooms,
  type Staging,
  staging,
} from "../store/stage";
import { isDark } from "../store/theme";
import type { Building } from "./building";
import { FROM_A_CORNER } from "./camera";
import { loadBuilding } from "./load";
import { DRAWN, LIT_COLOURS, setDark } from "./materials";
import { AROUND_ANSWER, AROUND_ROW, type BuildingScene, type Lighting } from "./scene";
import { trianglesOf } from "./wkt";

/** What has come of the store's wishes. */
interface Seen {
  /** That of each lit group, if any of it has a shape. */
  colours: (string | undefined)[];
  lit: number;
  hidden: number;
  /** Along the section's axis, in metres. */
  sectionAt?: number;
  /** X and Y of both ends, if the section is upright. */
  sectionLine?: number[];
}

export const seen = signal<Seen>({ colours: [], lit: 0, hidden: 0 });
export const buildings = signal<Building[]>([]);
export const loading = signal<{ name?: string; failures: [name: string, error: unknown][] }>({ failures: [] });
/** Counts the user's wishes to load again what has failed. */
export const attempts = signal(0);

const wantedText = computed(() => JSON.stringify(staging.value.sources ?? scope.value.sources));
/** By their versions. Those of the models in use stay while a tab shows others. */
const loaded = new Map<string, Building>();

async function load(wanted: Source[], signal: AbortSignal): Promise<void> {
  const failures: [string, unknown][] = [];
  const publish = () => {
    const present = wanted.flatMap(({ version }) => loaded.get(version) ?? []);
    if (present.length !== buildings.value.length || present.some((it, at) => it !== buildings.value[at]))
      buildings.value = present;
  };
  for (const version of loaded.keys())
    if (![...wanted, ...scope.value.sources].some((it) => it.version === version)) loaded.delete(version);
  publish();
  for (const source of wanted.filter(({ version }) => !loaded.has(version))) {
    loading.value = { name: source.name, failures };
    await loadBuilding(source, signal).then(
      (building) => loaded.set(source.version, building),
      (error: unknown) => failures.push([source.name, error]),
    );
    if (signal.aborted) return;
    publish();
  }
  loading.value = { failures };
  // Asking for the meshes may have been what had them made.
  if (models.value.some(({ geometry }) => geometry.state === "pending")) await refresh();
}

/** The planes of a tab's box or of a topic, and else the user's section. */
function cut(scene: BuildingScene, { box, planes = [] }: Staging): Partial<Seen> {
  const { bounds } = scene;
  const across = (axis: number, sign: number, at: number) =>
    new Plane(new Vector3().setComponent(axis, sign), -sign * at);
  const own = planes.map(({ location, direction }) =>
    new Plane().setFromNormalAndCoplanarPoint(new Vector3(...direction).normalize().negate(), new Vector3(...location)),
  );
  scene.planes = box
    ? [0, 1, 2].flatMap((axis) => [across(axis, 1, box[0][axis]!), across(axis, -1, box[1][axis]!)])
    : own;
  if (!section.value || bounds.isEmpty()) return {};
  const { axis, share, isFlipped } = section.value;
  // The margin lets the plane clear the model at both ends.
  const { min, max } = bounds.expandByScalar(0.013);
  const at = min.clone().lerp(max, share).getComponent(axis);
  // Unflipped, the plane takes away the side that faces the camera's first position.
  if (scene.planes.length === 0) scene.planes = [across(axis, (axis === 2) === isFlipped ? 1 : -1, at)];
  return {
    sectionAt: at,
    sectionLine: [
      [at, min.y, at, max.y],
      [min.x, at, max.x, at],
    ][axis],
  };
}

function light(scene: BuildingScene, wish: Staging): Seen {
  const { lit = [], focused = [], palette, tints = [], backdrops = [] } = wish;
  const colours: Seen["colours"] = [];
  const lighting = (groups: Iterable<string>[], sparesParts = false) => {
    const found: Lighting = new Map();
    groups.forEach((iris, group) => {
      const products = [...iris].flatMap((iri) => scene.shapesOf(iri).filter((it) => !sparesParts || it.iri === iri));
      if (products.length === 0) return;
      colours[group] ??= palette?.[group] ?? LIT_COLOURS[colours.filter(Boolean).length % LIT_COLOURS.length];
      const colour = colours[group] === OWN_COLOURS ? undefined : new Color(colours[group]);
      for (const product of products) if (!found.has(product)) found.set(product, colour);
    });
    return found;
  };
  const products = (iris: Iterable<string>) => new Set([...iris].flatMap((iri) => scene.productOf(iri) ?? []));
  const shades = new Map([...new Set(new Map(tints).values())].map((tint) => [tint, new Color(tint)]));
  scene.lit = lighting(lit, wish.sparesParts);
  scene.focused = lighting(focused);
  scene.picked = new Set(scene.shapesOf(inspected.value?.iri ?? ""));
  scene.tinted = new Map();
  // A whole's colour is for those of its parts that have none of their own.
  for (const [iri, tint] of tints)
    for (const it of scene.shapesOf(iri))
      if (it.iri === iri || !scene.tinted.has(it)) scene.tinted.set(it, shades.get(tint));
  scene.hidden = products([...hidden.value, ...(wish.hidden ?? []), ...hiddenStoreys.value]);
  scene.solidRooms = products(solidRooms.value);
  scene.backdrops = backdrops;
  scene.showsGhosts = showsGhosts.value;
  const unseen = [...scene.hidden].filter(({ faces, isAir }) => faces.length > 0 && !isAir).length;
  return { colours, lit: scene.focused.size || scene.lit.size, hidden: unseen };
}

function fly(scene: BuildingScene, { box, camera }: Staging): void {
  if (box) scene.camera.frame(new Box3().setFromArray(box.flat()), FROM_A_CORNER);
  else if (camera) scene.camera.standAt(camera);
  else if (scene.focused.size > 0) scene.frame([...scene.focused.keys()], AROUND_ROW, scene.drawing.bounds);
  else scene.frame([...scene.lit.keys()], AROUND_ANSWER);
}

/** For as long as the page is open. */
export function follow(scene: BuildingScene): void {
  effect(() => {
    const [controller, wanted] = [new AbortController(), JSON.parse(wantedText.value) as Source[], attempts.value];
    untracked(() => void load(wanted, controller.signal));
    return () => controller.abort();
  });
  effect(() => {
    setDark(isDark.value);
    scene.redraw();
  });
  effect(() => scene.showMeasure(measured.value ?? []));

  let last: { wish?: Staging; inspected?: unknown } = {};
  effect(() => {
    const [wish, wasShut, areOthers] = [
      staging.value,
      scene.hasLighting || scene.isBoxed,
      scene.buildings !== buildings.value,
    ];
    if (areOthers) scene.setBuildings(buildings.value);
    if (wish.drawing !== last.wish?.drawing) scene.drawing.show(trianglesOf(wish.drawing ?? ""));
    DRAWN.opacity = wish.isDrawingClear ? 0.5 : 1;
    seen.value = { ...light(scene, wish), ...cut(scene, wish) };
    scene.repaint();
    const hasOtherAim = wish.aim !== last.wish?.aim;
    if (areOthers) scene.camera.frame(scene.bounds, FROM_A_CORNER);
    // The camera may be among the ghosts, which have just turned solid.
    else if (hasOtherAim && wasShut && !scene.hasLighting) scene.camera.frame(scene.bounds);
    if (areOthers || hasOtherAim) fly(scene, wish);
    if (inspected.value !== last.inspected && inspected.value?.isByLink) scene.frame([...scene.picked], AROUND_ROW);
    last = { wish, inspected: inspected.value };
  });
}
