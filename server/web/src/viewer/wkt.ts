// The faces of a solid or a surface that a spatial function has written as WKT.

import { Vector3 } from "three";

/** Three corners for each triangle. The functions write convex faces without holes. */
export function trianglesOf(wkt: string): Vector3[] {
  return [...wkt.matchAll(/\(\(([^()]+)\)\)/g)].flatMap(([, ring]) => {
    const corners = ring!.split(",").map((corner) => new Vector3().fromArray(corner.trim().split(" ").map(Number)));
    return corners.slice(2, -1).flatMap((corner, index) => [corners[0]!, corners[index + 1]!, corner]);
  });
}
