// The tabs, the project and the models in use, the token and the theme.

import type { VNode } from "preact";
import { askForToken } from "./server/token";
import { chooseProject, models, project, projects, refresh } from "./store/holdings";
import { inUse, offered, setUse, type Tab, tab, TABS, useOnly } from "./store/scope";
import { switchTheme } from "./store/theme";
import { count, joined } from "./text";
import { Menu, optionsOf, Picker, Tick } from "./ui/controls";

async function changeToken(): Promise<void> {
  if (await askForToken("For a server that was started with --token. An empty one forgets the token.")) await refresh();
}

function Tabs(): VNode {
  const names = Object.keys(TABS) as Tab[];
  const step = ({ key }: KeyboardEvent, index: number) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!by) return;
    tab.value = names.at((index + by) % names.length);
    document.getElementById(`${tab.value}-tab`)?.focus();
  };
  return (
    <div id="tabs" role="tablist" aria-label="Views">
      {names.map((name, index) => (
        <button
          role="tab"
          id={`${name}-tab`}
          aria-selected={name === tab.value}
          tabIndex={name === tab.value ? 0 : -1}
          onClick={() => (tab.value = name)}
          onKeyDown={(event) => step(event, index)}
        >
          {TABS[name]}
        </button>
      ))}
    </div>
  );
}

function Scope(): VNode {
  const [used, all] = [inUse.value, offered.value];
  const several = used.length === all.length ? count(used.length, "model") : `${used.length} of ${all.length} models`;
  return (
    <Menu
      kind="scope"
      label="Models in use"
      title={joined([project.value?.name, used.length === 1 ? used[0]!.name : several], ": ")}
    >
      {projects.value.length > 0 && (
        <Picker
          label="Project"
          options={[["", "No project"], ...optionsOf(projects.value.map(({ name }) => name))]}
          value={project.value?.name}
          onChange={chooseProject}
        />
      )}
      {all.map((model) => (
        <Tick
          isOn={used.includes(model)}
          disabled={used.length === 1 && used[0] === model}
          onChange={(isOn) => setUse(model.name, isOn)}
        >
          {model.name}
        </Tick>
      ))}
      <button onClick={() => useOnly(all.map(({ name }) => name))}>All models</button>
    </Menu>
  );
}

export function Header(): VNode {
  return (
    <header>
      <h1>
        <img src="assets/icon.svg" alt="Purlin" width="24" height="24" />
      </h1>
      <Tabs />
      {models.value.length > 0 && <Scope />}
      <button class="icon" aria-label="Access token" title="Access token" onClick={changeToken}>
        <svg viewBox="0 0 20 20">
          <circle cx="6.5" cy="13.5" r="3.5" />
          <path d="m9 11 8-8m-3 3 2.5 2.5" />
        </svg>
      </button>
      <button class="icon" aria-label="Switch between light and dark" title="Light or dark" onClick={switchTheme}>
        <svg viewBox="0 0 20 20">
          <circle cx="10" cy="10" r="7" />
          <path class="fill" d="M10 3a7 7 0 0 1 0 14z" />
        </svg>
      </button>
    </header>
  );
}
