// The faces that close a solid where a plane cuts it.
//
// Each triangle that crosses the plane leaves a segment, which runs the way that the triangle does. End to end these make rings,
// and the rings that run against the largest are holes. What an open mesh leaves unclosed gets no cap.

import { type Plane, type Vector2, Vector3 } from "three";
import { flattener, normalOf, triangulated } from "./faces";

/** Ends that are nearer, in metres, are one. */
const WELD = 2e-5;

function keyOf({ x, y, z }: Vector3): string {
  return `${Math.round(x / WELD)} ${Math.round(y / WELD)} ${Math.round(z / WELD)}`;
}

function ringsOf(positions: Float32Array, faces: Uint32Array, plane: Plane): Vector3[][] {
  const corners = [new Vector3(), new Vector3(), new Vector3()];
  const [heights, next] = [[0, 0, 0], new Map<string, [Vector3, string][]>()];
  // From the upper end, so that both triangles at an edge get the very same point.
  const crossing = (up: number, down: number) =>
    corners[up]!.clone().lerp(corners[down]!, heights[up]! / (heights[up]! - heights[down]!));
  for (let at = 0; at < faces.length; at += 3) {
    for (let side = 0; side < 3; side++)
      heights[side] = plane.distanceToPoint(corners[side]!.fromArray(positions, faces[at + side]! * 3));
    let [from, to]: (Vector3 | undefined)[] = [];
    for (let side = 0; side < 3; side++) {
      const after = (side + 1) % 3;
      if (heights[side]! > 0 && heights[after]! <= 0) from = crossing(side, after);
      if (heights[side]! <= 0 && heights[after]! > 0) to = crossing(after, side);
    }
    if (!from || !to) continue;
    const [start, end] = [keyOf(from), keyOf(to)];
    if (start !== end && !next.get(start)?.push([from, end])) next.set(start, [[from, end]]);
  }
  const rings = [];
  for (const [start, leaving] of next) {
    while (leaving.length > 0) {
      const ring = [];
      let step = leaving.pop();
      for (; step; step = next.get(step[1])?.pop()) {
        ring.push(step[0]);
        if (step[1] === start) break;
      }
      if (step && ring.length > 2) rings.push(ring);
    }
  }
  return rings;
}

function contains(ring: Vector2[], { x, y }: Vector2): boolean {
  const crossed = ring.filter((a, at) => {
    const b = ring.at(at - 1)!;
    return a.y > y !== b.y > y && x < a.x + ((y - a.y) * (b.x - a.x)) / (b.y - a.y);
  });
  return crossed.length % 2 === 1;
}

/** Three corners for each triangle, in the coordinates of `positions`. */
export function capOf(positions: Float32Array, faces: Uint32Array, plane: Plane): Vector3[] {
  const flat = flattener(new Vector3(), plane.normal);
  const rings = ringsOf(positions, faces, plane).map((ring) => ({
    ring,
    flat: ring.map(flat),
    area: normalOf(ring).dot(plane.normal),
    holes: [] as Vector3[][],
  }));
  rings.sort((a, b) => Math.abs(a.area) - Math.abs(b.area));
  const outlines = rings.filter(({ area }) => area * rings.at(-1)!.area > 0);
  for (const hole of rings.filter(({ area }) => area * rings.at(-1)!.area < 0))
    outlines
      .find((it) => Math.abs(it.area) > Math.abs(hole.area) && contains(it.flat, hole.flat[0]!))
      ?.holes.push(hole.ring);
  return outlines.flatMap(({ ring, holes }) => triangulated([ring, ...holes]));
}
