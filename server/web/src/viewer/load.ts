// Fetches a model's meshes, and has a worker merge them.

import { modelPath, request } from "../server/api";
import { inRevision, type Source } from "../store/scope";
import { Building } from "./building";
import type { Merged } from "./merge";

export async function loadBuilding(source: Source, signal: AbortSignal): Promise<Building> {
  const { name } = source;
  const bytes = await (await request(`${modelPath(name)}/geometry.glb?compact=true`, { signal })).arrayBuffer();
  const worker = new Worker("assets/meshes.js", { type: "module" });
  try {
    const merged = await new Promise<Merged>((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<Merged>) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message || "The browser could not merge its meshes."));
      signal.addEventListener("abort", () => reject(new Error("It is no longer wanted.")));
      worker.postMessage(bytes, [bytes]);
    });
    for (const product of merged.products)
      for (const key of ["iri", "parent", "storey"] as const)
        if (product[key]) product[key] = inRevision(product[key], source);
    return new Building(name, merged);
  } finally {
    worker.terminate();
  }
}
