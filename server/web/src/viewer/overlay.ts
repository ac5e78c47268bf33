// Triangles that are drawn beside the buildings: caps, and what a finding or a measurement shows.

import { Box3, BufferAttribute, BufferGeometry, type Color, type Material, Mesh, Vector3 } from "three";

export class Overlay {
  readonly mesh: Mesh;
  readonly bounds = new Box3();

  constructor(material: Material, renderOrder: number) {
    this.mesh = Object.assign(new Mesh(new BufferGeometry(), material), {
      renderOrder,
      visible: false,
      frustumCulled: false,
    });
  }

  /** Three corners for each triangle, in the world, and a colour for each corner if its material takes those. */
  show(corners: Vector3[], colours: Color[] = []): void {
    // 32 bits cannot hold map coordinates.
    const [origin, point] = [corners[0] ?? new Vector3(), new Vector3()];
    const [positions, shades] = [corners, colours].map(({ length }) => new Float32Array(3 * length)) as [
      Float32Array,
      Float32Array,
    ];
    corners.forEach((corner, at) => point.subVectors(corner, origin).toArray(positions, 3 * at));
    colours.forEach((colour, at) => colour.toArray(shades, 3 * at));
    this.mesh.geometry.dispose();
    this.mesh.geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(positions, 3));
    if (colours.length > 0) this.mesh.geometry.setAttribute("color", new BufferAttribute(shades, 3));
    this.mesh.position.copy(origin);
    this.mesh.visible = corners.length > 0;
    this.bounds.setFromPoints(corners);
  }
}
