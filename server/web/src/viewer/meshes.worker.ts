// Takes the bytes of a geometry.glb, and gives its merged buffers back.

import { readGlb } from "./glb";
import { merge } from "./merge";

addEventListener("message", ({ data }: MessageEvent<ArrayBuffer>) => {
  const merged = merge(readGlb(data));
  const transfer = [merged.positions, merged.colours, merged.faces, merged.edges].map(({ buffer }) => buffer);
  postMessage(merged, { transfer });
});
