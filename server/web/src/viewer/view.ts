// The 3D view, as the rest of the workbench sees it: it takes IRIs, and loads the meshes of the models in use.

import { Color } from "three";
import { Latest, modelPath, request } from "../api";
import type { Catalogue } from "../catalogue";
import { busy, button, count, failure, fill, find, notice } from "../dom";
import { Building } from "./building";
import { FROM_A_CORNER, FROM_ABOVE } from "./camera";
import { readGlb } from "./glb";
import { LIT_COLOURS, setDark } from "./materials";
import { BuildingScene, type Lighting } from "./scene";
import { applySection, listStoreys } from "./tools";

/** Sets of IRIs, each lit in a colour of its own. */
type Groups = Iterable<string>[];
/** The colour of each group, if any of it has a shape. */
type Colours = (string | undefined)[];

/** What one tab has lit. */
export interface Spotlight {
  /** `onColours` is called again when more meshes arrive. */
  light(groups: Groups, onColours?: (colours: Colours) => void): void;
  /** Flies to these, and dims the rest of what is lit. */
  focus(groups: Groups | undefined): Colours;
}

interface Request {
  lit: Groups;
  focused?: Groups;
  onColours?: (colours: Colours) => void;
}

/** How much of the building stays in view around a whole answer, and around one row of it. */
const AROUND_ANSWER = 0.7;
const AROUND_ROW = 0.15;

export class View {
  private readonly scene?: BuildingScene;
  private readonly notice = find("#view-notice");
  private readonly latest = new Latest();
  private readonly requests = new Map<string, Request>();
  /** By the model's version. */
  private buildings = new Map<string, Building>();
  private tab = "";
  private picked = "";

  constructor(
    private readonly catalogue: Catalogue,
    onPick: (iri: string | undefined, isByKeyboard: boolean) => void,
  ) {
    const canvas = find<HTMLCanvasElement>("#view canvas");
    // The kept drawing buffer is what "Save image as" saves.
    const context = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    if (!context) {
      fill(
        this.notice,
        notice("The 3D view needs WebGL 2", "Turn on the browser's graphics acceleration. All else works without it."),
      );
      return;
    }
    const scene = (this.scene = new BuildingScene(canvas, context));
    const fit = () => scene.camera.frame(scene.bounds, FROM_A_CORNER);
    catalogue.onUse.push(() => void this.load(scene));
    find("#fit").onclick = fit;
    find("#plan").onclick = () => scene.camera.frame(scene.bounds, FROM_ABOVE);
    find("#section").oninput = () => applySection(scene);
    find("#ghost").onchange = () => this.relight();

    let pressed = { x: 0, y: 0 };
    canvas.onpointerdown = ({ x, y }) => (pressed = { x, y });
    canvas.onclick = ({ x, y, offsetX, offsetY }) => {
      if (Math.hypot(x - pressed.x, y - pressed.y) > 4) return;
      onPick(
        scene.productAt((offsetX / canvas.clientWidth) * 2 - 1, 1 - (offsetY / canvas.clientHeight) * 2)?.iri,
        false,
      );
    };
    canvas.ondblclick = () => scene.frame(scene.picked, AROUND_ROW);
    canvas.onkeydown = ({ key, ctrlKey, metaKey }) => {
      if (key.toLowerCase() === "f" && !ctrlKey && !metaKey) fit();
      if (key === "Enter") onPick(scene.productAt(0, 0)?.iri, true);
      if (key === "Escape") onPick(undefined, true);
    };
  }

  setDark(isDark: boolean): void {
    setDark(isDark);
    this.scene?.redraw();
  }

  spotlight(tab: string): Spotlight {
    const change = (request: Request) => {
      this.requests.set(tab, request);
      return tab === this.tab ? this.relightAndFly() : [];
    };
    return {
      light: (lit, onColours) => void change({ lit, onColours }),
      focus: (focused) => change({ lit: [], ...this.requests.get(tab), focused }),
    };
  }

  /** Shows what this tab has lit. */
  follow(tab: string): void {
    if (tab === this.tab) return;
    this.tab = tab;
    this.relightAndFly();
  }

  pick(iri: string | undefined, shouldFly: boolean): void {
    this.picked = iri ?? "";
    this.relight();
    if (shouldFly) this.scene?.frame(this.scene.picked, AROUND_ROW);
  }

  private relightAndFly(): Colours {
    const { scene } = this;
    const [wasLit, colours] = [scene?.hasLighting, this.relight()];
    // The camera may be among the ghosts, which have just turned solid.
    if (wasLit && !scene?.hasLighting) scene?.camera.frame(scene.bounds);
    this.frameLit();
    return colours;
  }

  private frameLit(): void {
    const { scene } = this;
    if (scene?.focused.size) scene.frame([...scene.focused.keys()], AROUND_ROW);
    else scene?.frame([...scene.lit.keys()], AROUND_ANSWER);
  }

  private relight(): Colours {
    const { scene } = this;
    if (!scene) return [];
    const { lit = [], focused = [], onColours } = this.requests.get(this.tab) ?? {};
    const colours: Colours = [];
    const lighting = (groups: Groups) => {
      const found: Lighting = new Map();
      groups.forEach((iris, group) => {
        const products = [...iris].flatMap((iri) => scene.shapesOf(iri));
        if (products.length === 0) return;
        colours[group] ??= LIT_COLOURS[colours.filter(Boolean).length % LIT_COLOURS.length];
        const colour = new Color(colours[group]);
        for (const product of products) if (!found.has(product)) found.set(product, colour);
      });
      return found;
    };
    scene.lit = lighting(lit);
    scene.focused = lighting(focused);
    scene.picked = scene.shapesOf(this.picked);
    scene.showsGhosts = find<HTMLInputElement>("#ghost").checked;
    scene.repaint();
    onColours?.(colours);
    const shown = scene.focused.size || scene.lit.size;
    find("#view-foot").hidden = shown === 0;
    find("#view-status").textContent = `${count(shown, "element")} lit`;
    return colours;
  }

  private async load(scene: BuildingScene): Promise<void> {
    const signal = this.latest.begin();
    const wanted = new Map(this.catalogue.inUse.map((model) => [this.catalogue.version(model), model.name]));
    this.buildings = new Map([...this.buildings].filter(([version]) => wanted.has(version)));
    const failures: HTMLElement[] = [];
    this.stage(scene, true);
    for (const [version, name] of wanted) {
      if (this.buildings.has(version)) continue;
      fill(this.notice, busy(`Loading the geometry of ${name}`, "You can run queries meanwhile."));
      try {
        const bytes = await (await request(`${modelPath(name)}/geometry.glb`, { signal })).arrayBuffer();
        this.buildings.set(version, new Building(name, readGlb(bytes)));
        this.stage(scene, scene.bounds.isEmpty());
      } catch (error) {
        if (signal.aborted) return;
        failures.push(
          failure(
            `${name} cannot be shown`,
            error,
            button("Try again", () => this.load(scene)),
          ),
        );
      }
    }
    const empty =
      wanted.size === 0
        ? notice("No model to show", "Drop an IFC file anywhere on this page.")
        : notice("No shapes to show", "No product has a Body that could be meshed. The Models tab lists any warnings.");
    fill(this.notice, ...failures, failures.length === 0 && scene.bounds.isEmpty() && empty);
    // Asking for the meshes may have been what had them made.
    if (this.catalogue.inUse.some(({ geometry }) => geometry.state === "pending")) await this.catalogue.refresh();
  }

  private stage(scene: BuildingScene, shouldFrame: boolean): void {
    scene.setBuildings([...this.buildings.values()]);
    find("#view-tools").hidden = scene.bounds.isEmpty();
    listStoreys(scene);
    applySection(scene);
    this.relight();
    if (!shouldFrame) return;
    scene.camera.frame(scene.bounds, FROM_A_CORNER);
    this.frameLit();
  }
}
