// The Changes tab: what was added, removed and changed from one model to another, in colour.

import { getJson } from "../api";
import { Cards } from "../cards";
import type { Catalogue } from "../catalogue";
import { badge, busy, button, caution, type Child, dot, fill, find, h, muted, notice, picker } from "../dom";
import { Panel } from "../panel";
import type { Spotlight } from "../viewer/view";
import { describe, doubtsOf, legendLine, reportDownloads } from "./report";

const COLOURS = { added: "#1fb866", removed: "#e5384a", changed: "#f2b200" };
const OLD_PLACE_COLOUR = "#2f8cff";
type Status = keyof typeof COLOURS;
const STATUSES = Object.keys(COLOURS) as Status[];

interface Change {
  status: Status;
  old?: string;
  new?: string;
  oldStorey?: string | null;
  newStorey?: string | null;
  kinds: string[];
  details: { kind: string; name: string; old: unknown; new: unknown }[];
  matchedBy?: string;
  doubt?: string;
}

interface Differences {
  warnings: { message: string }[];
  summary: Record<Status | "unchanged", number>;
  changes: Change[];
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return `(${value.map(shown).join(", ")})`;
  if (typeof value === "number") return String(Number(value.toPrecision(10)));
  return typeof value === "string" || typeof value === "boolean" ? String(value) : "nothing";
}

export class Changes extends Panel {
  private readonly menu = find("#changes-downloads");
  old = "";
  private new = "";

  constructor(
    catalogue: Catalogue,
    spotlight: Spotlight,
    private readonly inspect: (iri: string) => void,
  ) {
    super(catalogue, spotlight, find("#differences"), "The revisions could not be compared");
  }

  compare(old: string, revised: string): void {
    this.old = old;
    this.new = revised;
    this.reload();
  }

  protected async load(signal: AbortSignal): Promise<void> {
    const { catalogue } = this;
    const [old, revised] = [catalogue.named(this.old) ?? catalogue.inUse[0], catalogue.named(this.new)];
    const names = catalogue.models.map(({ name }): [string, string] => [name, name]);
    this.old = old?.name ?? "";
    fill(
      find("#revisions"),
      picker("Earlier revision", names, this.old, (name) => this.compare(name, this.new)),
      muted("→"),
      picker("Later revision", [["", "Later revision…"], ...names], revised?.name ?? "", (name) =>
        this.compare(this.old, name),
      ),
    );
    this.menu.hidden = true;
    this.spotlight.stage({});
    if (!old || !revised) {
      const advice = old
        ? `Drop a new revision of ${old.name} on this page, or choose one above.`
        : "Drop an IFC file on this page, and then its next revision.";
      return fill(this.body, notice("Nothing to compare yet", advice));
    }
    fill(this.body, busy(`Comparing ${revised.name} with ${old.name}`));
    const path = `diff?${new URLSearchParams({ old: old.name, new: revised.name }).toString()}`;
    const differences = await getJson<Differences>(path, signal);
    const staging = { models: [...new Set([revised, old])], backdrops: old === revised ? [] : [old.name] };
    const draw = (only?: Status) => {
      const changes = differences.changes.filter(({ status }) => !only || status === only);
      const lit = STATUSES.map((status) => changes.flatMap((it) => (it.status === status ? (it.new ?? it.old!) : [])));
      const overview = () =>
        void this.spotlight.stage({ ...staging, lit, sparesParts: true, palette: Object.values(COLOURS) });
      const cards = new Cards(changes, {
        summary: (change) => this.summaryOf(change),
        onChoose: (change) => {
          const hasMoved = change.status === "changed" && change.kinds.includes("moved");
          const focused = [[change.new ?? change.old!], hasMoved ? [change.old!] : []];
          this.spotlight.stage({ ...staging, focused, palette: [COLOURS[change.status], OLD_PLACE_COLOUR] });
          return this.detailsOf(change, hasMoved);
        },
        onRelease: overview,
      });
      const toggles = STATUSES.map((status) => {
        const label = `${differences.summary[status].toLocaleString("en")} ${status}`;
        const toggle = button(label, () => draw(status === only ? undefined : status), "quiet");
        toggle.prepend(dot(COLOURS[status]));
        return Object.assign(toggle, { ariaPressed: String(status === only) });
      });
      const legend = h(
        "div",
        { className: "bar" },
        ...toggles,
        muted(`${differences.summary.unchanged.toLocaleString("en")} unchanged`),
      );
      const none = differences.changes.length === 0 && notice("No changes", "The two have the same products.");
      fill(this.body, ...doubtsOf(differences), legend, none, cards.element);
      overview();
    };
    draw();
    fill(find("#changes-downloads > div"), ...reportDownloads(path, `${revised.name}-changes`));
    this.menu.hidden = false;
  }

  private summaryOf(change: Change): Child[] {
    const { what } = describe(change, change.new ? "new" : "old");
    const facts = muted([change.kinds.join(", "), change.newStorey ?? change.oldStorey].filter(Boolean).join(" · "));
    const doubt = change.doubt && badge("approximate");
    return [
      h("span", { className: "kind" }, dot(COLOURS[change.status]), change.status, doubt, facts),
      h("span", {}, what),
    ];
  }

  private detailsOf(change: Change, hasMoved: boolean): Child[] {
    const rows = change.details.flatMap((it) => [
      h("dt", {}, it.name),
      h("dd", {}, `${shown(it.old)} → ${shown(it.new)}`),
    ]);
    const link = (role: "old" | "new") =>
      button(describe(change, role).what, () => this.inspect(change[role]!), "link");
    return [
      h(
        "div",
        { className: "legend" },
        change.new && legendLine(COLOURS[change.status], "Now", link("new")),
        change.old &&
          legendLine(
            hasMoved ? OLD_PLACE_COLOUR : change.new ? undefined : COLOURS.removed,
            "Before",
            link("old"),
            change.matchedBy && `matched by ${change.matchedBy}`,
          ),
      ),
      rows.length > 0 && h("dl", {}, ...rows),
      rows.length > 0 && muted("Measures are in SI units."),
      change.doubt && caution(change.doubt),
    ];
  }
}
