// The page's frame: its header, the open tab, and the building beside it.

import type { FunctionComponent, VNode } from "preact";
import { Browse } from "./browse/browse";
import { Edit } from "./building/edit";
import { Holes } from "./building/holes";
import { Plans } from "./building/plans";
import { Takeoff } from "./building/takeoff";
import { addFiles } from "./files/drops";
import { Header } from "./header";
import { Inspector } from "./inspector";
import { Models } from "./models/models";
import { ProjectTab } from "./project/project";
import { Topics } from "./project/topics";
import { Ask } from "./query/panel";
import { Changes } from "./review/changes";
import { Clashes, Design } from "./review/checks";
import { Requirements } from "./review/requirements";
import { isListed, models, outage, refresh } from "./store/holdings";
import { kept } from "./store/kept";
import { type Tab, tab } from "./store/scope";
import { inspected } from "./store/stage";
import { Messages } from "./ui/messages";
import { Failure, NoModels } from "./ui/notices";
import { Viewer } from "./viewer/viewer";

const PANELS: Record<Tab, FunctionComponent> = {
  project: ProjectTab,
  models: Models,
  browse: Browse,
  query: Ask,
  checks: Clashes,
  design: Design,
  requirements: Requirements,
  changes: Changes,
  topics: Topics,
  takeoff: Takeoff,
  plans: Plans,
  holes: Holes,
  edit: Edit,
};
const NEED_NO_MODEL = ["project", "models", "query", "topics"];

/** In percent of the window. */
const panelWidth = kept("localStorage", "panel-width", 38);

function Splitter(): VNode {
  const move = (percent: number) => (panelWidth.value = Math.min(75, Math.max(25, percent)));
  return (
    <div
      id="splitter"
      role="separator"
      tabIndex={0}
      aria-orientation="vertical"
      aria-label="Panel width"
      aria-valuenow={Math.round(panelWidth.value)}
      onPointerDown={(event) => (event.preventDefault(), event.currentTarget.setPointerCapture(event.pointerId))}
      onPointerMove={(event) =>
        event.currentTarget.hasPointerCapture(event.pointerId) && move((event.clientX / innerWidth) * 100)
      }
      onKeyDown={({ key }) => move(panelWidth.value + ({ ArrowLeft: -2, ArrowRight: 2 }[key] ?? 0))}
    />
  );
}

function Panel(): VNode | null {
  const name = tab.value;
  if (!name || !isListed.value || !(name in PANELS)) return null;
  const Content = models.value.length > 0 || NEED_NO_MODEL.includes(name) ? PANELS[name] : NoModels;
  return (
    <section key={name} id={name} role="tabpanel" aria-labelledby={`${name}-tab`}>
      <Content />
    </section>
  );
}

function Stage(): VNode {
  return (
    <div id="stage">
      <Viewer />
      {inspected.value && <Inspector {...inspected.value} />}
    </div>
  );
}

export function App(): VNode {
  const onChosen = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    void addFiles([...(currentTarget.files ?? [])]);
    currentTarget.value = "";
  };
  return (
    <>
      <Header />
      {Boolean(outage.value) && <Failure title="This page may be out of date" error={outage.value} retry={refresh} />}
      <main style={{ "--panel-width": `${panelWidth.value}%` }}>
        <div id="panels">
          <Panel />
        </div>
        <Splitter />
        <Stage />
      </main>
      <input id="files" type="file" multiple hidden onChange={onChosen} />
      <Messages />
    </>
  );
}
