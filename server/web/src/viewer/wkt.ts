// The solids, faces, lines and points of some WKT, as triangles.

import { Vector3 } from "three";
import { triangulated } from "./faces";

/** Half the width of what stands for a line or a point, in metres. */
const THICKNESS = 0.04;
const SQUARE = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
].map((corner) => corner.map((sign) => sign * THICKNESS));

function pointsOf(list: string): Vector3[] {
  return list.split(",").map((point) => new Vector3(...point.trim().split(/\s+/).map(Number)));
}

/** Around its centre. `axes` are the directions of its depth, and of its outline's first coordinate. */
export function prism(centre: number[], axes: number[][], outline: number[][], depth: number): string {
  const [along, across] = axes.map((axis) => new Vector3(...axis)) as [Vector3, Vector3];
  const up = along.clone().cross(across);
  const corner = ([x, y]: number[], end: number) =>
    new Vector3(...centre)
      .addScaledVector(across, x!)
      .addScaledVector(up, y!)
      .addScaledVector(along, end * depth)
      .toArray()
      .join(" ");
  const [near, far] = [-0.5, 0.5].map((end) => outline.map((point) => corner(point, end))) as [string[], string[]];
  const sides = near.map((point, at) => [near.at(at - 1)!, point, far[at]!, far.at(at - 1)!]);
  return `POLYHEDRALSURFACE Z (${[near, far, ...sides].map((ring) => `((${[...ring, ring[0]].join()}))`).join()})`;
}

/** A line in WebGL is one pixel wide, so it becomes bars. */
function bars(points: Vector3[]): string {
  const pairs =
    points.length > 1
      ? points.slice(1).map((to, at) => [points[at]!, to] as const)
      : [[points[0]!, points[0]!] as const];
  return pairs
    .map(([from, to]) => {
      const along = from.equals(to) ? new Vector3(0, 0, 1) : to.clone().sub(from).normalize();
      const across = new Vector3(0.01, 0.02, 1).cross(along).normalize();
      return prism(
        from.clone().lerp(to, 0.5).toArray(),
        [along.toArray(), across.toArray()],
        SQUARE,
        from.distanceTo(to) + 2 * THICKNESS,
      );
    })
    .join();
}

/** Three corners for each triangle. */
export function trianglesOf(wkt: string): Vector3[] {
  const parts = wkt
    .replace(/^<[^>]*>/, "")
    .matchAll(/(POINT|LINESTRING|POLYGON|POLYHEDRALSURFACE|TIN)[ Z]*(\([^A-DF-Z]*)/g);
  return [...parts].flatMap(([, kind, body]) => {
    const lists = (text: string) => [...text.matchAll(/\(([^()]+)\)/g)].map(([, list]) => pointsOf(list!));
    if (kind === "POINT" || kind === "LINESTRING") return trianglesOf(lists(body!).map(bars).join());
    const faces = [...body!.matchAll(/\(\s*(?:\([^()]+\)[\s,]*)+\)/g)].map(([face]) =>
      lists(face).map((ring) => ring.slice(0, -1)),
    );
    return faces.flatMap(triangulated);
  });
}
