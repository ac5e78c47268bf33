// The 3D view in the page, with what the pointer and the keyboard do in it.

import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { isListed } from "../store/holdings";
import { scope } from "../store/scope";
import { inspect, inspected, measured, sheet } from "../store/stage";
import { Failure, Notice } from "../ui/notices";
import { FROM_A_CORNER } from "./camera";
import { AROUND_ROW, BuildingScene } from "./scene";
import { Foot, Tools } from "./tools";
import { attempts, buildings, follow, loading } from "./view";

const HELP =
  "The building. Arrows turn it, Shift and arrows move it, plus and minus zoom, F fits it, and Enter inspects what is in the middle.";

/** `x` and `y` run from -1 to 1 across the view. */
function touch(scene: BuildingScene, x: number, y: number, isByKeyboard: boolean): void {
  const hit = scene.hitAt(x, y);
  if (measured.value) {
    if (hit) measured.value = [...(measured.value.length === 1 ? measured.value : []), hit.point.toArray()];
  } else if (hit) {
    inspect(hit.product.iri);
    if (isByKeyboard) setTimeout(() => document.getElementById("inspector")?.focus());
  } else inspected.value = undefined;
}

function listen(scene: BuildingScene): void {
  const { canvas } = scene;
  let pressed = { x: 0, y: 0 };
  canvas.onpointerdown = ({ x, y }) => (pressed = { x, y });
  canvas.onclick = ({ x, y, offsetX, offsetY, detail }) => {
    // The second click of a double one would meet a view that the first has changed.
    if (detail > 1 || Math.hypot(x - pressed.x, y - pressed.y) > 4) return;
    touch(scene, (offsetX / canvas.clientWidth) * 2 - 1, 1 - (offsetY / canvas.clientHeight) * 2, false);
  };
  canvas.ondblclick = () => scene.frame([...scene.picked], AROUND_ROW);
  canvas.onkeydown = ({ key, ctrlKey, metaKey }) => {
    if (key.toLowerCase() === "f" && !ctrlKey && !metaKey) scene.camera.frame(scene.bounds, FROM_A_CORNER);
    if (key === "Enter") touch(scene, 0, 0, true);
    if (key === "Escape") inspected.value = measured.value = undefined;
  };
}

function State({ isEmpty }: { isEmpty: boolean }): VNode | null {
  const { name, failures } = loading.value;
  if (name)
    return <Notice kind="busy" title={`Loading the geometry of ${name}`} advice="You can go on working meanwhile." />;
  if (failures.length > 0)
    return (
      <>
        {failures.map(([name, error]) => (
          <Failure title={`${name} cannot be shown`} error={error} retry={() => attempts.value++} />
        ))}
      </>
    );
  if (!isEmpty || !isListed.value) return null;
  if (scope.value.sources.length === 0)
    return <Notice title="No model to show" advice="Drop an IFC file anywhere on this page." />;
  return (
    <Notice
      title="No shapes to show"
      advice="No product has a Body that could be meshed. The Models tab lists any warnings."
    />
  );
}

function Sheet({ address }: { address: string }): VNode {
  const [zoom, setZoom] = useState(1);
  return (
    <div id="sheet">
      <div class="scroll" tabIndex={0}>
        <img src={address} alt="The drawing" style={{ width: `${100 * zoom}%`, height: `${100 * zoom}%` }} />
      </div>
      <div class="bar">
        <button onClick={() => setZoom(Math.min(16, zoom * 2))}>Larger</button>
        <button onClick={() => setZoom(Math.max(1, zoom / 2))}>Smaller</button>
      </div>
    </div>
  );
}

export function Viewer(): VNode {
  const [canvas, [scene, setScene]] = [
    useRef<HTMLCanvasElement>(null),
    useState<BuildingScene | null | undefined>(undefined),
  ];
  useLayoutEffect(() => {
    // The kept drawing buffer is what "Save image as" and a topic's snapshot have.
    const context = canvas.current!.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    const made = context && new BuildingScene(canvas.current!, context);
    if (made) for (const start of [listen, follow]) start(made);
    setScene(made);
  }, []);
  const isEmpty = buildings.value.every(({ bounds }) => bounds.isEmpty());
  return (
    <section id="view" aria-label="3D view">
      <canvas ref={canvas} tabIndex={0} role="application" aria-label={HELP} />
      {scene && !isEmpty && !sheet.value && (
        <>
          <Tools scene={scene} />
          <Foot scene={scene} />
        </>
      )}
      <div id="view-notice">
        {scene && <State isEmpty={isEmpty} />}
        {scene === null && (
          <Notice
            title="The 3D view needs WebGL 2"
            advice="Turn on the browser's graphics acceleration. All else works without it."
          />
        )}
      </div>
      {sheet.value && <Sheet address={sheet.value} />}
    </section>
  );
}
