// The 3D view, as the rest of the workbench sees it: it takes IRIs, and loads the meshes of the models in use.

import { Box3, Color, Vector3 } from "three";
import { Latest } from "../api";
import type { Catalogue, Model } from "../catalogue";
import { busy, button, count, failure, fill, find, notice } from "../dom";
import type { Building } from "./building";
import { FROM_A_CORNER, FROM_ABOVE } from "./camera";
import type { Point } from "./glb";
import { loadBuilding } from "./load";
import { LIT_COLOURS, setDark } from "./materials";
import { BuildingScene, type Lighting } from "./scene";
import { applySection, listStoreys } from "./tools";
import { trianglesOf } from "./wkt";

/** Sets of IRIs, each lit in a colour of its own. */
type Groups = Iterable<string>[];
/** The colour of each group, if any of it has a shape. */
type Colours = (string | undefined)[];

/** What one tab shows. */
export interface Staging {
  lit?: Groups;
  /** The camera flies to these, and the rest of what is lit is dimmed. */
  focused?: Groups;
  /** An assembly among `lit` does not light its parts. */
  sparesParts?: boolean;
  /** For the groups in turn, in place of the usual ones. */
  palette?: string[];
  /** It is called again when more meshes arrive. */
  onColours?: (colours: Colours) => void;
  /** A colour for each of these IRIs, in place of its own. */
  tints?: Map<string, string>;
  /** All else is cut away. */
  box?: [Point, Point];
  /** A solid to light, as WKT. */
  shared?: string;
  camera?: { position: Point; direction: Point };
  /** In place of those in use. */
  models?: Model[];
  /** The names of the models of which only what is lit is drawn. */
  backdrops?: string[];
}

/** One tab's hold on the view. */
export interface Spotlight {
  /** Replaces all that the tab shows, and moves the camera to it. */
  stage(staging: Staging): Colours;
  /** Changes some of it, and moves the camera if `focused` is among that. */
  amend(staging: Staging): Colours;
}

/** How much of the building stays in view around a whole answer, and around one row of it. */
const AROUND_ANSWER = 0.7;
const AROUND_ROW = 0.15;

export class View {
  private readonly scene?: BuildingScene;
  private readonly notice = find("#view-notice");
  private readonly latest = new Latest();
  private readonly stagings = new Map<string, Staging>();
  /** By the model's version. */
  private buildings = new Map<string, Building>();
  private tab = "";
  private picked = "";
  private loaded?: string;
  /** In every tab. */
  private hiddenIris: ReadonlySet<string> = new Set();
  /** Called when the user wants all shown again. */
  onShowAll?: () => void;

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
    catalogue.onUse.push(() => this.loadIfOthers());
    find("#show-all").onclick = () => this.onShowAll?.();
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

  private get staging(): Staging {
    return this.stagings.get(this.tab) ?? {};
  }

  spotlight(tab: string): Spotlight {
    const change = (staging: Staging, shouldFly: boolean) => {
      this.stagings.set(tab, staging);
      if (tab !== this.tab) return [];
      return shouldFly ? this.relightAndFly() : this.relight();
    };
    return {
      stage: (staging) => change(staging, true),
      amend: (staging) => change({ ...this.stagings.get(tab), ...staging }, "focused" in staging),
    };
  }

  hide(iris: ReadonlySet<string>): void {
    this.hiddenIris = iris;
    this.relight();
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
    this.loadIfOthers();
    const { scene } = this;
    const [wasLit, colours] = [scene?.hasLighting, this.relight()];
    // The camera may be among the ghosts, which have just turned solid.
    if (wasLit && !scene?.hasLighting) scene?.camera.frame(scene.bounds);
    this.frameLit();
    return colours;
  }

  private frameLit(): void {
    const { scene } = this;
    const { box, camera } = this.staging;
    if (box) scene?.camera.frame(new Box3().setFromArray(box.flat()), FROM_A_CORNER);
    else if (camera) scene?.camera.standAt(new Vector3(...camera.position), new Vector3(...camera.direction));
    else if (scene?.focused.size) scene.frame([...scene.focused.keys()], AROUND_ROW);
    else scene?.frame([...scene.lit.keys()], AROUND_ANSWER);
  }

  private relight(): Colours {
    const { scene } = this;
    if (!scene) return [];
    const { lit = [], focused = [], palette, onColours, tints = [], box, shared = "", backdrops = [] } = this.staging;
    const colours: Colours = [];
    const lighting = (groups: Groups, sparesParts = false) => {
      const found: Lighting = new Map();
      groups.forEach((iris, group) => {
        const products = [...iris].flatMap((iri) => scene.shapesOf(iri).filter((it) => !sparesParts || it.iri === iri));
        if (products.length === 0) return;
        colours[group] ??= palette?.[group] ?? LIT_COLOURS[colours.filter(Boolean).length % LIT_COLOURS.length];
        const colour = new Color(colours[group]);
        for (const product of products) if (!found.has(product)) found.set(product, colour);
      });
      return found;
    };
    scene.lit = lighting(lit, this.staging.sparesParts);
    scene.focused = lighting(focused);
    scene.picked = scene.shapesOf(this.picked);
    scene.tinted = new Map(
      [...tints].flatMap(([iri, tint]) => scene.shapesOf(iri).map((it) => [it, new Color(tint)] as const)),
    );
    scene.hidden = new Set([...this.hiddenIris].flatMap((iri) => scene.productOf(iri) ?? []));
    scene.backdrops = backdrops;
    scene.setDetail(box && new Box3().setFromArray(box.flat()), trianglesOf(shared));
    scene.showsGhosts = find<HTMLInputElement>("#ghost").checked;
    scene.repaint();
    onColours?.(colours);
    const shown = scene.focused.size || scene.lit.size;
    const hidden = [...scene.hidden].filter(({ faces, isAir }) => faces.length > 0 && !isAir).length;
    find("#view-foot").hidden = shown + hidden === 0;
    find("#view-lit").hidden = shown === 0;
    find("#view-status").textContent = `${count(shown, "element")} lit`;
    Object.assign(find("#show-all"), {
      hidden: hidden === 0,
      textContent: `Show ${hidden.toLocaleString("en")} hidden`,
    });
    return colours;
  }

  private get models(): Model[] {
    return this.staging.models ?? this.catalogue.inUse;
  }

  private loadIfOthers(): void {
    const versions = this.models.map((model) => this.catalogue.version(model)).join();
    if (!this.scene || !this.catalogue.isListed || versions === this.loaded) return;
    this.loaded = versions;
    void this.load(this.scene);
  }

  private async load(scene: BuildingScene): Promise<void> {
    const signal = this.latest.begin();
    const wanted = new Map(this.models.map((model) => [this.catalogue.version(model), model.name]));
    this.buildings = new Map([...this.buildings].filter(([version]) => wanted.has(version)));
    const failures: HTMLElement[] = [];
    this.stage(scene, true);
    for (const [version, name] of wanted) {
      if (this.buildings.has(version)) continue;
      fill(this.notice, busy(`Loading the geometry of ${name}`, "You can go on working meanwhile."));
      try {
        this.buildings.set(version, await loadBuilding(name, signal));
        this.stage(scene, true);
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
