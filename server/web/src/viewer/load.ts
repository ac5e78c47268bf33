// Fetches a model's meshes, and has a worker merge them.

import { modelPath, request } from "../api";
import { Building } from "./building";
import type { Merged } from "./merge";

export async function loadBuilding(name: string, signal: AbortSignal): Promise<Building> {
  const bytes = await (await request(`${modelPath(name)}/geometry.glb?compact=true`, { signal })).arrayBuffer();
  const worker = new Worker("assets/meshes.js", { type: "module" });
  try {
    const merged = await new Promise<Merged>((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<Merged>) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message || "The browser could not merge its meshes."));
      signal.addEventListener("abort", () => reject(new Error("It is no longer wanted.")));
      worker.postMessage(bytes, [bytes]);
    });
    return new Building(name, merged);
  } finally {
    worker.terminate();
  }
}
