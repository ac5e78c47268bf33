// The buildings on the canvas. Nothing is drawn unless something has changed.

import { Box3, Color, DirectionalLight, HemisphereLight, type Plane, Scene, Vector3, WebGLRenderer } from "three";
import { type Building, family, type Look, type Product } from "./building";
import { Camera } from "./camera";
import type { Point } from "./glb";
import { CAP, DRAWN, type LayerName, MEASURE, PICKED_COLOUR, setSection } from "./materials";
import { Overlay } from "./overlay";
import { prism, trianglesOf } from "./wkt";

/** One without a colour keeps the one that it has. */
export type Lighting = Map<Product, Color | undefined>;

/** How much of the building stays in view around a whole answer, and around one row of it. */
export const AROUND_ANSWER = 0.7;
export const AROUND_ROW = 0.15;

const PICKED = new Color(PICKED_COLOUR);
const DIMMED = new Color("#9aa3af");
/** Models further apart than this, in metres, are not parts of one project. */
const NEARBY = 1000;
/** How long the camera must rest before a draft is drawn in full. */
const REST_MS = 250;
/** The most indices that a layer draws while the camera moves. */
const DRAFT_INDICES = 600_000;
/** Caps are made for so long at a time, so that the page stays free. */
const CAPPING_MS = 25;
/** A cap lies so far on the side that is kept, in metres, or its own plane would cut it away. */
const CAP_INSET = 0.002;
/** The glow of more products than this would be a fog. */
const MOST_GLOWING = 300;
const ROOM = new Color("#8fb8de");

export class BuildingScene {
  readonly camera: Camera;
  buildings: Building[] = [];
  lit: Lighting = new Map();
  /** The part of the answer that is being looked at. */
  focused: Lighting = new Map();
  /** Colours in place of the file's, which make no ghosts of the rest. */
  tinted: Lighting = new Map();
  picked = new Set<Product>();
  /** A storey among them hides what is in it. */
  hidden = new Set<Product>();
  /** The names of the buildings of which only what is lit is drawn. */
  backdrops: string[] = [];
  showsGhosts = true;
  solidRooms = new Set<Product>();
  /** Only what is in front of them all is drawn. */
  planes: Plane[] = [];
  readonly drawing = new Overlay(DRAWN, 100);

  private readonly scene = new Scene();
  private readonly renderer: WebGLRenderer;
  private byIri = new Map<string, Product>();
  private readonly caps = new Overlay(CAP, 0);
  private readonly measure = new Overlay(MEASURE, 101);
  private cappingTimer?: number;
  private lastFrame: WebGLSync | null = null;
  private isRepainted = false;
  private isMoving = false;
  private finishTimer?: number;

  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly context: WebGL2RenderingContext,
  ) {
    this.renderer = Object.assign(new WebGLRenderer({ canvas, context, alpha: true }), { localClippingEnabled: true });
    this.camera = new Camera(canvas, () => {
      this.isMoving = true;
      this.redraw();
    });
    const [sky, sun] = [new HemisphereLight("#ffffff", "#b4b0ac", 2.3), new DirectionalLight("#ffffff", 1.3)];
    sky.position.set(0, 0, 1);
    sun.position.set(-0.2, -0.9, 0.7);
    this.scene.add(sky, sun, this.drawing.mesh, this.caps.mesh, this.measure.mesh);
    // Drawing at once keeps the picture from being stretched for a frame.
    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.addEventListener("webglcontextrestored", () => ((this.lastFrame = null), this.redraw()));
  }

  setBuildings(buildings: Building[]): void {
    for (const building of this.buildings) if (!buildings.includes(building)) building.dispose();
    for (const building of buildings) this.scene.add(building.group);
    this.buildings = buildings;
    this.byIri = new Map(
      buildings.flatMap(({ products }) => products.map((product) => [product.iri, product] as const)),
    );
  }

  productOf(iri: string): Product | undefined {
    return this.byIri.get(iri);
  }

  /** What shows the resource: its own shape or, for an assembly, its parts. */
  shapesOf(iri: string): Product[] {
    const product = this.byIri.get(iri);
    if (!product || product.faces.length > 0) return product ? [product] : [];
    return [...family(product, ({ kind }) => kind === "element")].filter(({ faces }) => faces.length > 0);
  }

  get hasLighting(): boolean {
    return this.lit.size + this.focused.size > 0;
  }

  get isBoxed(): boolean {
    return this.planes.length > 1;
  }

  /** The first building and its neighbours. */
  get bounds(): Box3 {
    const whole = new Box3();
    for (const { bounds } of this.buildings) {
      if (whole.isEmpty() || whole.clone().expandByScalar(NEARBY).intersectsBox(bounds)) whole.union(bounds);
    }
    return whole;
  }

  /** Frames the products, with at least this share of their building's size around them. */
  frame(products: Product[], context: number, more = new Box3()): void {
    const solid = products.filter((product) => !product.isAir);
    const [first, ...others] = solid.length > 0 ? solid : products;
    if (!first) return;
    const [box, reach] = [first.bounds.clone(), first.building.bounds.clone().expandByScalar(NEARBY)];
    for (const { bounds } of others) if (reach.intersectsBox(bounds)) box.union(bounds);
    box.union(more);
    // From close by, a storey's glow is only a tint.
    if (products.some(({ kind }) => kind === "storey")) context = Math.max(context, 0.8);
    const least = first.building.bounds
      .getSize(new Vector3())
      .multiplyScalar(context)
      .max(new Vector3(3, 3, 3));
    // The surroundings that are worth seeing are those inside the building.
    const inner = first.building.bounds.clone().expandByVector(least.clone().divideScalar(-2));
    const centre = box.getCenter(new Vector3());
    if (!inner.isEmpty() && first.building.bounds.intersectsBox(box)) centre.clamp(inner.min, inner.max);
    this.camera.frame(box.union(new Box3().setFromCenterAndSize(centre, least)));
  }

  /** A dot at each point, and a line between two. */
  showMeasure(points: Point[]): void {
    const [from, to] = points.map((point) => new Vector3(...point));
    const size = from ? from.distanceTo(this.camera.lens.position) / 250 : 0;
    const square = (half: number) => [
      [-half, -half],
      [half, -half],
      [half, half],
      [-half, half],
    ];
    const solids = points.map((point) =>
      prism(
        point,
        [
          [0, 0, 1],
          [1, 0, 0],
        ],
        square(size),
        2 * size,
      ),
    );
    if (from && to && !from.equals(to)) {
      const along = to.clone().sub(from).normalize();
      const axes = [along, new Vector3(0.36, 0.48, 0.8).cross(along).normalize()].map((axis) => axis.toArray());
      solids.push(prism(from.clone().lerp(to, 0.5).toArray(), axes, square(size / 4), from.distanceTo(to)));
    }
    this.measure.show(trianglesOf(solids.join()));
    this.redraw();
  }

  isHidden(product: Product): boolean {
    return this.hidden.has(product) || (product.storey !== undefined && this.hidden.has(product.storey));
  }

  private look(product: Product): Look {
    const chosen = this.picked.has(product) ? PICKED : this.focused.get(product);
    const colour = chosen ?? this.lit.get(product);
    const isHidden = this.isHidden(product);
    // What the user asks for by name is shown even where it is hidden.
    if (!chosen && (isHidden || (!colour && this.backdrops.includes(product.building.name)))) return { layers: [] };
    if (colour) {
      if (!chosen && this.focused.size > 0 && this.lit.size > MOST_GLOWING) return { layers: ["ghost", "ghostEdges"] };
      if (!chosen && this.focused.size > 0)
        return { layers: ["glow", "glowEdges"], colour: colour.clone().lerp(DIMMED, 0.55) };
      // Rooms, openings and storeys are drawn only when they are lit, and then as a glow.
      if (product.isAir && !this.solidRooms.has(product)) return { layers: ["glow", "hiddenEdges"], colour };
      // The hidden edges of very many products would be a thicket.
      return {
        layers: chosen || this.lit.size <= 12 ? ["lit", "litEdges", "hiddenEdges"] : ["lit", "litEdges"],
        colour,
      };
    }
    // The box of a site without terrain would hide the whole building.
    const stated = product.isAir && product.kind === "place" ? undefined : this.tinted.get(product);
    const tint = stated ?? (this.solidRooms.has(product) ? ROOM : undefined);
    const isLit = this.lit.has(product);
    if (product.isAir && !tint) return { layers: isLit && product.kind !== "place" ? ["ghost", "ghostEdges"] : [] };
    if (this.showsGhosts && this.hasLighting && !isLit) return { layers: ["ghost", "ghostEdges"] };
    const layers: LayerName[] = tint ? ["solid", "solidEdges"] : ["solid", "glass", "solidEdges"];
    return { layers, colour: tint };
  }

  repaint(): void {
    setSection(this.planes);
    for (const building of this.buildings) building.paint((product) => this.look(product));
    this.isRepainted = true;
    this.caps.show([]);
    this.continueCapping(this.capping());
    this.redraw();
  }

  private continueCapping(steps: Generator): void {
    clearTimeout(this.cappingTimer);
    for (const end = performance.now() + CAPPING_MS; performance.now() < end;) if (steps.next().done) return;
    this.cappingTimer = setTimeout(() => this.continueCapping(steps));
  }

  /** Pauses after each product. */
  private *capping(): Generator {
    const [corners, colours]: [Vector3[], Color[]] = [[], []];
    const isReached = (plane: Plane, { bounds }: Product) =>
      bounds.intersectsPlane(plane) || plane.distanceToPoint(bounds.min) > 0;
    for (const plane of this.planes) {
      const inset = plane.clone().translate(plane.normal.clone().multiplyScalar(CAP_INSET));
      for (const product of this.byIri.values()) {
        if (!product.bounds.intersectsPlane(plane) || !this.planes.every((other) => isReached(other, product)))
          continue;
        const { layers, colour } = this.look(product);
        if (layers[0] !== "solid" && layers[0] !== "lit") continue;
        const shade = (colour?.clone() ?? product.building.colourOf(product)).multiplyScalar(0.45);
        for (const corner of product.building.cap(product, inset)) {
          corners.push(corner);
          colours.push(shade);
        }
        yield;
      }
    }
    this.caps.show(corners, colours);
    this.isRepainted = true;
    this.redraw();
  }

  /** What is at a point in the view. What is opaque wins over a ghost in front of it. */
  hitAt(x: number, y: number): { product: Product; point: Vector3 } | undefined {
    const ray = this.camera.ray(x, y);
    const isKept = (point: Vector3) => this.planes.every((plane) => plane.distanceToPoint(point) >= 0);
    const hits = [...this.byIri.values()].flatMap((product) => {
      const [layer] = this.look(product).layers;
      const hit = layer && product.building.hit(product, ray, isKept);
      return hit ? { product, ...hit, rank: ["glow", "ghost"].indexOf(layer) } : [];
    });
    return hits.sort((a, b) => a.rank - b.rank || a.distance - b.distance)[0];
  }

  /** Frames never queue up for a slow graphics card, since some calls would then hold the page until all are drawn. */
  redraw(): void {
    if (this.canvas.ariaBusy) return;
    this.canvas.ariaBusy = "true";
    const drawIfFree = () => {
      const { context, lastFrame } = this;
      if (lastFrame && context.getSyncParameter(lastFrame, context.SYNC_STATUS) === context.UNSIGNALED) {
        requestAnimationFrame(drawIfFree);
        return;
      }
      this.canvas.ariaBusy = null;
      this.draw();
    };
    requestAnimationFrame(drawIfFree);
  }

  private draw(): void {
    const { clientWidth, clientHeight, width, height } = this.canvas;
    if (clientWidth === 0 || clientHeight === 0) return;
    const ratio = Math.min(devicePixelRatio, 2);
    if (Math.floor(clientWidth * ratio) !== width || Math.floor(clientHeight * ratio) !== height) {
      this.renderer.setDrawingBufferSize(clientWidth, clientHeight, ratio);
    }
    this.camera.prepare(this.bounds.getSize(new Vector3()).length());
    if (this.isRepainted) {
      // An empty frame has new shaders compiled, which would otherwise wait for the layers before them.
      for (const building of this.buildings) building.limit(0);
      this.renderer.render(this.scene, this.camera.lens);
      this.isRepainted = false;
    }
    const most = this.isMoving ? DRAFT_INDICES : Infinity;
    const isDraft = this.buildings.filter((building) => building.limit(most)).length > 0;
    this.renderer.render(this.scene, this.camera.lens);
    this.context.deleteSync(this.lastFrame);
    this.lastFrame = this.context.fenceSync(this.context.SYNC_GPU_COMMANDS_COMPLETE, 0);
    this.context.flush();
    this.isMoving = false;
    clearTimeout(this.finishTimer);
    if (isDraft) this.finishTimer = setTimeout(() => this.redraw(), REST_MS);
  }
}
