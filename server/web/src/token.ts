// The bearer token, kept for as long as the browser's tab is open.

import { ask } from "./dialogs";
import { find } from "./dom";
import { recall, remember } from "./storage";

let token = recall("sessionStorage", "token");
let question: Promise<boolean> | undefined;

export function authorization(): Record<string, string> {
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** Requests that are refused together share one question. False if it was cancelled. */
export function askForToken(reason: string): Promise<boolean> {
  const input = find<HTMLInputElement>("#token");
  if (!question) find("#token-reason").textContent = reason;
  question ??= ask(find("#token-dialog")).then((isGiven) => {
    if (isGiven) remember("sessionStorage", "token", (token = input.value.trim()));
    input.value = "";
    question = undefined;
    return isGiven;
  });
  return question;
}

/** Sends again for as long as the server wants a token and the user gives one. */
export async function withToken<Answer extends { status: number }>(send: () => Promise<Answer>): Promise<Answer> {
  for (;;) {
    const sent = token;
    const answer = await send();
    if (answer.status !== 401) return answer;
    const reason = sent ? "That token is wrong. Try again." : "This server needs the token that it was started with.";
    if (sent === token && !(await askForToken(reason))) return answer;
  }
}
