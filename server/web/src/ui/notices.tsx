// The small things that say how matters stand.

import type { ComponentChildren, VNode } from "preact";
import type { Loading } from "../store/remote";
import { reason } from "../text";

export interface Parent {
  children?: ComponentChildren;
}

export function Muted({ children }: Parent): VNode {
  return <span class="muted">{children}</span>;
}

/** A state with nothing else to show: what is the case, and what to do. */
export function Notice({
  title,
  advice,
  kind = "",
  children,
}: Parent & { title: string; advice?: string; kind?: string }): VNode {
  return (
    <div class={`notice ${kind}`} role={kind === "failure" ? "alert" : undefined}>
      <strong>{title}</strong>
      {advice && <p>{advice}</p>}
      {children}
    </div>
  );
}

export function Failure({
  title,
  error,
  retry,
  children,
}: Parent & { title: string; error: unknown; retry?: () => unknown }): VNode {
  return (
    <Notice title={title} advice={reason(error)} kind="failure">
      {children}
      {retry && <button onClick={retry}>Try again</button>}
    </Notice>
  );
}

/** What a reader must know before trusting the answer beside it. */
export function Caution({ children }: Parent): VNode {
  return (
    <p class="caution" role="note">
      {children}
    </p>
  );
}

export function Cautions({ of }: { of: (string | { message: string })[] }): VNode {
  return (
    <div class="cautions">
      {of.map((it) => (
        <Caution>{typeof it === "string" ? it : it.message}</Caution>
      ))}
    </div>
  );
}

export function Dot({ colour }: { colour?: string }): VNode {
  return <i style={{ background: colour ?? "var(--faint)" }} />;
}

export function Badge({ kind, children }: Parent & { kind: string }): VNode {
  return <span class={`badge ${kind}`}>{children ?? kind}</span>;
}

/** What stands in for a value until it is there. */
export function Pending({
  of,
  doing,
  failure,
}: {
  of: Loading<unknown>;
  doing: string;
  failure: string;
}): VNode | null {
  if (of.error) return <Failure title={failure} error={of.error} retry={of.retry} />;
  return of.value === undefined ? <Notice title={doing} advice={of.stage} kind="busy" /> : null;
}

export function NoModels(): VNode {
  return <Notice title="No models yet" advice="Drop IFC files on this page." />;
}
