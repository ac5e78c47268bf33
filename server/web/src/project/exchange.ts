// Making and changing a project's topics, and taking in a BCF file's.

import { projectPath, request, sendJson } from "../server/api";
import type { Merge, Topic, TopicEdit } from "../server/schemas";
import { project, refresh } from "../store/holdings";
import { ask, attempt, toastUntilDismissed } from "../store/messages";
import { makeProject } from "../store/rules";
import { tab } from "../store/scope";
import { choose } from "../store/stage";
import { joined } from "../text";

export function topicsPath(): string {
  return `${projectPath(project.value?.name ?? "")}/topics`;
}

async function hasProject(): Promise<boolean> {
  return Boolean(project.value) || makeProject("Topics are kept in a project.");
}

/** Asks for a title if it has none, and then opens it. */
export async function makeTopic(edit: Partial<TopicEdit>): Promise<void> {
  if (!(await hasProject())) return;
  const title =
    edit.title ?? (await ask({ title: "A new topic", actions: ["Make it"], field: { label: "Its title" } }))?.value;
  if (!title) return;
  await attempt("The topic was not made", async () => {
    const { guid } = await sendJson<Topic>("POST", topicsPath(), { ...edit, title });
    await refresh();
    tab.value = "topics";
    choose(guid);
  });
}

/** Only the given fields change, so that a colleague's change to another stays. */
export async function changeTopic({ guid }: Topic, method: string, path: string, body: object): Promise<boolean> {
  const isStored = await attempt("The topic stays as it was", () =>
    sendJson(method, `${topicsPath()}/${guid}${path}`, body),
  );
  await refresh();
  return isStored;
}

export async function importTopics(file: File): Promise<void> {
  if (!(await hasProject())) return;
  const { added, changed, unchanged, warnings } = (await (
    await request(topicsPath(), { method: "POST", body: file })
  ).json()) as Merge;
  await refresh();
  tab.value = "topics";
  const counts = `${file.name}: topics added: ${added.length}; changed: ${Object.keys(changed).length}; unchanged: ${unchanged}.`;
  toastUntilDismissed(
    joined([counts, ...new Set(Object.values(changed).flat()), ...warnings], "\n"),
    warnings.length > 0,
  );
}
