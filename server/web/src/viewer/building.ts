// One model in the scene. Its products share one vertex buffer, and each layer is one draw call over it,
// however many products there are.

import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  type Color,
  Group,
  LineSegments,
  Mesh,
  type Ray,
  Sphere,
  Vector3,
} from "three";
import { type LayerName, MATERIALS } from "./materials";
import { type Merged, type MergedProduct, packColour } from "./merge";

export interface Product extends Pick<MergedProduct, "iri" | "name" | "kind" | "elevation" | "isAir" | "vertices"> {
  building: Building;
  /** In world coordinates; empty if it has no shape of its own. */
  bounds: Box3;
  children: Product[];
  storey?: Product;
  faces: Uint32Array;
  /** The same in two parts. */
  opaqueFaces: Uint32Array;
  clearFaces: Uint32Array;
  edges: Uint32Array;
}

export interface Look {
  layers: LayerName[];
  /** Without one it has the file's colours, and its clear faces go to the layer `glass`. */
  colour?: Color;
}

/** The most indices that a layer draws while the camera moves. */
const DRAFT_INDICES = 600_000;

function size({ bounds }: Pick<Product, "bounds">): number {
  return bounds.getSize(new Vector3()).length();
}

function indicesOf(product: Product, layer: LayerName, isTinted: boolean): Uint32Array {
  if (layer.endsWith("Edges")) return product.edges;
  if (layer === "glass") return product.clearFaces;
  return (layer === "solid" || layer === "cut") && !isTinted ? product.opaqueFaces : product.faces;
}

export class Building {
  readonly group = new Group();
  readonly products: Product[];
  /** Around the elements, since a site can dwarf them. */
  readonly bounds = new Box3();
  /** Plain and large products first, so that a draft leaves out the chairs and keeps the walls. */
  private readonly byWorth: Product[];
  private readonly lengths = new Map<LayerName, number>();
  private readonly members = new Map<LayerName, Uint32Array[]>();
  private readonly positions: Float32Array;
  private readonly ownColours: Uint32Array;
  private readonly colours: BufferAttribute;
  private readonly tints = new Map<Product, number>();
  private readonly layers = new Map<LayerName, Mesh | LineSegments>();

  constructor(
    readonly name: string,
    { origin, positions, colours, faces, edges, products }: Merged,
  ) {
    this.group.position.fromArray(origin);
    this.positions = positions;
    this.ownColours = colours;
    this.colours = new BufferAttribute(new Uint8Array(colours.slice().buffer), 4, true);
    this.products = products.map(({ iri, name, kind, elevation, isAir, vertices, corners, ...spans }) => ({
      ...{ iri, name, kind, elevation, isAir, vertices },
      building: this,
      bounds: new Box3().setFromArray(corners?.flat() ?? []),
      children: [],
      faces: faces.subarray(...spans.faces),
      opaqueFaces: faces.subarray(spans.faces[0], spans.firstClearFace),
      clearFaces: faces.subarray(spans.firstClearFace, spans.faces[1]),
      edges: edges.subarray(...spans.edges),
    }));
    this.link(products);
    const costs = this.products.map((product) => ({
      product,
      cost: product.faces.length / (size(product) ** 2 + 1e-6),
    }));
    this.byWorth = costs.sort((a, b) => a.cost - b.cost).map(({ product }) => product);
    for (const { kind, bounds } of this.products) if (kind === "element") this.bounds.union(bounds);
    if (this.bounds.isEmpty()) for (const { bounds } of this.products) this.bounds.union(bounds);

    const attribute = new BufferAttribute(positions, 3);
    Object.entries(MATERIALS).forEach(([name, material], renderOrder) => {
      const geometry = new BufferGeometry().setAttribute("position", attribute).setAttribute("color", this.colours);
      geometry.boundingSphere = new Sphere();
      const object = name.endsWith("Edges") ? new LineSegments(geometry, material) : new Mesh(geometry, material);
      this.group.add(Object.assign(object, { renderOrder, frustumCulled: false }));
      geometry.setIndex(new BufferAttribute(new Uint32Array(), 1));
      this.layers.set(name as LayerName, object);
    });
  }

  private link(parts: MergedProduct[]): void {
    const byIri = new Map(this.products.map((product) => [product.iri, product]));
    parts.forEach(({ kind, parent, storey }, index) => {
      const product = this.products[index]!;
      byIri.get(parent ?? "")?.children.push(product);
      product.storey = kind === "storey" ? product : byIri.get(storey ?? "");
    });
  }

  paint(lookOf: (product: Product) => Look): void {
    const members = new Map([...this.layers.keys()].map((name) => [name, [] as Uint32Array[]]));
    for (const product of this.byWorth) {
      const { layers, colour } = lookOf(product);
      this.tint(product, colour && packColour(colour.toArray()));
      for (const name of layers) members.get(name)!.push(indicesOf(product, name, Boolean(colour)));
    }
    for (const [name, layer] of this.layers) {
      const [{ geometry }, lists, before] = [layer, members.get(name)!, this.members.get(name)];
      // Sending a large model's indices to the graphics card again takes many frames.
      if (before?.length === lists.length && before.every((list, index) => list === lists[index])) continue;
      this.members.set(name, lists);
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

  private tint(product: Product, colour: number | undefined): void {
    if (this.tints.get(product) === colour) return;
    const [pixels, [first, end]] = [new Uint32Array(this.colours.array.buffer), product.vertices];
    if (colour === undefined) {
      pixels.set(this.ownColours.subarray(first, end), first);
      this.tints.delete(product);
    } else {
      pixels.fill(colour, first, end);
      this.tints.set(product, colour);
    }
    this.colours.needsUpdate = true;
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
