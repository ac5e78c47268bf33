// Requests to the server. Every address is relative, since a proxy may serve the page below a path.

import { announce, attempt, toastUntilDismissed } from "../store/messages";
import { authorization, withToken } from "./token";

export class Problem extends Error {
  constructor(
    message: string,
    readonly status?: number,
    readonly line?: number,
    readonly column?: number,
  ) {
    super(message);
  }
}

export const UNREACHABLE = "The server does not answer. Check that it is running, then try again.";

function problem(status: number, body: string): Problem {
  try {
    const { detail, line, column } = JSON.parse(body) as { detail?: string; line?: number; column?: number };
    if (detail) return new Problem(detail, status, line, column);
  } catch {
    // A proxy's error page is not JSON.
  }
  return new Problem(`The server answered with status ${status}.`, status);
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

export async function sendJson<Body>(method: string, path: string, body: unknown, headers = {}): Promise<Body> {
  const options = { method, body: JSON.stringify(body), headers: { "Content-Type": "application/json", ...headers } };
  const response = await request(path, options);
  if (warningsOf(response)) toastUntilDismissed(`Warning: ${warningsOf(response)}`);
  return (await response.json()) as Body;
}

export function warningsOf(response: Response): string {
  return decodeURIComponent(response.headers.get("Purlin-Warnings") ?? "");
}

/** Has the server make a report as a job, and waits for it. `onStage` hears how far it has come. */
export async function runJob<Body>(path: string, options: Options, onStage: (stage: string) => void): Promise<Body> {
  const { signal, ...start } = options;
  // This request is not aborted, or the job's id would be lost and the job would run on.
  const { id } = (await (await request(`${path}&job=true`, start)).json()) as { id: string };
  try {
    for (let pause = 25; ; pause = Math.min(2 * pause, 500)) {
      await new Promise((resolve) => setTimeout(resolve, pause));
      const response = await request(`jobs/${id}/result`, { signal });
      if (response.status !== 202) return (await response.json()) as Body;
      onStage(((await response.json()) as { stage: string | null }).stage ?? "waiting for other reports");
    }
  } finally {
    // A job that is left behind ends by itself.
    request(`jobs/${id}`, { method: "DELETE", keepalive: true }).catch(() => undefined);
  }
}

export function modelPath(name: string): string {
  return `models/${encodeURIComponent(name)}`;
}

export function projectPath(name: string): string {
  return `projects/${encodeURIComponent(name)}`;
}

/** Unlike `fetch`, XMLHttpRequest reports how much of the body is sent. */
export async function upload(
  path: string,
  file: File,
  headers: Record<string, string>,
  onSent: (share: number) => void,
  signal: AbortSignal,
) {
  const send = () =>
    new Promise<XMLHttpRequest>((resolve, reject) => {
      signal.throwIfAborted();
      const transfer = new XMLHttpRequest();
      transfer.open("PUT", path);
      for (const [header, value] of Object.entries({ ...headers, ...authorization() }))
        transfer.setRequestHeader(header, value);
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

export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A plain link could not carry the token. Without `file`, the server names it.
 * With `areWarningsShown`, the page has the answer's warnings already.
 */
export async function download(
  path: string,
  file?: string,
  options?: Options,
  areWarningsShown = false,
): Promise<void> {
  const end = announce({ text: "Preparing the download…" });
  await attempt("The download failed", async () => {
    const response = await request(path, options);
    const named = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition") ?? "")?.[1];
    saveFile(file ?? decodeURIComponent(named ?? "download"), await response.blob());
    const warnings = warningsOf(response);
    if (warnings && !areWarningsShown) toastUntilDismissed(`Saved, with warnings: ${warnings}`);
  });
  end();
}
