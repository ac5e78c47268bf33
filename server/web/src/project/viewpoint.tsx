// A topic's viewpoint in the view: its camera, its colours, what it hides, and its section.

import type { VNode } from "preact";
import type { Component, Viewpoint } from "../server/schemas";
import { locate } from "../store/names";
import { useRemote } from "../store/remote";
import { scope } from "../store/scope";
import { OWN_COLOURS, type Staging, useStaging } from "../store/stage";
import { count, groupBy } from "../text";
import { Caution, Failure, Muted } from "../ui/notices";
import { PICKED_COLOUR } from "../viewer/materials";

function idsOf(components: Component[] = []): string[] {
  return components.flatMap(({ globalId }) => globalId ?? []);
}

function stagingOf(viewpoint: Partial<Viewpoint>, irisOf: (components?: Component[]) => string[]): Staging {
  const { camera, selection, colouring = [], exceptions, hidesTheRest, clippingPlanes: planes } = viewpoint;
  // Of ARGB, the colour alone.
  const coloured = colouring.map(({ colour, components }) => [`#${colour.slice(-6)}`, irisOf(components)] as const);
  const tints = new Map(irisOf(selection).map((iri) => [iri, PICKED_COLOUR]));
  for (const [colour, iris] of coloured) for (const iri of iris) tints.set(iri, colour);
  const seen = { camera: camera ?? undefined, planes, tints };
  // What it hides is ghosted, so that its place in the building can still be told.
  if (hidesTheRest) return { ...seen, lit: [irisOf(exceptions)], palette: [OWN_COLOURS] };
  return { ...seen, hidden: irisOf(exceptions), ...(!camera && { lit: [irisOf(selection)], palette: [OWN_COLOURS] }) };
}

export function InView({ viewpoint }: { viewpoint: Partial<Viewpoint> }): VNode {
  const { selection, exceptions, colouring = [], camera } = viewpoint;
  const ids = [selection, exceptions, ...colouring.map(({ components }) => components)].flatMap(idsOf);
  const located = useRemote([ids, scope.value], locate);
  const byId = groupBy(located.value ?? [], ([id]) => id);
  const irisOf = (components?: Component[]) =>
    idsOf(components).flatMap((id) => byId.get(id)?.map(([, iri]) => iri!) ?? []);
  useStaging(
    () => located.value && { ...stagingOf(viewpoint, irisOf), aim: viewpoint.guid },
    [viewpoint.guid, located.value],
  );
  const selected = new Set(idsOf(selection));
  const found = [...selected].filter((id) => byId.has(id)).length;
  return (
    <>
      {Boolean(located.error) && (
        <Failure title="Its elements cannot be found" error={located.error} retry={located.retry} />
      )}
      {located.value && found < selected.size && (
        <Caution>
          It selects {count(selected.size, "element")}, and the models in use have {found || "none"} of them.
        </Caution>
      )}
      {camera && <Muted>The view is from its camera{camera.scale ? ", in perspective" : ""}.</Muted>}
    </>
  );
}
