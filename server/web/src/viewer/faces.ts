// Flat faces with holes, as triangles.

import { ShapeUtils, Vector2, Vector3 } from "three";

/** Its length is twice the ring's area, and the ring runs anticlockwise around it. */
export function normalOf(ring: Vector3[]): Vector3 {
  const [first, normal] = [ring[0]!, new Vector3()];
  for (let at = 2; at < ring.length; at++)
    normal.add(ring[at - 1]!.clone().sub(first).cross(ring[at]!.clone().sub(first)));
  return normal;
}

/** Gives points in a plane with that normal two coordinates. */
export function flattener(origin: Vector3, normal: Vector3): (point: Vector3) => Vector2 {
  const across = new Vector3(0.36, 0.48, 0.8).cross(normal).normalize();
  const up = normal.clone().normalize().cross(across);
  return (point) => new Vector2(point.clone().sub(origin).dot(across), point.clone().sub(origin).dot(up));
}

/** Three corners for each triangle. The first ring is the outline, and no ring repeats its first corner. */
export function triangulated(rings: Vector3[][]): Vector3[] {
  const [flat, corners] = [flattener(rings[0]![0]!, normalOf(rings[0]!)), rings.flat()];
  const [outline, ...holes] = rings.map((ring) => ring.map(flat));
  return ShapeUtils.triangulateShape(outline!, holes).flatMap((triangle) => triangle.map((index) => corners[index]!));
}
