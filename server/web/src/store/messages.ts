// Questions and passing messages.

import { signal } from "@preact/signals";
import { reason } from "../text";

export interface Dialog {
  title: string;
  detail?: string;
  /** The first one is suggested. */
  actions: string[];
  /** With options it is a choice, and otherwise a text. */
  field?: { label: string; value?: string; options?: [string, string][]; isSecret?: boolean };
}

export interface Reply {
  action: string;
  value: string;
}

export interface Toast {
  text: string;
  isFailure?: boolean;
  /** From 0 to 1. */
  progress?: number;
  action?: [label: string, act: () => void];
}

let lastId = 0;
/** The first is shown, and the others wait. */
export const dialogs = signal<(Dialog & { id: number; close: (reply?: Reply) => void })[]>([]);
export const toasts = signal<(Toast & { id: number })[]>([]);

/** `undefined` if it was cancelled. */
export function ask(dialog: Dialog): Promise<Reply | undefined> {
  return new Promise((resolve) => {
    const id = ++lastId;
    const close = (reply?: Reply) => {
      dialogs.value = dialogs.value.filter((other) => other.id !== id);
      resolve(reply);
    };
    dialogs.value = [...dialogs.value, { ...dialog, id, close }];
  });
}

/** Shows a message. The returned function replaces it or, with nothing, takes it away. */
export function announce(first: Toast): (next?: Toast) => void {
  const id = ++lastId;
  toasts.value = [...toasts.value, { ...first, id }];
  return (next) => (toasts.value = toasts.value.flatMap((it) => (it.id !== id ? it : next ? { ...next, id } : [])));
}

export function toast(text: string, action?: Toast["action"]): void {
  const end = announce({ text, action: action && [action[0], () => (end(), action[1]())] });
  setTimeout(() => end(), action ? 20_000 : 5000);
}

export function toastUntilDismissed(text: string, isFailure = true): void {
  const end = announce({ text, isFailure, action: ["Dismiss", () => end()] });
}

/** Tells the user if it fails. Gives whether it succeeded. */
export async function attempt(failure: string, work: () => Promise<unknown>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    toastUntilDismissed(`${failure}: ${reason(error)}`);
    return false;
  }
}
