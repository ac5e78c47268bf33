// Requests to the server. Every address is relative, since a proxy may serve the page below a path.

import { announce, toastFailure, toastUntilDismissed } from "./dialogs";
import { h } from "./dom";
import { authorization, withToken } from "./token";

export class Problem extends Error {
  constructor(
    message: string,
    readonly line?: number,
    readonly column?: number,
  ) {
    super(message);
  }
}

const UNREACHABLE = "The server does not answer. Check that it is running, then try again.";

function problem(status: number, body: string): Problem {
  try {
    const { detail, line, column } = JSON.parse(body) as { detail?: string; line?: number; column?: number };
    if (detail) return new Problem(detail, line, column);
  } catch {
    // A proxy's error page is not JSON.
  }
  return new Problem(`The server answered with status ${status}.`);
}

export type Options = Omit<RequestInit, "headers"> & { headers?: Record<string, string> };

export async function request(path: string, options: Options = {}): Promise<Response> {
  const send = () => fetch(path, { ...options, headers: { ...options.headers, ...authorization() } });
  const response = await withToken(send).catch(() => {
    options.signal?.throwIfAborted();
    throw new Problem(UNREACHABLE);
  });
  if (!response.ok) throw problem(response.status, await response.text());
  return response;
}

export async function getJson<Body>(path: string, signal?: AbortSignal): Promise<Body> {
  return (await (await request(path, { signal, headers: { Accept: "application/json" } })).json()) as Body;
}

export function modelPath(name: string): string {
  return `models/${encodeURIComponent(name)}`;
}

/** Unlike `fetch`, XMLHttpRequest reports how much of the body is sent. */
export async function upload(name: string, file: File, onSent: (share: number) => void, signal: AbortSignal) {
  const send = () =>
    new Promise<XMLHttpRequest>((resolve, reject) => {
      signal.throwIfAborted();
      const transfer = new XMLHttpRequest();
      transfer.open("PUT", modelPath(name));
      for (const [header, value] of Object.entries(authorization())) transfer.setRequestHeader(header, value);
      transfer.upload.onprogress = (event) => onSent(event.loaded / event.total);
      transfer.onload = () => resolve(transfer);
      transfer.onerror = transfer.onabort = () =>
        reject(new Problem("The upload broke off. The server may be down, or have refused so large a file."));
      signal.onabort = () => transfer.abort();
      transfer.send(file);
    });
  const { status, responseText } = await withToken(send);
  if (status >= 300) throw problem(status, responseText);
}

/** A plain link could not carry the token. Without `file`, the server names it. */
export async function download(path: string, file?: string, options?: Options): Promise<void> {
  const done = announce("Preparing the download…");
  try {
    const response = await request(path, options);
    const named = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: file ?? decodeURIComponent(named ?? "download") }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    const warnings = response.headers.get("Purlin-Warnings");
    if (warnings) toastUntilDismissed(`Saved, with warnings: ${decodeURIComponent(warnings)}`);
  } catch (error) {
    toastFailure("The download failed", error);
  } finally {
    done();
  }
}

/** Lets only the latest of several tasks finish. */
export class Latest {
  private controller?: AbortController;

  begin(): AbortSignal {
    this.cancel();
    this.controller = new AbortController();
    return this.controller.signal;
  }

  cancel(): void {
    this.controller?.abort();
  }
}
