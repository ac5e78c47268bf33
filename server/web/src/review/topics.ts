// The Topics tab: the BCF files that the server has, each of which is a graph.

import { request } from "../api";
import { Cards } from "../cards";
import type { Catalogue } from "../catalogue";
import { toastFailure } from "../dialogs";
import { badge, busy, button, caution, type Child, count, fill, find, groupBy, h, muted, notice } from "../dom";
import { Panel } from "../panel";
import { select } from "../sparql";
import { localName } from "../terms";
import type { Point } from "../viewer/glb";
import type { Spotlight } from "../viewer/view";

const GRAPH_PREFIX = "urn:purlin:bcf:file:";
const FACTS = `SELECT ?graph ?topic ?property ?value {
  GRAPH ?graph {
    ?topic a bcf:Topic .
    { ?topic ?property ?value FILTER (?property != rdf:type) }
    UNION {
      ?topic bcf:comment ?comment . ?comment bcf:text ?text .
      OPTIONAL { ?comment bcf:author ?author }
      BIND (bcf:text AS ?property)
      BIND (COALESCE(CONCAT(?author, ": ", ?text), ?text) AS ?value)
    }
  }
} ORDER BY ?graph ?topic STRLEN(STR(?comment)) ?comment`;

/** The values of one of a topic's properties. */
type Topic = (property: string) => string[];

function point(text: string | undefined): Point | undefined {
  return text?.split(" ").map(Number) as Point | undefined;
}

function storePath(graph: string): string {
  return `store?graph=${encodeURIComponent(graph)}`;
}

export class Topics extends Panel {
  constructor(catalogue: Catalogue, spotlight: Spotlight) {
    super(catalogue, spotlight, find("#topic-list"), "The topics cannot be listed");
  }

  async add(file: File): Promise<void> {
    const options = { method: "PUT", headers: { "Content-Type": "application/zip" }, body: file };
    await request(storePath(GRAPH_PREFIX + encodeURIComponent(file.name)), options).catch((error) =>
      toastFailure(`${file.name} was not loaded`, error),
    );
    this.reload();
  }

  protected async load(signal: AbortSignal): Promise<void> {
    fill(this.body, busy("Reading the topics"));
    const rows = (await select({ query: FACTS, profile: "ifcowl" }, signal)).map((row) =>
      row.map(({ value }) => value),
    );
    const sections = [...groupBy(rows, ([graph]) => graph!)].map(([graph, facts]) => {
      const topics = [...groupBy(facts, ([, topic]) => topic).values()].map((own): Topic => {
        const byProperty = groupBy(own, ([, , property]) => localName(property!));
        return (property) => byProperty.get(property)?.map(([, , , value]) => value!) ?? [];
      });
      const titleOf = (topic: Topic) => topic("title").join();
      return this.section(
        graph,
        topics.sort((a, b) => titleOf(a).localeCompare(titleOf(b), undefined, { numeric: true })),
      );
    });
    fill(this.body, ...sections, rows.length === 0 && notice("No topics yet", "Drop a BCF file on this page."));
    this.spotlight.stage({});
  }

  private section(graph: string, topics: Topic[]): HTMLElement {
    const remove = () =>
      request(storePath(graph), { method: "DELETE" }).then(
        () => this.reload(),
        (error) => toastFailure("The topics were not removed", error),
      );
    const cards = new Cards(topics, {
      summary: (topic) => {
        const facts = muted(["type", "priority", "assignedTo"].flatMap(topic).join(" · "));
        return [
          h("span", { className: "kind" }, ...topic("status").map((it) => badge("", it)), facts),
          h("span", {}, topic("title")[0] ?? "Untitled"),
        ];
      },
      onChoose: (topic) => this.visit(topic),
      onRelease: () => void this.spotlight.stage({}),
    });
    const title = h(
      "div",
      { className: "bar status" },
      `${localName(graph)}: ${count(topics.length, "topic")}`,
      h("span", { className: "gap" }),
      button("Remove", remove, "quiet danger"),
    );
    return h("section", {}, title, cards.element);
  }

  private visit(topic: Topic): Child[] {
    const { catalogue } = this;
    const products = topic("concerns").filter((iri) => catalogue.inUse.some((model) => model === catalogue.owner(iri)));
    const [position, direction] = ["cameraPosition", "cameraDirection"].map((name) => point(topic(name)[0]));
    const camera = position && direction && { position, direction };
    const show = (isFromCamera: boolean) =>
      this.spotlight.stage({ focused: products.map((iri) => [iri]), camera: isFromCamera ? camera : undefined });
    show(products.length === 0);
    const selected = topic("globalId").length;
    const lacking = `It selects ${count(selected, "element")}, and the models in use have ${products.length || "none"} of them.`;
    return [
      ...topic("description").map((text) => h("p", {}, text)),
      ...topic("text").map((text) => h("blockquote", {}, text)),
      products.length < selected && caution(lacking),
      camera && products.length === 0 && h("p", {}, "The view is from its camera. Fit shows the whole model again."),
      camera &&
        products.length > 0 &&
        h(
          "div",
          {},
          button("Look from its camera", () => show(true)),
        ),
      muted([...topic("author"), ...topic("created").map((date) => date.slice(0, 10))].join(", ")),
    ];
  }
}
