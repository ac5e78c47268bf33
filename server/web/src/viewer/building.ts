// One model in the scene. Its products share one vertex buffer, and each layer is one draw call over it,
// however many products there are.

import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  Color,
  Group,
  LineSegments,
  Mesh,
  type Ray,
  Sphere,
  Vector3,
} from "three";
import { creases } from "./edges";
import type { Part } from "./glb";
import { type LayerName, MATERIALS } from "./materials";

export interface Product extends Pick<Part, "iri" | "name" | "kind" | "elevation"> {
  building: Building;
  colour: Color;
  opacity: number;
  /** In world coordinates; empty if it has no shape of its own. */
  bounds: Box3;
  children: Product[];
  storey?: Product;
  firstVertex: number;
  endVertex: number;
  faces: Uint32Array;
  edges: Uint32Array;
}

export interface Look {
  layers: LayerName[];
  colour: Color;
}

/** The most indices that a layer draws while the camera moves. */
const DRAFT_INDICES = 600_000;

function size({ bounds }: Pick<Product, "bounds">): number {
  return bounds.getSize(new Vector3()).length();
}

export class Building {
  readonly group = new Group();
  readonly products: Product[];
  /** Around the elements, since a site can dwarf them. */
  readonly bounds = new Box3();
  /** Plain and large products first, so that a draft leaves out the chairs and keeps the walls. */
  private readonly byWorth: Product[];
  private readonly lengths = new Map<LayerName, number>();
  private readonly positions: Float32Array;
  private readonly colours: BufferAttribute;
  private readonly layers = new Map<LayerName, Mesh | LineSegments>();

  constructor(
    readonly name: string,
    parts: Part[],
  ) {
    // Vertices are relative to a point among them, for 32 bits cannot hold map coordinates.
    const origins = parts.filter(({ indices }) => indices.length > 0).map(({ origin }) => origin);
    this.group.position.fromArray(origins.sort((a, b) => a[0] - b[0])[origins.length >> 1] ?? [0, 0, 0]);
    this.positions = new Float32Array(parts.reduce((sum, { positions }) => sum + positions.length, 0));
    this.colours = new BufferAttribute(new Uint8Array((this.positions.length / 3) * 4), 4, true);
    let vertices = 0;
    this.products = parts.map((part) => {
      const product = this.merge(part, vertices);
      vertices = product.endVertex;
      return product;
    });
    this.link(parts);
    const costs = this.products.map((product) => ({
      product,
      cost: product.faces.length / (size(product) ** 2 + 1e-6),
    }));
    this.byWorth = costs.sort((a, b) => a.cost - b.cost).map(({ product }) => product);
    for (const { kind, bounds } of this.products) if (kind === "element") this.bounds.union(bounds);
    if (this.bounds.isEmpty()) for (const { bounds } of this.products) this.bounds.union(bounds);

    const positions = new BufferAttribute(this.positions, 3);
    Object.entries(MATERIALS).forEach(([name, material], renderOrder) => {
      const geometry = new BufferGeometry().setAttribute("position", positions).setAttribute("color", this.colours);
      geometry.boundingSphere = new Sphere();
      const object = name.endsWith("Edges") ? new LineSegments(geometry, material) : new Mesh(geometry, material);
      this.group.add(Object.assign(object, { renderOrder, frustumCulled: false }));
      geometry.setIndex(new BufferAttribute(new Uint32Array(), 1));
      this.layers.set(name as LayerName, object);
    });
  }

  private merge(part: Part, firstVertex: number): Product {
    const { iri, name, kind, elevation, positions, indices, colour } = part;
    const [offset, bounds] = [new Vector3(...part.origin).sub(this.group.position).toArray(), new Box3()];
    for (let at = 0; at < positions.length; at++)
      this.positions[firstVertex * 3 + at] = positions[at]! + offset[at % 3]!;
    if (positions.length > 0) bounds.setFromArray(positions).translate(new Vector3(...part.origin));
    // The creases of something small and intricate would merge into a blot.
    const isIntricate = indices.length > 6000 && size({ bounds }) < 4;
    return {
      ...{ iri, name, kind, elevation, bounds, firstVertex },
      building: this,
      colour: new Color().fromArray(colour),
      opacity: colour[3]!,
      children: [],
      endVertex: firstVertex + positions.length / 3,
      faces: indices.map((vertex) => vertex + firstVertex),
      edges: isIntricate ? new Uint32Array() : creases(positions, indices).map((vertex) => vertex + firstVertex),
    };
  }

  private link(parts: Part[]): void {
    const byIri = new Map(this.products.map((product) => [product.iri, product]));
    parts.forEach(({ kind, parent, storey }, index) => {
      const product = this.products[index]!;
      byIri.get(parent ?? "")?.children.push(product);
      product.storey = kind === "storey" ? product : byIri.get(storey ?? "");
    });
  }

  paint(lookOf: (product: Product) => Look): void {
    const members = new Map([...this.layers.keys()].map((name) => [name, [] as Uint32Array[]]));
    const [pixels, pixel] = [new Uint32Array(this.colours.array.buffer), new Uint32Array(1)];
    const channels = new Uint8ClampedArray(pixel.buffer);
    for (const product of this.byWorth) {
      const { layers, colour } = lookOf(product);
      channels.set([colour.r * 255, colour.g * 255, colour.b * 255, 255]);
      pixels.fill(pixel[0]!, product.firstVertex, product.endVertex);
      for (const name of layers) members.get(name)!.push(name.endsWith("Edges") ? product.edges : product.faces);
    }
    this.colours.needsUpdate = true;
    for (const [name, layer] of this.layers) {
      const [{ geometry }, lists] = [layer, members.get(name)!];
      const length = lists.reduce((sum, list) => sum + list.length, 0);
      if (length > geometry.index!.count) {
        // Freeing one layer's buffers frees the vertices that they share, so all must be bound anew.
        for (const other of this.layers.values()) other.geometry.dispose();
        geometry.setIndex(new BufferAttribute(new Uint32Array(length), 1));
      }
      const index = geometry.index!;
      lists.reduce((at, list) => (index.array.set(list, at), at + list.length), 0);
      index.needsUpdate = true;
      this.lengths.set(name, length);
      layer.visible = length > 0;
    }
  }

  /** Sets how much the next frame draws. True if that leaves something out. */
  limit(isDraft: boolean): boolean {
    const most = isDraft ? DRAFT_INDICES : Infinity;
    for (const [name, length] of this.lengths) this.layers.get(name)!.geometry.setDrawRange(0, Math.min(length, most));
    return Math.max(...this.lengths.values()) > most;
  }

  /** The distance to the product's nearest face along the ray, among the points that `isKept` accepts. */
  hit(product: Product, ray: Ray, isKept: (point: Vector3) => boolean): number {
    if (product.faces.length === 0 || !ray.intersectsBox(product.bounds)) return Infinity;
    const [a, b, c, point] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
    const corner = (into: Vector3, at: number) =>
      into.fromArray(this.positions, product.faces[at]! * 3).add(this.group.position);
    let nearest = Infinity;
    for (let at = 0; at < product.faces.length; at += 3) {
      const isHit = ray.intersectTriangle(corner(a, at), corner(b, at + 1), corner(c, at + 2), false, point);
      if (isHit && isKept(point)) nearest = Math.min(nearest, point.distanceTo(ray.origin));
    }
    return nearest;
  }

  dispose(): void {
    this.group.removeFromParent();
    for (const { geometry } of this.layers.values()) geometry.dispose();
  }
}

/** The product and those descendants that `follows` accepts. A file's relationships may form a cycle. */
export function family(product: Product, follows: (child: Product) => boolean): Set<Product> {
  const found = new Set([product]);
  for (const member of found) for (const child of member.children) if (follows(child)) found.add(child);
  return found;
}
