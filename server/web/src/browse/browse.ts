// The Browse tab: a tree of what the models have, a search, and colours by any property.

import { Latest } from "../api";
import { type Field, fieldsOf } from "../ask/fields";
import type { Catalogue } from "../catalogue";
import { busy, button, caution, count, dot, failure, fill, find, h, notice, pagedList } from "../dom";
import { Panel } from "../panel";
import type { View } from "../viewer/view";
import { type Shade, shadesOf } from "./colouring";
import { type Entry, readEntries, search } from "./inventory";
import { Visibility } from "./rows";
import { tree } from "./tree";

const TYPING_PAUSE_MS = 250;

export class Browse extends Panel {
  private readonly text = find<HTMLInputElement>("#search");
  private readonly colourBy = find<HTMLSelectElement>("#colour-by");
  private readonly legend = find("#shades");
  private readonly found = find("#found");
  private readonly latestSearch = new Latest();
  private readonly latestColouring = new Latest();
  private readonly visibility: Visibility;
  private fields: Field[] = [];
  private litBy?: Entry[];

  constructor(
    catalogue: Catalogue,
    view: View,
    private readonly inspect: (iri: string) => void,
  ) {
    super(catalogue, view.spotlight("browse"), find("#tree"), "The models cannot be listed");
    this.visibility = new Visibility((hidden) => view.hide(hidden));
    view.onShowAll = () => this.visibility.showAll();
    catalogue.onUse.push(() => this.visibility.showAll());
    let timer: number | undefined;
    this.text.oninput = () => {
      clearTimeout(timer);
      timer = setTimeout(() => void this.search(), TYPING_PAUSE_MS);
    };
    this.colourBy.onchange = () => void this.colour();
    find("#browse").onkeydown = ({ key }) => void (key === "Escape" && this.light(undefined));
  }

  protected async load(signal: AbortSignal): Promise<void> {
    const { catalogue, visibility } = this;
    const chosen = this.colourBy.value;
    for (const latest of [this.latestSearch, this.latestColouring]) latest.cancel();
    visibility.all = [];
    this.litBy = undefined;
    this.spotlight.stage({});
    this.found.hidden = this.legend.hidden = true;
    this.body.hidden = false;
    if (catalogue.models.length === 0) return fill(this.body, notice("No models yet", "Drop IFC files on this page."));
    fill(this.body, busy("Listing the products"));
    visibility.all = await readEntries(catalogue, signal);
    const events = { light: (members: Entry[]) => this.light(members), inspect: this.inspect };
    fill(
      this.body,
      tree(visibility.all, visibility, events),
      visibility.all.length === 0 && notice("No elements or rooms"),
    );
    void this.search();
    this.fields = await fieldsOf("sbim:Product", catalogue.graphs, signal);
    const options = this.fields.map(({ key, label }) => h("option", { value: key }, label));
    fill(this.colourBy, h("option", { value: "" }, "The file's colours"), ...options);
    this.colourBy.value = this.fields.some(({ key }) => key === chosen) ? chosen : "";
    await this.colour();
  }

  /** A second click on the same row lets go of it. */
  private light(members: Entry[] | undefined): void {
    this.litBy = members === this.litBy ? undefined : members;
    this.spotlight.amend({ lit: this.litBy && [this.litBy.map(({ iri }) => iri)], focused: undefined });
  }

  private async search(): Promise<void> {
    const [text, signal, { visibility }] = [this.text.value.trim(), this.latestSearch.begin(), this];
    this.body.hidden = text !== "";
    this.found.hidden = text === "";
    if (!text) return this.litBy && this.light(undefined);
    try {
      const hits = await search(visibility.all, text, this.catalogue.graphs, signal);
      const members = hits.map(({ entry }) => entry);
      const line = ({ entry, where }: (typeof hits)[number]) =>
        visibility.row(
          entry.name,
          [entry],
          () => this.inspect(entry.iri),
          false,
          where || `${entry.class}, ${entry.storey}`,
        );
      const all = visibility.row(
        `${count(hits.length, "product")} found`,
        members,
        () => this.light(members),
        false,
        "",
      );
      if (hits.length > 0) fill(this.found, all, pagedList(hits, line, 100));
      else fill(this.found, notice("Nothing found", "No name, GlobalId, material or value has that text."));
      this.light(members);
    } catch (error) {
      if (!signal.aborted) fill(this.found, failure("The search failed", error));
    }
  }

  private async colour(): Promise<void> {
    const [field, signal] = [this.fields.find(({ key }) => key === this.colourBy.value), this.latestColouring.begin()];
    this.legend.hidden = !field;
    this.spotlight.amend({ tints: undefined });
    if (!field) return;
    fill(this.legend, busy(`Reading ${field.label}`));
    try {
      const { shades, warnings } = await shadesOf(this.visibility.all, field, this.catalogue.graphs, signal);
      const line = ({ label, colour, members }: Shade) =>
        this.visibility.row(label, members, () => this.light(members), dot(colour));
      fill(this.legend, pagedList(shades, line, 30), warnings && caution(warnings));
      // Rooms would fill the building with one colour, unless the property is theirs alone.
      const coloured = shades.filter(({ label }) => label !== "No value").flatMap(({ members }) => members);
      const isOfRooms = coloured.every((entry) => entry.class === "Space");
      const tints = shades.flatMap(({ colour, members }) =>
        members.filter((entry) => (entry.class === "Space") === isOfRooms).map(({ iri }) => [iri, colour] as const),
      );
      this.spotlight.amend({ tints: new Map(tints) });
    } catch (error) {
      if (!signal.aborted)
        fill(
          this.legend,
          failure(
            "The values cannot be read",
            error,
            button("Try again", () => this.colour()),
          ),
        );
    }
  }
}
