// The bearer token, kept for as long as the browser's tab is open.

import { kept } from "../store/kept";
import { ask } from "../store/messages";

const token = kept("sessionStorage", "bearer", "");
let question: Promise<boolean> | undefined;

export function authorization(): Record<string, string> {
  return token.peek() ? { Authorization: `Bearer ${token.peek()}` } : {};
}

/** Requests that are refused together share one question. False if it was cancelled. */
export function askForToken(detail: string): Promise<boolean> {
  const field = { label: "Token", isSecret: true };
  question ??= ask({ title: "Access token", detail, actions: ["Use token"], field }).then((reply) => {
    if (reply) token.value = reply.value;
    question = undefined;
    return Boolean(reply);
  });
  return question;
}

/** Sends again for as long as the server wants a token and the user gives one. */
export async function withToken<Answer extends { status: number }>(send: () => Promise<Answer>): Promise<Answer> {
  for (;;) {
    const sent = token.peek();
    const answer = await send();
    if (answer.status !== 401) return answer;
    const reason = sent ? "That token is wrong. Try again." : "This server needs the token that it was started with.";
    if (sent === token.peek() && !(await askForToken(reason))) return answer;
  }
}
