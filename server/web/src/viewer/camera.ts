// The camera, moved by pointer, by keyboard and by flights.

import { type Box3, MathUtils, PerspectiveCamera, Raycaster, type Ray, Vector2, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Camera as Viewpoint } from "../server/schemas";

export const FROM_A_CORNER = new Vector3(-0.62, -1, 0.62).normalize();
export const FROM_ABOVE = new Vector3(0, -0.001, 1).normalize();

const UP = new Vector3(0, 0, 1);
/** In degrees, from the top to the bottom. */
const FIELD_OF_VIEW = 35;
const FLIGHT_MS = 450;
const LOOK_AHEAD_METRES = 5;

export class Camera {
  readonly lens = new PerspectiveCamera(FIELD_OF_VIEW);
  private readonly controls: OrbitControls;
  private flight = 0;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly onMove: () => void,
  ) {
    this.lens.up.copy(UP);
    this.lens.position.copy(FROM_A_CORNER);
    this.controls = Object.assign(new OrbitControls(this.lens, canvas), { zoomToCursor: true, minDistance: 0.2 });
    this.controls.addEventListener("change", onMove);
    this.controls.addEventListener("start", () => cancelAnimationFrame(this.flight));
    canvas.addEventListener("keydown", (event) => this.onKey(event));
  }

  private get offset(): Vector3 {
    return this.lens.position.clone().sub(this.controls.target);
  }

  private get aspect(): number {
    return this.canvas.clientWidth / this.canvas.clientHeight || 1;
  }

  /** Spends the depth buffer on what is near the point being looked at. */
  prepare(sceneSize: number): void {
    const distance = this.offset.length();
    Object.assign(this.lens, { aspect: this.aspect, near: distance / 40, far: distance * 4 + sceneSize * 4 });
    this.lens.updateProjectionMatrix();
  }

  /** `x` and `y` run from -1 to 1 across the view. */
  ray(x: number, y: number): Ray {
    const caster = new Raycaster();
    this.lens.updateMatrixWorld();
    caster.setFromCamera(new Vector2(x, y), this.lens);
    return caster.ray;
  }

  /** Fills the view with the box. The direction is from the box toward the camera. */
  frame(box: Box3, direction = this.offset.normalize()): void {
    if (box.isEmpty()) return;
    this.lens.fov = FIELD_OF_VIEW;
    const [target, half] = [box.getCenter(new Vector3()), box.getSize(new Vector3()).divideScalar(2)];
    const right = UP.clone().cross(direction).normalize();
    const up = direction.clone().cross(right);
    const slope = Math.tan(MathUtils.degToRad(this.lens.fov / 2)) * 0.88;
    let distance = 1;
    for (let bits = 0; bits < 8; bits++) {
      const corner = new Vector3(bits & 1 ? 1 : -1, bits & 2 ? 1 : -1, bits & 4 ? 1 : -1).multiply(half);
      const across = Math.max(Math.abs(corner.dot(right)) / this.aspect, Math.abs(corner.dot(up)));
      distance = Math.max(distance, corner.dot(direction) + across / slope);
    }
    this.fly(target, direction.clone().multiplyScalar(distance));
  }

  standAt({ position, direction, up, fieldOfView, aspectRatio }: Viewpoint): void {
    // Without a ratio, the angle is that from side to side.
    const slope = Math.tan(MathUtils.degToRad((fieldOfView ?? 60) / 2)) / (aspectRatio ? 1 : this.aspect);
    this.lens.fov = 2 * MathUtils.radToDeg(Math.atan(slope));
    // Straight down, only the tilt toward `up` tells which way the picture is turned.
    const ahead = new Vector3(...direction)
      .normalize()
      .addScaledVector(new Vector3(...up), 1e-3)
      .setLength(LOOK_AHEAD_METRES);
    this.fly(new Vector3(...position).add(ahead), ahead.negate());
  }

  describe(): Viewpoint {
    const { position, quaternion, fov } = this.lens;
    const [direction, up] = [new Vector3(0, 0, -1), new Vector3(0, 1, 0)].map((it) =>
      it.applyQuaternion(quaternion).toArray(),
    );
    return { position: position.toArray(), direction: direction!, up: up!, fieldOfView: fov, aspectRatio: this.aspect };
  }

  private fly(target: Vector3, offset: Vector3): void {
    const [fromTarget, fromOffset, began] = [this.controls.target.clone(), this.offset, performance.now()];
    const isFar = fromTarget.distanceTo(target) + offset.length() > 12 * fromOffset.length();
    const isAtOnce = isFar || matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = () => {
      const share = isAtOnce ? 1 : MathUtils.smoothstep(performance.now() - began, 0, FLIGHT_MS);
      this.place(fromTarget.clone().lerp(target, share), fromOffset.clone().lerp(offset, share));
      if (share < 1) this.flight = requestAnimationFrame(step);
    };
    cancelAnimationFrame(this.flight);
    step();
  }

  private place(target: Vector3, offset: Vector3): void {
    this.controls.target.copy(target);
    this.lens.position.copy(target).add(offset);
    this.controls.update();
    this.onMove();
  }

  private onKey(event: KeyboardEvent): void {
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0;
    const along = { ArrowDown: -1, ArrowUp: 1 }[event.key] ?? 0;
    const zoom = { "+": 0.8, "=": 0.8, "-": 1.25 }[event.key] ?? 1;
    if ((!across && !along && zoom === 1) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    cancelAnimationFrame(this.flight);
    const [target, offset] = [this.controls.target.clone(), this.offset.multiplyScalar(zoom)];
    if (event.shiftKey) {
      target.addScaledVector(new Vector3(across, along, 0).applyQuaternion(this.lens.quaternion), offset.length() / 25);
    } else {
      const tilt = offset.angleTo(UP);
      const turn = MathUtils.clamp(tilt - along * 0.15, 0.01, Math.PI - 0.01) - tilt;
      offset.applyAxisAngle(UP.clone().cross(offset).normalize(), turn).applyAxisAngle(UP, across * 0.2);
    }
    this.place(target, offset);
  }
}
