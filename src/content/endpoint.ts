import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Reader } from "../facts/reader.js";
import { isRecord } from "../model/collections.js";
import type { Endpoint } from "./settings.js";
import { errorCode, UserError } from "../model/errors.js";
import type { Item } from "../model/item-table.js";
import { contentPath } from "../model/item.js";
import { printable } from "../model/paths.js";
import type { Progress } from "../model/progress.js";
import { counted } from "../model/quantities.js";

const MOST_REPLY_BYTES = 8 * 1024 * 1024;
const FIRST_PAUSE_SECONDS = 0.5;
const LONGEST_PAUSE_SECONDS = 30;
const LONGEST_RETRY_AFTER_SECONDS = 120;
/** After this many files in a row, it is not the files that are at fault. */
const MOST_FAILED_FILES = 5;
const NOTHING_LOST = "Nothing was changed, and the answers so far are kept.";

/** The server would not take one file, or made no sense of it. The message fits after a colon. */
export class BadReply extends Error {}
export class Refusal extends BadReply {}

/** The server fails on one file, and answers for others. */
export class Unanswered extends Error {}

/** No try got an answer. That may be the fault of the server, or of what it was sent. */
class NoAnswer extends UserError {
  why = "";
}

export function setAside(reader: Reader, item: Item, { message }: Unanswered): void {
  const path = printable(contentPath(item));
  reader.setAside(item, `The model gave no answer for ${path}: ${message}.`, "The next plan asks again.");
}

export interface Payload {
  type: string;
  body: Buffer;
}

interface Reply {
  status: number;
  retryAfter: string | undefined;
  json: unknown;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A server's own message can quote the text or the key that it was sent, so only its code is shown. */
function describeStatus({ status, json }: Reply): string {
  const { code, type } = isRecord(json) && isRecord(json.error) ? json.error : {};
  const name = [code, type].find((each) => typeof each === "string" && /^[a-z_]{1,48}$/.test(each));
  return `HTTP ${status}${typeof name === "string" ? ` (${name})` : ""}`;
}

function secondsAskedFor(retryAfter = ""): number | undefined {
  const seconds = /^[\d.]+$/.test(retryAfter) ? Number(retryAfter) : (Date.parse(retryAfter) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

/** Posts to one address, and to no other: it follows no redirect and uses no proxy. */
export class EndpointClient {
  readonly #endpoint: Endpoint;
  readonly #setting: string;
  readonly #url: URL;
  readonly #progress: Progress;
  readonly #authorization: Record<string, string> = {};
  #failedFiles = 0;

  /** `route` is added to the configured address, unless that matches `whole`. It throws if the key is missing. */
  constructor(
    setting: "llm" | "speech",
    endpoint: Endpoint,
    route: { path: string; whole: RegExp },
    progress: Progress,
  ) {
    this.#endpoint = endpoint;
    this.#setting = `content.${setting}`;
    this.#progress = progress;
    this.#url = new URL(endpoint.url);
    const base = this.#url.pathname.replace(/\/+$/, "");
    this.#url.pathname = route.whole.test(base) ? base : `${base || "/v1"}/${route.path}`;
    if (endpoint.apiKeyEnv === undefined) return;
    const key = process.env[endpoint.apiKeyEnv]?.trim() ?? "";
    if (!/^[!-~]+$/.test(key)) {
      const message = `The variable that ${this.#setting}.apiKeyEnv names ${key === "" ? "is not set" : "holds no usable key"}.`;
      throw new UserError(message, "Set it to the key. The config holds only the variable's name.");
    }
    this.#authorization = { authorization: `Bearer ${key}` };
  }

  /** Gives the reply's JSON, or `undefined` if it is none. It throws a `Refusal` for this request, or a `UserError`. */
  async post(payload: Payload): Promise<unknown> {
    const { signal } = this.#progress;
    for (let tries = 1; ; tries++) {
      const reply = await this.#send(payload).catch((error: unknown) => this.#describeFailure(error));
      signal?.throwIfAborted();
      if (typeof reply !== "string" && reply.status < 300) return reply.json;
      if (typeof reply !== "string") this.#requirePassing(reply);
      const why = typeof reply === "string" ? reply : describeStatus(reply);
      const asked = typeof reply === "string" ? undefined : secondsAskedFor(reply.retryAfter);
      if (asked !== undefined && asked > LONGEST_RETRY_AFTER_SECONDS)
        throw this.#error(`asks to be left alone for ${Math.ceil(asked)} s: ${why}`, "Try again then.");
      if (tries > this.#endpoint.retries) {
        const error = this.#error(`gave no answer in ${counted(tries, "try", "tries")}: ${why}`, "Check that it runs.");
        const isBusy = typeof reply !== "string" && reply.status === 429;
        throw isBusy ? error : Object.assign(new NoAnswer(error.message, error.nextStep), { why });
      }
      const pause = asked ?? Math.min(LONGEST_PAUSE_SECONDS, FIRST_PAUSE_SECONDS * 2 ** (tries - 1));
      await sleep(pause * 1000, undefined, { signal });
    }
  }

  /**
   * Does one file's requests. If they fail, `trial` is a request without any of the file, which shows whether the server
   * works: then `Unanswered` rises. A `BadReply` rises until so many files have had one that the server must be unfit.
   */
  async forFile<Result>(work: () => Promise<Result>, trial: () => Payload | Promise<Payload>): Promise<Result> {
    try {
      const result = await work();
      this.#failedFiles = 0;
      return result;
    } catch (error) {
      if ((error instanceof NoAnswer || error instanceof Refusal) && (await this.#answers(await trial())))
        throw new Unanswered(error instanceof NoAnswer ? error.why : error.message);
      if (!(error instanceof BadReply) || ++this.#failedFiles < MOST_FAILED_FILES) throw error;
      const what = `failed for ${MOST_FAILED_FILES} files in a row: ${error.message}`;
      throw this.#error(what, `Check the url and model in ${this.#setting}, and the server's log.`);
    }
  }

  async #answers(payload: Payload): Promise<boolean> {
    const reply = await this.#send(payload).catch(() => undefined);
    this.#progress.signal?.throwIfAborted();
    return reply !== undefined && reply.status < 300;
  }

  #error(what: string, nextStep: string): UserError {
    const address = printable(this.#url.origin + this.#url.pathname);
    return new UserError(`The server at ${address} ${what}.`, `${nextStep} ${NOTHING_LOST}`);
  }

  /** Returns only if trying again may help. */
  #requirePassing(reply: Reply): void {
    const { status } = reply;
    const why = describeStatus(reply);
    if (status >= 500 || status === 429 || status === 408) return;
    if (status < 400) throw this.#error(`redirects (${why})`, `Put its final address in ${this.#setting}.url.`);
    if (status === 401 || status === 403)
      throw this.#error(
        `denies access: ${why}`,
        `Check the key in the variable that ${this.#setting}.apiKeyEnv names.`,
      );
    if ([400, 413, 415, 422].includes(status)) throw new Refusal(`the server refused it with ${why}`);
    throw this.#error(`answered ${why}`, `Check the url and model in ${this.#setting}.`);
  }

  #describeFailure(error: unknown): string {
    if (error instanceof BadReply) throw error;
    const code = errorCode(error) ?? "an unknown error";
    return code === "ABORT_ERR" ? `nothing came within ${this.#endpoint.timeout} s` : `the connection failed (${code})`;
  }

  // Not `fetch`, which gives up after five minutes whatever it is told. A model on a processor can take longer.
  async #send({ type, body }: Payload): Promise<Reply> {
    const { request } = await (this.#url.protocol === "https:" ? import("node:https") : import("node:http"));
    const timeout = AbortSignal.timeout(Math.ceil(this.#endpoint.timeout * 1000));
    const signal = this.#progress.signal ? AbortSignal.any([timeout, this.#progress.signal]) : timeout;
    const headers = { "content-type": type, "content-length": body.length, accept: "application/json" };
    const sending = request(this.#url, { method: "POST", headers: { ...headers, ...this.#authorization }, signal });
    try {
      sending.on("error", () => undefined).end(body);
      const [response] = (await once(sending, "response")) as [IncomingMessage];
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of response as AsyncIterable<Buffer>) {
        if ((size += chunk.length) > MOST_REPLY_BYTES) throw new BadReply("the server's reply is far too long");
        chunks.push(chunk);
      }
      const json = parseJson(Buffer.concat(chunks).toString());
      return { status: response.statusCode ?? 500, retryAfter: response.headers["retry-after"], json };
    } catch (error) {
      throw timeout.aborted ? Object.assign(new Error("timeout"), { code: "ABORT_ERR" }) : error;
    }
  }
}
