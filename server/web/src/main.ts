// Joins the workbench's parts.

import { Browse } from "./browse/browse";
import { Catalogue } from "./catalogue";
import { find } from "./dom";
import { setUpDrops } from "./drops";
import { setUpMenus, setUpSplitter, setUpTabs, setUpTheme, type Tab } from "./frame";
import { Inspector } from "./inspector";
import { setUpModels } from "./models";
import { Names } from "./names";
import { readLink } from "./query/link";
import { QueryPanel } from "./query/panel";
import { Changes } from "./review/changes";
import { Checks } from "./review/checks";
import { Requirements } from "./review/requirements";
import { Topics } from "./review/topics";
import { askForToken } from "./token";
import { uploadAll } from "./uploads";
import { View } from "./viewer/view";

const catalogue = new Catalogue();
const names = new Names(catalogue);
const view = new View(catalogue, (iri, isByKeyboard) => {
  if (!iri) return inspector.close();
  inspector.show(iri);
  if (isByKeyboard) inspector.focus();
});
const inspector: Inspector = new Inspector(names, (iri, isByLink) => {
  view.pick(iri, isByLink);
  panels.query.select(iri);
});
const inspect = (iri: string) => inspector.show(iri, true);
const panels = {
  browse: new Browse(catalogue, view, inspect),
  query: new QueryPanel(catalogue, names, view.spotlight("query"), inspect),
  // The view is at the finding already, and stays there.
  checks: new Checks(catalogue, view.spotlight("checks"), (iri) => inspector.show(iri)),
  requirements: new Requirements(catalogue, view.spotlight("requirements"), (iri) => inspector.show(iri)),
  changes: new Changes(catalogue, view.spotlight("changes"), (iri) => inspector.show(iri)),
  topics: new Topics(catalogue, view.spotlight("topics")),
};

let tab: Tab | undefined;
const openTab = setUpTabs((opened) => {
  tab = opened;
  view.follow(tab);
  for (const [name, panel] of Object.entries(panels)) panel.setOpen(name === tab);
});

async function addModels(files: File[]): Promise<void> {
  const revised = tab === "changes" ? panels.changes.old : "";
  openTab("models");
  const loaded = await uploadAll(files, catalogue, revised || undefined);
  const revision = loaded.find(({ earlier }) => earlier);
  if (revision?.earlier) panels.changes.compare(revision.earlier, revision.name);
  // A refusal is on the Models tab, and must be seen. A user who has gone to another tab stays there.
  if (tab !== "models" || loaded.length < files.length) return;
  if (revision) openTab("changes");
  else if (loaded.length > 1) openTab("checks");
}

setUpDrops(async (kind, files) => {
  if (kind === "model") return addModels(files);
  if (kind === "requirements") panels.requirements.use(files);
  else if (kind === "topics") for (const file of files) await panels.topics.add(file);
  else panels.checks.attach(kind, files[0]!);
  openTab(kind === "matrix" || kind === "baseline" ? "checks" : kind);
});
catalogue.onUse.push(() => inspector.close());
setUpModels(catalogue, (iri) => {
  catalogue.setUse(catalogue.owner(iri)?.name ?? "", true);
  inspect(iri);
});
setUpMenus();
setUpSplitter();
setUpTheme((isDark) => view.setDark(isDark));

async function start(): Promise<void> {
  const link = readLink();
  if (!(await catalogue.refresh())) return;
  if (link) catalogue.useOnly(link.models);
  const started = panels.query.start(link);
  openTab(link ? "query" : (tab ?? (catalogue.models.length > 0 ? "browse" : "models")));
  await started;
}

find("#set-token").onclick = async () => {
  const isGiven = await askForToken("For a server that was started with --token. An empty one forgets the token.");
  if (isGiven && !find("#outage").hidden) await start();
};
addEventListener("hashchange", () => void start());
void start();
