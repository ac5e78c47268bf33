// What the 3D view shows, hides and has chosen. The tabs and the view's own controls write it, and the view draws it.

import { batch, effect, signal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import type { Camera, Plane } from "../server/schemas";
import type { Point } from "../viewer/glb";
import { scope, type Source, type Tab, tab } from "./scope";

/** Sets of IRIs, each lit in a colour of its own. */
type Groups = Iterable<string>[];

/** In a palette: the products keep the colours that they have, and only the rest is ghosted. */
export const OWN_COLOURS = "";

/** What one tab shows. */
export interface Staging {
  /** The camera moves to what is shown whenever this changes. */
  aim?: unknown;
  lit?: Groups;
  /** The camera flies to these, and the rest of what is lit is dimmed. */
  focused?: Groups;
  /** An assembly among `lit` does not light its parts. */
  sparesParts?: boolean;
  /** For the groups in turn, in place of the usual ones. */
  palette?: string[];
  /** A colour for each of these IRIs, in place of its own. */
  tints?: Map<string, string>;
  hidden?: string[];
  /** All else is cut away. */
  box?: [Point, Point];
  planes?: Plane[];
  /** Solids, faces and lines to light, as WKT. */
  drawing?: string;
  /** What lies in it can be seen. */
  isDrawingClear?: boolean;
  camera?: Camera;
  /** In place of the models in use. */
  sources?: Source[];
  /** The names of the sources of which only what is lit is drawn. */
  backdrops?: string[];
}

export interface Section {
  axis: number;
  /** From 0 to 1 across the building. */
  share: number;
  isFlipped: boolean;
}

const NONE: ReadonlySet<string> = new Set();

export const staging = signal<Staging>({});
/** In every tab. */
export const hidden = signal(NONE);
export const hiddenStoreys = signal(NONE);
/** Rooms are otherwise drawn only while they are lit. */
export const solidRooms = signal(NONE);
export const section = signal<Section>();
export const showsGhosts = signal(true);
/** The points that were clicked, while a distance is measured. */
export const measured = signal<Point[]>();
/** What is in the inspector, and whether the user came to it by a link. */
export const inspected = signal<{ iri: string; isByLink?: boolean }>();
/** The key of each tab's chosen row. */
export const chosen = signal<Partial<Record<Tab, string>>>({});
/** The address of a picture that is shown in place of the building. */
export const sheet = signal<string>();

/** How often the user has asked to see everything. */
const resets = signal(0);

export function inspect(iri: string, isByLink = false): void {
  inspected.value = { iri, isByLink };
}

export function choose(key: string | undefined): void {
  chosen.value = { ...chosen.value, [tab.value!]: key };
}

/** With `undefined`, it is left to another part of the tab. */
export function useStaging(make: () => Staging | undefined, inputs: unknown[]): void {
  const known = useRef(resets.value);
  useEffect(() => {
    // Letting go of a row must not light the whole list again, when everything was asked for.
    if (known.current === resets.peek()) staging.value = make() ?? staging.peek();
    known.current = resets.peek();
  }, [...inputs, resets.value]);
}

function unhide(): void {
  hidden.value = hiddenStoreys.value = solidRooms.value = NONE;
  measured.value = inspected.value = undefined;
}

/** Colours stay, since they hide nothing. */
export function showEverything(): void {
  batch(() => {
    resets.value++;
    unhide();
    section.value = undefined;
    staging.value = { tints: staging.value.tints };
    choose(undefined);
  });
}

// After an upload, the same IRIs name other products.
effect(() => void (scope.value && unhide()));
effect(() => void (tab.value && (staging.value = {})));
