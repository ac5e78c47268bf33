// Starts the page. `store/` has all its state, and the tabs and the view only show that and change it.

import { effect } from "@preact/signals";
import { render } from "preact";
import { App } from "./app";
import { listenForDrops } from "./files/drops";
import { openLink } from "./query/asking";
import { follow, isListed, models, project, refresh } from "./store/holdings";
import { tab, TABS } from "./store/scope";

function firstTab(): keyof typeof TABS {
  if (project.value) return "project";
  return models.value.length > 0 ? "browse" : "models";
}

render(<App />, document.body);
listenForDrops();
effect(() => {
  if (!isListed.value) return;
  queueMicrotask(() => {
    if (!(tab.value && tab.value in TABS)) tab.value = firstTab();
    void openLink();
  });
});
addEventListener("hashchange", () => void openLink());
void refresh();
void follow();
