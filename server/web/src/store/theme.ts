// Light or dark.

import { computed, effect, signal } from "@preact/signals";
import { kept } from "./kept";

/** Empty to follow the system. */
const theme = kept("localStorage", "colours", "");
const system = matchMedia("(prefers-color-scheme: dark)");
const isSystemDark = signal(system.matches);
system.onchange = () => (isSystemDark.value = system.matches);
export const isDark = computed(() => (theme.value ? theme.value === "dark" : isSystemDark.value));
effect(() => void (document.documentElement.style.colorScheme = isDark.value ? "dark" : "light"));

/** Going back to the system's theme means following it again. */
export function switchTheme(): void {
  if (isDark.value !== isSystemDark.value) theme.value = "";
  else theme.value = isDark.value ? "light" : "dark";
}
