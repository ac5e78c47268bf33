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
  type Plane,
  type Ray,
  Sphere,
  Vector3,
} from "three";
import { capOf } from "./caps";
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

/** A corner that is nearer to a hit, as a share of its distance, is what was meant. */
const SNAP = 0.008;

function size({ bounds }: Pick<Product, "bounds">): number {
  return bounds.getSize(new Vector3()).length();
}

function indicesOf(product: Product, layer: LayerName, isTinted: boolean): Uint32Array {
  if (layer.endsWith("Edges")) return product.edges;
  if (layer === "glass") return product.clearFaces;
  return layer === "solid" && !isTinted ? product.opaqueFaces : product.faces;
}

export class Building {
  readonly group = new Group();
  readonly products: Product[];
  /** Around the elements, since a site, or a proxy that stands for it, can dwarf them. */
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
    const elements = this.products.filter(({ kind, bounds }) => kind === "element" && !bounds.isEmpty());
    const bySize = elements.map((it) => ({ bounds: it.bounds, size: size(it) })).sort((a, b) => a.size - b.size);
    bySize.forEach((it, rank) => {
      const isTerrain = rank > 200 && rank > 0.99 * bySize.length && it.size > 1.5 * size(this);
      if (!isTerrain) this.bounds.union(it.bounds);
    });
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
    const packed = new Map<Color, number>();
    for (const product of this.byWorth) {
      const { layers, colour } = lookOf(product);
      if (colour && !packed.has(colour)) packed.set(colour, packColour(colour.toArray()));
      this.tint(product, colour && packed.get(colour));
      for (const name of layers) members.get(name)!.push(indicesOf(product, name, Boolean(colour)));
    }
    for (const [name, layer] of this.layers) {
      const [{ geometry }, lists, before] = [layer, members.get(name)!, this.members.get(name)];
      // Sending a large model's indices to the graphics card again takes many frames.
      if (before?.length === lists.length && before.every((list, index) => list === lists[index])) continue;
      this.members.set(name, lists);
      const length = lists.reduce((sum, list) => sum + list.length, 0);
      if (length > geometry.index!.count) {
        // The vertices, which all layers share, must not be freed with its indices.
        const { attributes } = geometry;
        geometry.attributes = {};
        geometry.dispose();
        geometry.attributes = attributes;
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

  /** Sets how many indices each layer draws in the next frame. True if that leaves something out. */
  limit(most: number): boolean {
    for (const [name, length] of this.lengths) this.layers.get(name)!.geometry.setDrawRange(0, Math.min(length, most));
    return Math.max(...this.lengths.values()) > most;
  }

  /** The product's nearest face along the ray, among the points that `isKept` accepts. The point snaps to a corner. */
  hit(
    product: Product,
    ray: Ray,
    isKept: (point: Vector3) => boolean,
  ): { distance: number; point: Vector3 } | undefined {
    if (product.faces.length === 0 || !ray.intersectsBox(product.bounds)) return undefined;
    const [a, b, c, point] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
    const corner = (into: Vector3, at: number) =>
      into.fromArray(this.positions, product.faces[at]! * 3).add(this.group.position);
    let nearest;
    for (let at = 0; at < product.faces.length; at += 3) {
      if (!ray.intersectTriangle(corner(a, at), corner(b, at + 1), corner(c, at + 2), false, point) || !isKept(point))
        continue;
      const distance = point.distanceTo(ray.origin);
      const meant = [a, b, c].find((it) => it.distanceTo(point) < SNAP * distance && isKept(it)) ?? point;
      if (!nearest || distance < nearest.distance) nearest = { distance, point: meant.clone() };
    }
    return nearest;
  }

  /** In the world. */
  cap(product: Product, plane: Plane): Vector3[] {
    const { position } = this.group;
    const corners = capOf(this.positions, product.faces, plane.clone().translate(position.clone().negate()));
    return corners.map((corner) => corner.clone().add(position));
  }

  colourOf({ vertices }: Product): Color {
    return new Color().fromArray(new Uint8Array(this.ownColours.buffer), 4 * vertices[0]).multiplyScalar(1 / 255);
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
