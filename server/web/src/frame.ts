// The page's tabs, menus, theme and splitter.

import { find } from "./dom";
import { recall, remember } from "./storage";

const TABS = ["models", "browse", "query", "checks", "requirements", "changes", "topics"] as const;
export type Tab = (typeof TABS)[number];

/** Returns the function that opens a tab. */
export function setUpTabs(onOpen: (tab: Tab) => void): (tab: Tab) => void {
  const open = (opened: Tab) => {
    for (const tab of TABS) {
      Object.assign(find(`#${tab}-tab`), { ariaSelected: String(tab === opened), tabIndex: tab === opened ? 0 : -1 });
      find(`#${tab}`).hidden = tab !== opened;
    }
    onOpen(opened);
  };
  TABS.forEach((tab, index) => {
    find(`#${tab}-tab`).onclick = () => open(tab);
    find(`#${tab}-tab`).onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const next = step && TABS.at((index + step) % TABS.length);
      if (!next) return;
      open(next);
      find(`#${next}-tab`).focus();
    };
  });
  return open;
}

export function setUpMenus(): void {
  for (const menu of document.querySelectorAll<HTMLDetailsElement>("details.menu")) {
    const closeIfOutside = ({ target }: Event) => (menu.open &&= menu.contains(target as Node));
    const close = () => {
      menu.open = false;
      menu.querySelector("summary")?.focus();
    };
    document.addEventListener("pointerdown", closeIfOutside);
    document.addEventListener("focusin", closeIfOutside);
    menu.onkeydown = ({ key }) => void (key === "Escape" && close());
    menu.onclick = ({ target }) => void (target instanceof HTMLButtonElement && close());
  }
}

export function setUpTheme(onChange: (isDark: boolean) => void): void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = recall("localStorage", "theme");
  const isDark = () => (chosen ? chosen === "dark" : system.matches);
  const apply = () => {
    document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
    onChange(isDark());
  };
  find("#theme").onclick = () => {
    // Going back to the system's theme means following it again.
    chosen = isDark() !== system.matches ? "" : system.matches ? "light" : "dark";
    remember("localStorage", "theme", chosen);
    apply();
  };
  system.onchange = apply;
  apply();
}

export function setUpSplitter(): void {
  const splitter = find("#splitter");
  let share = 0;
  const move = (percent: number) => {
    share = Math.min(75, Math.max(25, percent));
    splitter.ariaValueNow = String(Math.round(share));
    find("main").style.setProperty("--panel-width", `${share}%`);
    remember("localStorage", "split", String(share));
  };
  splitter.onpointerdown = (event) => {
    event.preventDefault();
    splitter.setPointerCapture(event.pointerId);
  };
  splitter.onpointermove = (event) => {
    if (splitter.hasPointerCapture(event.pointerId)) move((event.clientX / innerWidth) * 100);
  };
  splitter.onkeydown = ({ key }) => move(share + ({ ArrowLeft: -2, ArrowRight: 2 }[key] ?? 0));
  move(Number(recall("localStorage", "split")) || 46);
}
