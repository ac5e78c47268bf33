// Reads the server's geometry.glb, and only that: a general glTF loader would make an object of every mesh.

import { Matrix4, Quaternion, Vector3 } from "three";

export type Kind = "element" | "opening" | "space" | "storey" | "place";
export type Point = [number, number, number];

/** Triangles of one colour. The copies of a shape have the same objects. */
export interface Primitive {
  positions: Float32Array;
  indices: Uint16Array | Uint32Array;
  /** Linear red, green and blue, and opacity. */
  colour: number[];
}

export interface Facts {
  iri: string;
  name: string;
  kind: Kind;
  parent?: string;
  storey?: string;
  elevation?: number;
}

export interface Part {
  facts: Facts;
  primitives: Primitive[];
  /** To world metres, Z up. */
  placement: Matrix4;
}

interface Document {
  nodes: {
    name: string;
    mesh?: number;
    translation?: Point;
    rotation?: [...Point, number];
    scale?: Point;
    extras: Omit<Facts, "name" | "kind"> & { kind?: Kind; box?: [Point, Point] };
  }[];
  meshes?: { primitives: { attributes: { POSITION: number }; indices: number; material: number }[] }[];
  accessors: { bufferView: number; byteOffset: number; count: number; componentType: number }[];
  bufferViews: { byteOffset?: number }[];
  materials: { pbrMetallicRoughness: { baseColorFactor: number[] } }[];
}

const UNSIGNED_SHORT = 5123;

/** Corner `n` is at the far end of each axis whose bit is set in `n`. */
const BOX = Uint32Array.from("021123456576014154263673042246135375", Number);

function box([min, max]: [Point, Point]): Omit<Part, "facts"> {
  const corner = (bits: number) => min.map((low, axis) => ((bits >> axis) & 1 ? max[axis]! - low : 0));
  const positions = new Float32Array([0, 1, 2, 3, 4, 5, 6, 7].flatMap(corner));
  return {
    primitives: [{ positions, indices: BOX, colour: [0, 0, 0, 0] }],
    placement: new Matrix4().setPosition(...min),
  };
}

export function readGlb(bytes: ArrayBuffer): Part[] {
  const textLength = new DataView(bytes).getUint32(12, true);
  const gltf = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 20, textLength))) as Document;
  const span = (accessor: number, width: number) => {
    const { bufferView, byteOffset, count } = gltf.accessors[accessor]!;
    return [28 + textLength + (gltf.bufferViews[bufferView]!.byteOffset ?? 0) + byteOffset, count * width] as const;
  };
  const meshes = (gltf.meshes ?? []).map(({ primitives }) =>
    primitives.map(({ attributes, indices, material }) => {
      const Indices = gltf.accessors[indices]!.componentType === UNSIGNED_SHORT ? Uint16Array : Uint32Array;
      return {
        positions: new Float32Array(bytes, ...span(attributes.POSITION, 3)),
        indices: new Indices(bytes, ...span(indices, 1)),
        colour: gltf.materials[material]!.pbrMetallicRoughness.baseColorFactor,
      };
    }),
  );
  return gltf.nodes.flatMap(({ name, mesh, translation, rotation, scale, extras }) => {
    const { iri, kind, parent, storey, elevation } = extras;
    if (!kind) return [];
    const facts = { iri, name, kind, parent, storey, elevation };
    // A storey is shown by its box, and an assembly by its parts.
    if (mesh === undefined && extras.box && kind !== "element") return { facts, ...box(extras.box) };
    const placement = new Matrix4().compose(
      new Vector3(...(translation ?? [0, 0, 0])),
      new Quaternion(...(rotation ?? [0, 0, 0, 1])),
      new Vector3(...(scale ?? [1, 1, 1])),
    );
    return { facts, primitives: meshes[mesh ?? -1] ?? [], placement };
  });
}
