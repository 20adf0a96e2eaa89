import type { Reply } from "./data.js";
import { HOME } from "./mode.js";

/** The server has refused, or is gone. */
export class Refused extends Error {
  readonly nextStep: string;

  constructor({ message, nextStep = "" }: Reply) {
    super(message);
    this.nextStep = nextStep;
  }
}

export const ENDED: Reply = {
  message: "The review has ended.",
  nextStep: "The choices that you made are saved. Run “refinery review” to go on.",
};

async function request<Answer>(address: string, options?: RequestInit): Promise<Answer> {
  const response = await fetch(address, options).catch(() => {
    throw new Refused(ENDED);
  });
  const answer: unknown = await response.json();
  if (!response.ok) throw new Refused(answer as Reply);
  return answer as Answer;
}

/** `name` counts from the page's own address, so that the page of a run gets that run's files. */
export const get = <Answer>(name: string): Promise<Answer> => request(name);

export function post<Answer = Reply>(name: string, body: object = {}): Promise<Answer> {
  const headers = { "Content-Type": "application/json" };
  return request(`${HOME ?? ""}${name}`, { method: "POST", headers, body: JSON.stringify(body) });
}

export function inWords(error: unknown): string {
  return error instanceof Refused ? `${error.message} ${error.nextStep}` : error instanceof Error ? error.message : "";
}
