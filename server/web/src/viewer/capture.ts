// What the view shows, as a topic's viewpoint.

import { Vector3 } from "three";
import type { TopicEdit } from "../server/schemas";
import { globalIdsOf } from "../store/names";
import { groupBy } from "../text";
import type { Product } from "./building";
import type { BuildingScene } from "./scene";

const SNAPSHOT_WIDTH = 1000;

function snapshotOf(canvas: HTMLCanvasElement): string {
  const scale = Math.min(1, SNAPSHOT_WIDTH / canvas.width);
  const copy = Object.assign(document.createElement("canvas"), {
    width: canvas.width * scale,
    height: canvas.height * scale,
  });
  const context = Object.assign(copy.getContext("2d")!, { fillStyle: "#f4f6f8" });
  context.fillRect(0, 0, copy.width, copy.height);
  context.drawImage(canvas, 0, 0, copy.width, copy.height);
  return copy.toDataURL().split(",")[1]!;
}

function idsOf(products: Product[]): Promise<string[]> {
  return globalIdsOf(products.map(({ iri }) => iri));
}

async function componentsOf(products: Product[]) {
  return (await idsOf(products)).map((globalId) => ({ globalId }));
}

export async function capture(scene: BuildingScene): Promise<Partial<TopicEdit>> {
  const [camera, snapshot] = [scene.camera.describe(), snapshotOf(scene.canvas)];
  const clippingPlanes = scene.planes.map((plane) => ({
    location: plane.projectPoint(new Vector3(...camera.position), new Vector3()).toArray(),
    direction: plane.normal.clone().negate().toArray(),
  }));
  const lit = scene.focused.size > 0 ? scene.focused : scene.lit;
  const coloured = new Map([...scene.tinted, ...[...lit].filter(([, colour]) => colour)]);
  const groups = [...groupBy(coloured.keys(), (product) => coloured.get(product)!.getHexString().toUpperCase())];
  const colouring = await Promise.all(
    groups.map(async ([colour, own]) => ({ colour, components: await componentsOf(own) })),
  );
  // BCF has no ghosts, so they count as hidden.
  const hidesTheRest = scene.hasLighting && scene.showsGhosts;
  const all = scene.buildings.flatMap(({ products }) => products);
  const exceptions = await componentsOf(
    hidesTheRest ? [...lit.keys(), ...scene.picked] : all.filter((it) => !it.isAir && scene.isHidden(it)),
  );
  const globalIds = (await idsOf([...scene.picked, ...scene.focused.keys()])).filter((id) => /^[\w$]{22}$/.test(id));
  return { camera, globalIds, view: { clippingPlanes, colouring, hidesTheRest, exceptions, snapshot } };
}
