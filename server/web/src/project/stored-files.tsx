// BCF files that the server keeps as graphs, outside any project. Their topics can be read, and not changed.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { request } from "../server/api";
import { select } from "../server/sparql";
import { localName } from "../server/terms";
import { ask, attempt, toast } from "../store/messages";
import { useRemote } from "../store/remote";
import { count, groupBy } from "../text";
import { Cards } from "../ui/lists";
import { Failure, Muted } from "../ui/notices";
import { InView } from "./viewpoint";

const FACTS = `SELECT ?graph ?topic ?property ?value {
  GRAPH ?graph { ?topic a bcf:Topic . { ?topic ?property ?value } UNION { ?topic bcf:comment/bcf:text ?value BIND (bcf:text AS ?property) } }
} ORDER BY ?graph ?topic`;

/** The values of one of a topic's properties. */
type Topic = (property: string) => string[];

async function readFiles(_: number, signal: AbortSignal): Promise<[string, Topic[]][]> {
  const rows = (await select({ query: FACTS, profile: "ifcowl" }, signal)).map((row) => row.map(({ value }) => value));
  const topicOf =
    (facts: string[][]): Topic =>
    (name) =>
      facts.flatMap(([, topic, property, value]) =>
        name === "" ? topic! : localName(property!) === name ? value! : [],
      );
  return [...groupBy(rows, ([graph]) => graph!)].map(([graph, facts]) => [
    graph,
    [...groupBy(facts, ([, topic]) => topic).values()].map(topicOf),
  ]);
}

function Details({ topic }: { topic: Topic }): VNode {
  const [position, direction] = ["cameraPosition", "cameraDirection"].map((name) =>
    topic(name)[0]?.split(" ").map(Number),
  );
  const selection = topic("globalId").map((globalId) => ({ globalId, originatingSystem: null, authoringToolId: null }));
  const camera = position && direction && { position, direction, up: [0, 0, 1] };
  return (
    <>
      <InView viewpoint={{ guid: topic("")[0], selection, camera }} />
      {[...topic("description"), ...topic("text")].map((text) => (
        <blockquote>{text}</blockquote>
      ))}
    </>
  );
}

export function StoredFiles(): VNode {
  const [changes, setChanges] = useState(0);
  const files = useRemote(changes, readFiles);
  const remove = async (graph: string) => {
    if (
      !(await ask({
        title: `Remove ${localName(graph)}?`,
        detail: "Its topics are removed from the server.",
        actions: ["Remove"],
      }))
    )
      return;
    const path = `store?graph=${encodeURIComponent(graph)}`;
    const send = async (method: string, body?: Blob) => (
      await request(path, { method, body }),
      setChanges((before) => before + 1)
    );
    await attempt("The topics were not removed", async () => {
      const triples = await (await request(`${path}&format=nt`)).blob();
      await send("DELETE");
      toast(`${localName(graph)} is removed.`, [
        "Undo",
        () => void attempt("It was not put back", () => send("PUT", triples)),
      ]);
    });
  };
  if (files.error)
    return <Failure title="The BCF files that are kept as graphs cannot be listed" error={files.error} />;
  return (
    <>
      {files.value?.map(([graph, topics]) => (
        <section key={graph}>
          <div class="bar status">
            <span class="gap">
              {localName(graph)}: {count(topics.length, "topic")}, kept as a graph
            </span>
            <button class="quiet danger" onClick={() => remove(graph)}>
              Remove
            </button>
          </div>
          <Cards
            items={topics}
            keyOf={(topic) => graph + topic("")[0]}
            facts={(topic) => <Muted>{["status", "priority", "assignedTo"].flatMap(topic).join(" · ")}</Muted>}
            title={(topic) => topic("title")[0] ?? "Untitled"}
          >
            {(topic) => <Details topic={topic} />}
          </Cards>
        </section>
      ))}
    </>
  );
}
