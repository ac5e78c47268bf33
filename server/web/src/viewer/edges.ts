// The creases of a mesh, which make a building readable without shadows.

import { Triangle, Vector3 } from "three";

/** Faces that meet at less than 35° belong to one curved surface. */
const SMOOTH = Math.cos((35 * Math.PI) / 180);

/** Pairs of vertex numbers. */
export function creases(positions: Float32Array, indices: Uint16Array | Uint32Array): Uint32Array {
  const [triangle, normal, other] = [new Triangle(), new Vector3(), new Vector3()];
  const normals = new Float32Array(indices.length);
  const firstFace = new Map<number, number>();
  const found: number[] = [];
  for (let face = 0; face < indices.length; face += 3) {
    triangle.a.fromArray(positions, indices[face]! * 3);
    triangle.b.fromArray(positions, indices[face + 1]! * 3);
    triangle.c.fromArray(positions, indices[face + 2]! * 3);
    // A sliver's normal is noise.
    if (triangle.getArea() < 1e-8) continue;
    triangle.getNormal(normal).toArray(normals, face);
    for (let side = 0; side < 3; side++) {
      const [from, to] = [indices[face + side]!, indices[face + ((side + 1) % 3)]!];
      const edge = Math.min(from, to) * positions.length + Math.max(from, to);
      const neighbour = firstFace.get(edge);
      if (neighbour === undefined) firstFace.set(edge, face);
      else if (Math.abs(other.fromArray(normals, neighbour).dot(normal)) < SMOOTH) found.push(from, to);
    }
  }
  return Uint32Array.from(found);
}
