// The buildings on the canvas. Nothing is drawn unless something has changed.

import {
  Box3,
  BufferGeometry,
  Color,
  DirectionalLight,
  HemisphereLight,
  Mesh,
  Plane,
  Scene,
  Vector3,
  WebGLRenderer,
} from "three";
import { type Building, family, type Look, type Product } from "./building";
import { Camera } from "./camera";
import { type LayerName, PICKED_COLOUR, setSection, SHARED } from "./materials";

export type Lighting = Map<Product, Color>;

const PICKED = new Color(PICKED_COLOUR);
const DIMMED = new Color("#9aa3af");
/** Models further apart than this, in metres, are not parts of one project. */
const NEARBY = 1000;
/** How long the camera must rest before a draft is drawn in full. */
const REST_MS = 250;

export class BuildingScene {
  readonly camera: Camera;
  buildings: Building[] = [];
  lit: Lighting = new Map();
  /** The part of the answer that is being looked at. */
  focused: Lighting = new Map();
  /** Colours in place of the file's, which make no ghosts of the rest. */
  tinted: Lighting = new Map();
  picked: Product[] = [];
  hidden = new Set<Product>();
  /** The names of the buildings of which only what is lit is drawn. */
  backdrops: string[] = [];
  showsGhosts = true;
  readonly hiddenStoreys = new Set<Product>();

  private readonly scene = new Scene();
  private readonly renderer: WebGLRenderer;
  private byIri = new Map<string, Product>();
  private section: Plane[] = [];
  private sectionBox: Plane[] = [];
  private readonly shared = Object.assign(new Mesh(new BufferGeometry(), SHARED), { renderOrder: 100, visible: false });
  private isDue = false;
  private isMoving = false;
  private finishTimer?: number;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    context: WebGL2RenderingContext,
  ) {
    this.renderer = Object.assign(new WebGLRenderer({ canvas, context, alpha: true }), { localClippingEnabled: true });
    this.camera = new Camera(canvas, () => {
      this.isMoving = true;
      this.redraw();
    });
    const [sky, sun] = [new HemisphereLight("#ffffff", "#b4b0ac", 2.3), new DirectionalLight("#ffffff", 1.3)];
    sky.position.set(0, 0, 1);
    sun.position.set(-0.2, -0.9, 0.7);
    this.scene.add(sky, sun, this.shared);
    // Drawing at once keeps the picture from being stretched for a frame.
    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
  }

  setBuildings(buildings: Building[]): void {
    for (const building of this.buildings) if (!buildings.includes(building)) building.dispose();
    for (const building of buildings) this.scene.add(building.group);
    for (const storey of this.hiddenStoreys)
      if (!buildings.includes(storey.building)) this.hiddenStoreys.delete(storey);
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

  /** The first building and its neighbours. */
  get bounds(): Box3 {
    const whole = new Box3();
    for (const { bounds } of this.buildings) {
      if (whole.isEmpty() || whole.clone().expandByScalar(NEARBY).intersectsBox(bounds)) whole.union(bounds);
    }
    return whole;
  }

  /** Frames the products, with at least this share of their building's size around them. */
  frame(products: Product[], context: number): void {
    const solid = products.filter((product) => !product.isAir);
    const [first, ...others] = solid.length > 0 ? solid : products;
    if (!first) return;
    const [box, reach] = [first.bounds.clone(), first.building.bounds.clone().expandByScalar(NEARBY)];
    for (const { bounds } of others) if (reach.intersectsBox(bounds)) box.union(bounds);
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

  setSection(plane: Plane | undefined): void {
    this.section = plane ? [plane] : [];
    this.repaint();
  }

  /** Cuts away what is outside the box, and lights these triangles. Call `repaint` after it. */
  setDetail(box: Box3 | undefined, triangles: Vector3[]): void {
    const sides = (axis: number, { min, max }: Box3) => [
      new Plane(new Vector3().setComponent(axis, 1), -min.getComponent(axis)),
      new Plane(new Vector3().setComponent(axis, -1), max.getComponent(axis)),
    ];
    this.sectionBox = box ? [0, 1, 2].flatMap((axis) => sides(axis, box)) : [];
    const origin = triangles[0] ?? new Vector3();
    this.shared.geometry.dispose();
    this.shared.geometry = new BufferGeometry().setFromPoints(triangles.map((corner) => corner.clone().sub(origin)));
    this.shared.position.copy(origin);
    this.shared.visible = triangles.length > 0;
  }

  private get planes(): Plane[] {
    return this.sectionBox.length > 0 ? this.sectionBox : this.section;
  }

  private look(product: Product): Look {
    const isPicked = this.picked.includes(product);
    const chosen = isPicked ? PICKED : this.focused.get(product);
    const colour = chosen ?? this.lit.get(product);
    const isHidden = this.hidden.has(product) || (product.storey && this.hiddenStoreys.has(product.storey));
    // What the user asks for by name is shown even where it is hidden.
    if (!chosen && (isHidden || (!colour && this.backdrops.includes(product.building.name)))) return { layers: [] };
    if (colour) {
      if (!chosen && this.focused.size > 0)
        return { layers: ["glow", "glowEdges"], colour: colour.clone().lerp(DIMMED, 0.55) };
      // Rooms, openings and storeys are drawn only when they are lit, and then as a glow.
      if (product.isAir) return { layers: ["glow", "hiddenEdges"], colour };
      // The hidden edges of very many products would be a thicket.
      return {
        layers: chosen || this.lit.size <= 12 ? ["lit", "litEdges", "hiddenEdges"] : ["lit", "litEdges"],
        colour,
      };
    }
    // The box of a site without terrain would hide the whole building.
    const tint = product.isAir && product.kind === "place" ? undefined : this.tinted.get(product);
    if (product.isAir && !tint) return { layers: [] };
    if (this.showsGhosts && this.hasLighting) return { layers: ["ghost", "ghostEdges"] };
    const layers: LayerName[] = tint ? ["solid", "solidEdges"] : ["solid", "glass", "solidEdges"];
    return { layers: this.planes.length > 0 ? [...layers, "cut"] : layers, colour: tint };
  }

  repaint(): void {
    setSection(this.planes);
    for (const building of this.buildings) building.paint((product) => this.look(product));
    this.redraw();
  }

  /** The product at a point in the view. What is opaque wins over a ghost in front of it. */
  productAt(x: number, y: number): Product | undefined {
    const ray = this.camera.ray(x, y);
    const isKept = (point: Vector3) => this.planes.every((plane) => plane.distanceToPoint(point) >= 0);
    const hits = [...this.byIri.values()].flatMap((product) => {
      const [layer] = this.look(product).layers;
      const distance = layer ? product.building.hit(product, ray, isKept) : Infinity;
      const rank = layer === "ghost" ? 2 : layer === "glow" ? 1 : 0;
      return distance < Infinity ? { product, distance, rank } : [];
    });
    return hits.sort((a, b) => a.rank - b.rank || a.distance - b.distance)[0]?.product;
  }

  redraw(): void {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      this.draw();
    });
  }

  private draw(): void {
    const { clientWidth, clientHeight, width, height } = this.canvas;
    if (clientWidth === 0 || clientHeight === 0) return;
    const ratio = Math.min(devicePixelRatio, 2);
    if (Math.floor(clientWidth * ratio) !== width || Math.floor(clientHeight * ratio) !== height) {
      this.renderer.setDrawingBufferSize(clientWidth, clientHeight, ratio);
    }
    this.camera.prepare(this.bounds.getSize(new Vector3()).length());
    const isDraft = this.buildings.filter((building) => building.limit(this.isMoving)).length > 0;
    this.renderer.render(this.scene, this.camera.lens);
    this.isMoving = false;
    clearTimeout(this.finishTimer);
    if (isDraft) this.finishTimer = setTimeout(() => this.redraw(), REST_MS);
  }
}
