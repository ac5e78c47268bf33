// Findings in their groups, the worst first.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Finding, Report } from "../server/schemas";
import type { Source } from "../store/scope";
import { count, groupBy, joined, millimetres } from "../text";
import { Cards, Paged } from "../ui/lists";
import { Badge, Muted } from "../ui/notices";
import { Decide } from "./decide";
import { FindingInView } from "./finding";
import { isOpen, placeOf } from "./report";

export interface Group {
  id: string;
  /** The worst first. */
  members: Finding[];
}

/** Each has only those of its findings that are given, so that a decision never takes in what a filter hides. */
export function groupsOf({ groups }: Report, findings: Finding[]): Group[] {
  const byId = new Map(findings.map((finding) => [finding.id, finding]));
  const all = groups.map(({ id, findings }) => ({ id, members: findings.flatMap((member) => byId.get(member) ?? []) }));
  return all.filter(({ members }) => members.length > 0);
}

/** The crossing of what passes through, since the move that would free it says little. Else the depth. */
function sizeOf({ crossing, depth }: Finding): string | false {
  if (crossing) return `${millimetres(crossing.width)} × ${millimetres(crossing.height)} mm`;
  return typeof depth === "number" && `${millimetres(depth)} mm`;
}

function worstOf({ members }: Group): Finding {
  return members.find(isOpen) ?? members[0]!;
}

export function Statuses({ of }: { of: Finding[] }): VNode {
  const statuses = [...groupBy(of, ({ status }) => status)].flatMap(([status, own]) =>
    status ? [[status, own.length] as const] : [],
  );
  return (
    <>
      {statuses.map(([status, number]) => (
        <Badge kind={status}>{number < of.length ? `${number} ${status}` : status}</Badge>
      ))}
    </>
  );
}

function Facts({ group }: { group: Group }): VNode {
  const [worst, { members }] = [worstOf(group), group];
  return (
    <>
      {isOpen(worst) && <Badge kind={worst.severity} />}
      <Statuses of={members} />
      {members.some(({ approximate }) => approximate) && <Badge kind="approximate" />}
      <Muted>
        {joined([worst.check, sizeOf(worst), placeOf(worst), members.length > 1 && count(members.length, "finding")])}
      </Muted>
    </>
  );
}

function Details({ group, sources }: { group: Group; sources: Source[] }): VNode {
  const [visited, setVisited] = useState(worstOf(group).id);
  const { members } = group;
  return (
    <>
      <FindingInView finding={members.find(({ id }) => id === visited) ?? members[0]!} sources={sources} />
      {members.length > 1 && (
        <Paged items={members} size={8}>
          {(it) => (
            <>
              <button class="link" aria-current={it.id === visited} onClick={() => setVisited(it.id)}>
                {it.message}
              </button>{" "}
              <Statuses of={[it]} />
            </>
          )}
        </Paged>
      )}
      <Decide name={group.id} findings={members} />
    </>
  );
}

export function Groups({ groups, sources }: { groups: Group[]; sources: Source[] }): VNode {
  return (
    <Cards
      items={groups}
      keyOf={({ id }) => id}
      facts={(group) => <Facts group={group} />}
      title={(group) => worstOf(group).message}
    >
      {(group) => <Details group={group} sources={sources} />}
    </Cards>
  );
}
