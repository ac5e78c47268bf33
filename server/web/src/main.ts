// Joins the workbench's parts.

import { Catalogue } from "./catalogue";
import { Checks } from "./checks";
import { find } from "./dom";
import { setUpMenus, setUpSplitter, setUpTabs, setUpTheme, type Tab } from "./frame";
import { Inspector } from "./inspector";
import { setUpModels } from "./models";
import { Names } from "./names";
import { readLink } from "./query/link";
import { QueryPanel } from "./query/panel";
import { askForToken } from "./token";
import { setUpUploads } from "./uploads";
import { View } from "./viewer/view";

const catalogue = new Catalogue();
const names = new Names(catalogue);
const view = new View(catalogue, (iri, isByKeyboard) => {
  if (!iri) return inspector.close();
  inspector.show(iri);
  if (isByKeyboard) inspector.focus();
});
const inspector: Inspector = new Inspector(names, (iri, isByLink) => view.pick(iri, isByLink));
const query = new QueryPanel(catalogue, names, view.spotlight("query"), (iri) => inspector.show(iri, true));
const checks = new Checks(catalogue, names, view.spotlight("checks"));

let tab: Tab = "query";
const openTab = setUpTabs((opened) => {
  tab = opened;
  view.follow(tab);
  if (tab === "checks") checks.open();
});

catalogue.onUse.push(() => {
  inspector.close();
  if (tab === "checks") checks.open();
});
setUpModels(catalogue, (iri) => {
  if (catalogue.scope) catalogue.use(catalogue.owner(iri)?.name ?? "");
  inspector.show(iri, true);
});
setUpUploads(catalogue, () => openTab("models"));
setUpMenus();
setUpSplitter();
setUpTheme((isDark) => view.setDark(isDark));
openTab("query");

async function start(): Promise<void> {
  const link = readLink();
  if (!(await catalogue.refresh(link?.model ?? ""))) return;
  openTab(catalogue.models.length > 0 || link ? "query" : "models");
  await query.start(link);
}

find("#set-token").onclick = async () => {
  const isGiven = await askForToken("For a server that was started with --token. An empty one forgets the token.");
  if (isGiven && !find("#outage").hidden) await start();
};
addEventListener("hashchange", () => void start());
void start();
