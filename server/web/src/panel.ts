// What the tabs have in common that load something costly, and only once someone looks.

import { Latest } from "./api";
import type { Catalogue } from "./catalogue";
import { button, failure, fill } from "./dom";
import type { Spotlight } from "./viewer/view";

export abstract class Panel {
  private readonly latest = new Latest();
  private isOpen = false;
  private isCurrent = false;

  /** `body` is where a failure is shown. */
  constructor(
    protected readonly catalogue: Catalogue,
    protected readonly spotlight: Spotlight,
    protected readonly body: HTMLElement,
    private readonly failureTitle: string,
  ) {
    catalogue.onUse.push(() => this.reload());
  }

  setOpen(isOpen: boolean): void {
    this.isOpen = isOpen;
    if (isOpen && !this.isCurrent) this.reload();
  }

  /** At once if the tab is open, and else when it is. */
  protected reload(): void {
    const signal = this.latest.begin();
    this.isCurrent = this.isOpen && this.catalogue.isListed;
    if (!this.isCurrent) return void this.spotlight.stage({});
    this.load(signal).catch((error) => {
      if (!signal.aborted)
        fill(
          this.body,
          failure(
            this.failureTitle,
            error,
            button("Try again", () => this.reload()),
          ),
        );
    });
  }

  protected abstract load(signal: AbortSignal): Promise<void>;
}
