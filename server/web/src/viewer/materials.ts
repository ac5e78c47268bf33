// How each layer of a building is drawn.

import { DoubleSide, FrontSide, LineBasicMaterial, MeshBasicMaterial, MeshLambertMaterial, type Plane } from "three";

/** For the columns of an answer, in turn. */
export const LIT_COLOURS = ["#ff7a1a", "#2f8cff", "#1fb866", "#f2c200", "#ee4d9b"];
export const PICKED_COLOUR = "#a970ff";
export const DRAWN_COLOUR = "#ffe100";

// Faces give way, so that the lines on them show.
const FACES = { side: DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
const SHADED = { ...FACES, vertexColors: true, flatShading: true };
const CLEAR = { transparent: true, depthWrite: false, forceSinglePass: true };

/** In the order of drawing. What is lit comes after the ghosts, so that no number of them can dim it. */
export const MATERIALS = {
  solid: new MeshLambertMaterial(SHADED),
  solidEdges: new LineBasicMaterial({ ...CLEAR, color: "#20242a", opacity: 0.4 }),
  glass: new MeshLambertMaterial({ ...SHADED, ...CLEAR, opacity: 0.45 }),
  ghost: new MeshBasicMaterial({ ...FACES, ...CLEAR, side: FrontSide }),
  ghostEdges: new LineBasicMaterial(CLEAR),
  glow: new MeshBasicMaterial({ ...FACES, ...CLEAR, vertexColors: true, opacity: 0.05 }),
  glowEdges: new LineBasicMaterial({ ...CLEAR, vertexColors: true, opacity: 0.16 }),
  lit: new MeshLambertMaterial({ ...SHADED, ...CLEAR, depthWrite: true }),
  // Seen through everything, so that the part of a duct inside a beam shows.
  hiddenEdges: new LineBasicMaterial({ ...CLEAR, vertexColors: true, depthTest: false, opacity: 0.55 }),
  litEdges: new LineBasicMaterial({ ...CLEAR, color: "#20242a", opacity: 0.3 }),
};

export type LayerName = keyof typeof MATERIALS;

export function setDark(isDark: boolean): void {
  MATERIALS.ghost.setValues({ color: isDark ? "#b4b4b4" : "#686868", opacity: isDark ? 0.032 : 0.04 });
  MATERIALS.ghostEdges.setValues({ color: isDark ? "#647184" : "#8f9aa8", opacity: isDark ? 0.26 : 0.3 });
}

export const CAP = new MeshBasicMaterial({ side: DoubleSide, vertexColors: true });
export const MEASURE = new MeshBasicMaterial({ ...CLEAR, side: DoubleSide, depthTest: false, color: "#e5384a" });

/** What two elements share, or what a rule has measured, is seen through everything. */
export const DRAWN = new MeshLambertMaterial({
  ...CLEAR,
  side: DoubleSide,
  flatShading: true,
  depthTest: false,
  color: DRAWN_COLOUR,
  emissive: DRAWN_COLOUR,
  emissiveIntensity: 0.35,
});

/** Only what is in front of all the planes is drawn. */
export function setSection(planes: Plane[]): void {
  for (const material of [...Object.values(MATERIALS), CAP]) material.clippingPlanes = planes;
}
