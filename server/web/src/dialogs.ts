// Questions and passing messages.

import { button, fill, find, h, reason } from "./dom";

/** Whether the dialog was closed by its `yes` button. */
export function ask(dialog: HTMLDialogElement): Promise<boolean> {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

/** The action that the user takes, or "" for none. The first one is suggested. */
export async function choose(title: string, detail: string, ...actions: string[]): Promise<string> {
  const dialog = find<HTMLDialogElement>("#confirm-dialog");
  find("#confirm-title").textContent = title;
  find("#confirm-detail").textContent = detail;
  const buttons = actions.map((value, index) => h("button", { value, className: index ? "" : "primary" }, value));
  fill(find("#confirm-dialog .buttons"), ...buttons, h("button", { autofocus: true }, "Cancel"));
  await ask(dialog);
  return dialog.returnValue;
}

/** Shows a message until the returned function is called. */
export function announce(message: string): () => void {
  const toast = h("div", { className: "toast" }, message);
  find("#toasts").append(toast);
  return () => toast.remove();
}

export function toast(message: string): void {
  setTimeout(announce(message), 3000);
}

export function toastUntilDismissed(message: string): void {
  const toast = h("div", { className: "toast failure", role: "alert" }, message);
  toast.append(button("Dismiss", () => toast.remove()));
  find("#toasts").append(toast);
}

export function toastFailure(title: string, error: unknown): void {
  toastUntilDismissed(`${title}: ${reason(error)}`);
}
