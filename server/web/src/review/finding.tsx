// One finding in the view, with the legend that says what is lit.

import type { VNode } from "preact";
import type { Finding } from "../server/schemas";
import { select } from "../server/sparql";
import { named, owner } from "../store/holdings";
import { locate } from "../store/names";
import { useRemote } from "../store/remote";
import { scope, type Source } from "../store/scope";
import { inspect, useStaging } from "../store/stage";
import { joined } from "../text";
import { Caution, Dot, Muted, type Parent } from "../ui/notices";
import type { Point } from "../viewer/glb";
import { DRAWN_COLOUR, LIT_COLOURS } from "../viewer/materials";
import { describe, isPresent, type Role } from "./report";

/** How much is left around a clash, and the most that is shown of a long one, in metres. */
const MARGIN = 0.9;
const FURTHEST = 2;

function rolesOf(finding: Finding): [Role, string][] {
  const { intruder } = finding;
  const roles: [Role, string][] = intruder
    ? [
        [intruder, "This"],
        [intruder === "other" ? "element" : "other", "Meets"],
      ]
    : [
        ["element", "Element"],
        ["container", "Assigned to"],
        ["other", "With"],
        ["proposal", "Proposed"],
      ];
  return roles.filter(([role]) => finding[role]);
}

function boxAround({ box, point, shown }: Finding): [Point, Point] | undefined {
  // A route or an open edge must be seen whole.
  if (!box || !point || shown) return undefined;
  const low = point.map((middle, axis) => Math.max(box[0]![axis]! - MARGIN, middle - FURTHEST));
  const high = point.map((middle, axis) => Math.min(box[1]![axis]! + MARGIN, middle + FURTHEST));
  return [low as Point, high as Point];
}

async function sharedSolid([element, other]: string[], signal: AbortSignal): Promise<string> {
  const query = `SELECT (spatial:intersection(<${element}>, <${other}>) AS ?shared) {}`;
  const solid = (await select({ query, profile: "ifcowl" }, signal))[0]?.[0]?.value ?? "";
  return solid.includes("((") ? solid : "";
}

export function LegendLine({
  colour,
  label,
  iri,
  note,
  children,
}: Parent & { colour?: string; label: string; iri?: string | null; note?: string }): VNode {
  return (
    <span>
      <Dot colour={colour} />
      <Muted>{label}: </Muted>
      {iri ? (
        <button class="link" onClick={() => inspect(iri)}>
          {children}
        </button>
      ) : (
        children
      )}
      <Muted> {note}</Muted>
    </span>
  );
}

export function FindingInView({ finding, sources }: { finding: Finding; sources: Source[] }): VNode {
  const [roles, isThere] = [rolesOf(finding), isPresent(finding)];
  // The IRIs of a finding that has gone are those of an earlier revision, and would name other products now.
  const ids = roles.flatMap(([role]) => finding[`${role}GlobalId`] ?? []);
  const located = useRemote(isThere ? undefined : [ids, scope.value], locate);
  const iris = roles.map(([role]) => {
    if (isThere) return finding[role]!;
    const alike = located.value?.filter(([id]) => id === finding[`${role}GlobalId`]) ?? [];
    const model = named(finding[`${role}Model`] ?? "");
    return (alike.find(([, iri]) => owner(iri!) === model) ?? (alike.length === 1 ? alike[0] : undefined))?.[1];
  });
  const hasSolid = isThere && typeof finding.depth === "number" && iris.every((iri) => iri && owner(iri));
  const shared = useRemote(
    hasSolid ? [finding.element!, finding.other!, ...sources.map((it) => it.version)] : undefined,
    sharedSolid,
  );
  const drawing = (isThere && finding.shown) || shared.value;
  useStaging(
    () => ({
      aim: finding.id + iris.join(),
      focused: iris.map((iri) => (iri ? [iri] : [])),
      palette: LIT_COLOURS,
      box: boxAround(finding),
      drawing,
      isDrawingClear: finding.shown?.includes("POLYHEDRALSURFACE"),
      sources: isThere ? sources : undefined,
    }),
    [finding.id, iris.join(), drawing, sources],
  );
  return (
    <div class="legend">
      {roles.map(([role, label], index) => (
        <LegendLine
          colour={iris[index] && LIT_COLOURS[index]}
          label={label}
          iri={iris[index]}
          note={joined([finding[`${role}Model`], !iris[index] && located.value && "no longer there"], ", ")}
        >
          {describe(finding, role)}
        </LegendLine>
      ))}
      {drawing && (
        <LegendLine colour={DRAWN_COLOUR} label={finding.shown ? "Drawn" : "Shared"}>
          {finding.shown ? "what was measured" : "what lies in both"}
        </LegendLine>
      )}
      {Boolean(shared.error) && <Caution>What the two share cannot be shown.</Caution>}
      {finding.shapeReason && <Caution>{finding.shapeReason}</Caution>}
    </div>
  );
}
