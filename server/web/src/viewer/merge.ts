// Puts all of a model's shapes into one set of buffers. It is slow for a large model, so it runs in a worker.

import { Box3, Vector3 } from "three";
import { creases } from "./edges";
import type { Facts, Part, Point, Primitive } from "./glb";

/** From the first index to one past the last. */
export type Span = [number, number];

export interface MergedProduct extends Facts {
  /** The lowest and the highest corner, in world coordinates. */
  corners?: [Point, Point];
  /** It has a shape, but none that a person sees. */
  isAir: boolean;
  vertices: Span;
  /** The opaque faces come before the clear ones. */
  faces: Span;
  firstClearFace: number;
  edges: Span;
}

export interface Merged {
  /** Vertices are relative to this point among them, for 32 bits cannot hold map coordinates. */
  origin: Point;
  positions: Float32Array<ArrayBuffer>;
  /** Four bytes for each vertex. */
  colours: Uint32Array<ArrayBuffer>;
  faces: Uint32Array<ArrayBuffer>;
  edges: Uint32Array<ArrayBuffer>;
  products: MergedProduct[];
}

/** The creases of something small with more indices than this would merge into a blot. */
const INTRICATE = 6000;
const SMALL_METRES = 4;

export function packColour([red = 0, green = 0, blue = 0]: number[]): number {
  return new Uint32Array(Uint8ClampedArray.of(red * 255, green * 255, blue * 255, 255).buffer)[0]!;
}

function isClear({ colour }: Primitive): boolean {
  return colour[3]! < 0.9;
}

function total(primitives: Primitive[], count: (primitive: Primitive) => number): number {
  return primitives.reduce((sum, primitive) => sum + count(primitive), 0);
}

export function merge(parts: Part[]): Merged {
  const primitives = parts.flatMap(({ primitives }) => primitives);
  const origins = parts.filter((part) => part.primitives.length > 0).map(({ placement }) => placement);
  const points = origins.map((placement) => new Vector3().setFromMatrixPosition(placement)).sort((a, b) => a.x - b.x);
  const origin = points[points.length >> 1] ?? new Vector3();
  const positions = new Float32Array(total(primitives, ({ positions }) => positions.length));
  const colours = new Uint32Array(positions.length / 3);
  const faces = new Uint32Array(total(primitives, ({ indices }) => indices.length));
  const creasesOf = new Map<Primitive, Uint32Array>();
  const outlined: { lines: Uint32Array; firstVertex: number }[] = [];
  const point = new Vector3();
  const next = { vertex: 0, face: 0, edge: 0 };

  const products = parts.map(({ facts, primitives, placement }): MergedProduct => {
    const first = { ...next };
    const bounds = new Box3();
    const isMirrored = placement.determinant() < 0;
    const placed = [...primitives]
      .sort((a, b) => Number(isClear(a)) - Number(isClear(b)))
      .map((primitive) => {
        const { positions: own, indices, colour } = primitive;
        const firstVertex = next.vertex;
        for (let at = 0; at < own.length; at += 3) {
          bounds.expandByPoint(point.fromArray(own, at).applyMatrix4(placement));
          point.sub(origin).toArray(positions, 3 * next.vertex++);
        }
        colours.fill(packColour(colour), firstVertex, next.vertex);
        for (let at = 0; at < indices.length; at += 3) {
          faces[next.face++] = firstVertex + indices[at]!;
          faces[next.face++] = firstVertex + indices[at + (isMirrored ? 2 : 1)]!;
          faces[next.face++] = firstVertex + indices[at + (isMirrored ? 1 : 2)]!;
        }
        return { primitive, firstVertex };
      });
    const isBlot = next.face - first.face > INTRICATE && bounds.getSize(point).length() < SMALL_METRES;
    for (const { primitive, firstVertex } of isBlot ? [] : placed) {
      const lines = creasesOf.get(primitive) ?? creases(primitive.positions, primitive.indices);
      creasesOf.set(primitive, lines);
      outlined.push({ lines, firstVertex });
      next.edge += lines.length;
    }
    return {
      ...facts,
      corners: bounds.isEmpty() ? undefined : [bounds.min.toArray(), bounds.max.toArray()],
      isAir: facts.kind === "place" ? primitives.every(({ colour }) => colour[3] === 0) : facts.kind !== "element",
      vertices: [first.vertex, next.vertex],
      faces: [first.face, next.face],
      firstClearFace: next.face - total(primitives.filter(isClear), ({ indices }) => indices.length),
      edges: [first.edge, next.edge],
    };
  });

  const edges = new Uint32Array(next.edge);
  let at = 0;
  for (const { lines, firstVertex } of outlined) for (const vertex of lines) edges[at++] = firstVertex + vertex;
  return { origin: origin.toArray(), positions, colours, faces, edges, products };
}
