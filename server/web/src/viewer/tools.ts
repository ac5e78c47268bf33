// The 3D view's controls for storeys and the section plane.

import { Plane, Vector3 } from "three";
import { fill, find, h, muted } from "../dom";
import type { Product } from "./building";
import type { BuildingScene } from "./scene";

/** Lists each building's storeys from the top down. */
export function listStoreys(scene: BuildingScene): void {
  const label = () => {
    const hidden = scene.hiddenStoreys.size;
    find("#storeys > summary").textContent = hidden > 0 ? `Storeys: ${hidden} hidden` : "Storeys";
  };
  const checkbox = (storey: Product) => {
    const onchange = () => {
      if (!scene.hiddenStoreys.delete(storey)) scene.hiddenStoreys.add(storey);
      label();
      scene.repaint();
    };
    return h(
      "label",
      {},
      h("input", { type: "checkbox", checked: !scene.hiddenStoreys.has(storey), onchange }),
      storey.name,
    );
  };
  const entries = scene.buildings.flatMap(({ name, products }) => {
    const storeys = products
      .filter(({ kind }) => kind === "storey")
      .sort((a, b) => (b.elevation ?? 0) - (a.elevation ?? 0));
    return storeys.length > 0 ? [scene.buildings.length > 1 && muted(name), ...storeys.map(checkbox)] : [];
  });
  fill(find("#storeys > div"), ...entries);
  find("#storeys").hidden = entries.length === 0;
  label();
}

export function applySection(scene: BuildingScene): void {
  const { value } = find<HTMLSelectElement>("#section-axis");
  const [slider, flip] = [find<HTMLInputElement>("#section-at"), find<HTMLInputElement>("#section-flip")];
  const { bounds } = scene;
  slider.disabled = flip.disabled = value === "";
  if (value === "" || bounds.isEmpty()) {
    find("#section-label").textContent = "Section";
    return scene.setSection(undefined);
  }
  const axis = Number(value);
  // The margin lets the plane clear the model at both ends.
  const { min, max } = bounds.expandByScalar(0.013);
  const at = min
    .clone()
    .lerp(max, slider.valueAsNumber / Number(slider.max))
    .getComponent(axis);
  // Unflipped, the plane takes away the side that faces the camera's first position.
  const sign = (axis === 2) === flip.checked ? 1 : -1;
  find("#section-label").textContent = `Section: ${"XYZ"[axis]} = ${at.toFixed(2)} m`;
  scene.setSection(new Plane(new Vector3().setComponent(axis, sign), -sign * at));
}
