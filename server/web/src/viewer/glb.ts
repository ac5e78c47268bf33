// Reads the server's geometry.glb, and only that: a general glTF loader would make an object of every mesh.

export type Kind = "element" | "opening" | "space" | "storey" | "place";
type Point = [number, number, number];

export interface Part {
  iri: string;
  name: string;
  kind: Kind;
  parent?: string;
  storey?: string;
  elevation?: number;
  /** Linear red, green and blue, and opacity. */
  colour: number[];
  /** In world metres, Z up. */
  origin: Point;
  positions: Float32Array;
  indices: Uint32Array;
}

interface Document {
  nodes: {
    name: string;
    mesh?: number;
    translation?: Point;
    extras: Pick<Part, "iri" | "parent" | "storey" | "elevation"> & { kind?: Kind; box?: [Point, Point] };
  }[];
  meshes: { primitives: [{ attributes: { POSITION: number }; indices: number; material: number }] }[];
  accessors: { bufferView: number; byteOffset: number; count: number }[];
  bufferViews: { byteOffset?: number }[];
  materials: { pbrMetallicRoughness: { baseColorFactor: number[] } }[];
}

/** Corner `n` is at the far end of each axis whose bit is set in `n`. */
const BOX = Uint32Array.from("021123456576014154263673042246135375", Number);

function box([min, max]: [Point, Point]) {
  const corner = (bits: number) => min.map((low, axis) => ((bits >> axis) & 1 ? max[axis]! - low : 0));
  return { origin: min, positions: new Float32Array([0, 1, 2, 3, 4, 5, 6, 7].flatMap(corner)), indices: BOX };
}

export function readGlb(bytes: ArrayBuffer): Part[] {
  const textLength = new DataView(bytes).getUint32(12, true);
  const gltf = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 20, textLength))) as Document;
  const span = (accessor: number, width: number) => {
    const { bufferView, byteOffset, count } = gltf.accessors[accessor]!;
    return [28 + textLength + (gltf.bufferViews[bufferView]!.byteOffset ?? 0) + byteOffset, count * width] as const;
  };
  return gltf.nodes.flatMap(({ name, mesh, translation: origin = [0, 0, 0], extras }) => {
    const { iri, kind, parent, storey, elevation } = extras;
    if (!kind) return [];
    const shapeless = { colour: [0, 0, 0, 0], positions: new Float32Array(), indices: new Uint32Array() };
    const part: Part = { iri, name, kind, parent, storey, elevation, origin, ...shapeless };
    // A storey is shown by its box, and an assembly by its parts.
    if (mesh === undefined) return extras.box && kind !== "element" ? { ...part, ...box(extras.box) } : part;
    const [{ attributes, indices, material }] = gltf.meshes[mesh]!.primitives;
    return {
      ...part,
      colour: gltf.materials[material]!.pbrMetallicRoughness.baseColorFactor,
      positions: new Float32Array(bytes, ...span(attributes.POSITION, 3)),
      indices: new Uint32Array(bytes, ...span(indices, 1)),
    };
  });
}
