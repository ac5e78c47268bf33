// Something that the server works out on request. An answer is only ever shown for the key that it was asked with.

import { signal } from "@preact/signals";
import { useEffect, useMemo } from "preact/hooks";

/** It has a value, an error, or neither yet. */
export interface Loading<Value> {
  value?: Value;
  error?: unknown;
  stage?: string;
  retry?: () => void;
}

type Load<Key, Value> = (key: Key, signal: AbortSignal, onStage: (stage: string) => void) => Promise<Value>;

export class Remote<Key, Value> {
  private readonly outcome = signal<Loading<Value> & { id?: string }>({});
  private id?: string;
  private controller?: AbortController;

  constructor(private readonly load: Load<Key, Value>) {}

  /** Call it while rendering. It begins to load when the key is new, and without a key it loads nothing. */
  of(key: Key | undefined): Loading<Value> {
    const [id, outcome] = [JSON.stringify(key), this.outcome.value];
    if (key === undefined) return {};
    if (id !== this.id) this.begin(key, id);
    return outcome.id === id ? outcome : {};
  }

  cancel(): void {
    this.controller?.abort();
  }

  private begin(key: Key, id: string): void {
    this.cancel();
    this.id = id;
    const { signal } = (this.controller = new AbortController());
    const tell = (loading: Loading<Value>) => void (signal.aborted || (this.outcome.value = { ...loading, id }));
    const retry = () => (tell({}), this.begin(key, id));
    // Later, so that rendering neither writes signals nor depends on those that loading reads.
    Promise.resolve()
      .then(() => this.load(key, signal, (stage) => tell({ stage })))
      .then(
        // Drawing a large answer and reading it are then two shorter tasks.
        (value) => setTimeout(() => tell({ value })),
        (error: unknown) => tell({ error, retry }),
      );
  }
}

/** One that lasts as long as its component. `load` may depend on nothing but the key. */
export function useRemote<Key, Value>(key: Key | undefined, load: Load<Key, Value>): Loading<Value> {
  const remote = useMemo(() => new Remote(load), []);
  useEffect(() => () => remote.cancel(), []);
  return remote.of(key);
}
