// The Browse tab: a tree of what the models have, a search, and colours by any property.

import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { fieldsOf, labelOf } from "../ask/fields";
import { kept } from "../store/kept";
import { Remote } from "../store/remote";
import { scope } from "../store/scope";
import { choose, chosen, OWN_COLOURS, useStaging } from "../store/stage";
import { count } from "../text";
import { Finder, type Option, Search } from "../ui/controls";
import { Paged } from "../ui/lists";
import { Caution, Dot, Notice, Pending } from "../ui/notices";
import { shadesOf, tintsOf, valuesOf } from "./colouring";
import { type Entry, hitsOf, readEntries, searchValues, withParts } from "./inventory";
import { Row, Tree } from "./rows";

const TYPING_PAUSE_MS = 250;

const [entries, fields, values, search] = [
  new Remote(readEntries),
  new Remote(fieldsOf),
  new Remote(valuesOf),
  new Remote(searchValues),
];
const colourBy = kept("sessionStorage", "colour-by", "");

function usePaused(text: string): string {
  const [paused, setPaused] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setPaused(text), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [text]);
  return paused;
}

function Products({ all }: { all: Entry[] }): VNode {
  const [[typed, setTyped], [clicked, setClicked]] = [useState(""), useState<Entry[] | undefined>(undefined)];
  const sought = usePaused(typed.trim());
  const byValue = search.of(sought ? [sought, scope.value] : undefined);
  const hits = useMemo(() => byValue.value && hitsOf(all, sought, byValue.value), [byValue.value]);
  const found = useMemo(() => hits?.map(({ entry }) => entry), [hits]);

  const offered = fields.of(["Product", scope.value.sources]);
  const field = offered.value?.find(({ key }) => key === colourBy.value);
  const stated = values.of(field && [{ ...field, pattern: field.pattern("?it", "?value") }, scope.value]);
  const shades = useMemo(() => field && stated.value && shadesOf(all, field, stated.value.rows), [stated.value]);
  const tints = useMemo(() => shades && tintsOf(shades), [shades]);

  // A second click on the same row lets go of it.
  const light = (members: Entry[]) => (
    choose(chosen.value.browse && members === clicked ? undefined : "row"),
    setClicked(members)
  );
  const lit = chosen.value.browse ? clicked : found;
  // Under a legend, a colour of their own would stand for another value.
  useStaging(() => ({ aim: lit, tints, lit: lit && [withParts(lit)], palette: tints && [OWN_COLOURS] }), [lit, tints]);
  const options: Option[] = [
    ["", "The file's colours"],
    ...(offered.value ?? []).map((it): Option => [it.key, labelOf(it)]),
  ];
  const listing = { all, light };
  return (
    <div class="column" onKeyDown={({ key }) => key === "Escape" && choose(undefined)}>
      <div class="bar status">
        <Search
          label="Search by name, class, GlobalId or value"
          value={typed}
          onChange={(text) => (setTyped(text), choose(undefined))}
        />
        <Finder
          title={field ? `Colour by ${labelOf(field)}` : "Colour by"}
          label="Colour by"
          options={options}
          onChange={(key) => (colourBy.value = key)}
        />
      </div>
      {Boolean(offered.error) && <Pending of={offered} doing="" failure="The properties cannot be listed" />}
      {field && (
        <div id="shades" class="rows" role="group" aria-label="Legend">
          <Pending of={stated} doing={`Reading ${field.name}`} failure="The values cannot be read" />
          <Paged key={field.key} items={shades ?? []} size={30}>
            {({ label, colour, members }) => (
              <Row {...{ ...listing, label, members }} before={<Dot colour={colour} />} />
            )}
          </Paged>
          {stated.value?.warnings && <Caution>{stated.value.warnings}</Caution>}
        </div>
      )}
      {sought && (
        <div id="found" class="rows scroll">
          <Pending of={byValue} doing="Searching" failure="The search failed" />
          {found?.length === 0 && (
            <Notice title="Nothing found" advice="No name, class, GlobalId, material or value has that text." />
          )}
          {found && found.length > 0 && (
            <Row {...listing} label={`${count(found.length, "product")} found`} members={found} />
          )}
          <Paged items={hits ?? []}>
            {({ entry, where }) => (
              <Row
                {...listing}
                label={entry.name}
                members={[entry]}
                note={where || `${entry.class}, ${entry.storey}`}
              />
            )}
          </Paged>
        </div>
      )}
      <div id="tree" class="rows scroll" hidden={Boolean(sought)}>
        <Tree {...listing} members={all} depth={0} />
        {all.length === 0 && <Notice title="No elements or rooms" />}
      </div>
    </div>
  );
}

export function Browse(): VNode {
  const all = entries.of(scope.value);
  return all.value ? (
    <Products all={all.value} />
  ) : (
    <Pending of={all} doing="Listing the products" failure="The models cannot be listed" />
  );
}
