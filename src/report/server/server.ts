import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Settings } from "../../config/settings.js";
import type { Session } from "../../engine/session.js";
import { CHOICE_KINDS } from "../../model/choices.js";
import { describeError, errorCode, UserError } from "../../model/errors.js";
import { printable } from "../../model/paths.js";
import { hasShape, isCount, isText, listOf, oneOf, optional } from "../../model/shape.js";
import type { SavedPlan } from "../../store/plan-file.js";
import { PAGE_FILES } from "../html/page.js";
import type { Outcome, Reply } from "../page/data.js";
import { FileServer, FORMS } from "./files.js";
import { Guard, LOOPBACK, readJson, Refusal, SAFE_HEADERS } from "./guard.js";
import { ServedReview } from "./served-review.js";

const PAGE_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; media-src 'self'; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const isIds = (value: unknown): value is number[] => listOf(isCount)(value) && value.length > 0;

type Action = (review: ServedReview, body: unknown) => unknown;

function taking<Body>(
  fits: (body: unknown) => body is Body,
  act: (review: ServedReview, body: Body) => unknown,
): Action {
  return (review, body) => {
    if (!fits(body)) throw new Refusal(400, "The request lacks something, or has it in the wrong form.");
    return act(review, body);
  };
}

/** All that changes something is a POST. */
const ACTIONS = new Map<string, Action>([
  [
    "choose",
    taking(
      hasShape({ ids: isIds, choice: oneOf(...CHOICE_KINDS, "forget"), value: optional(isText) }),
      (review, { ids, choice, value }) =>
        review.choose(ids, { choice, value: ["to", "taken", "album"].includes(choice) ? value : undefined }),
    ),
  ],
  ["take-back", (review) => review.takeBack()],
  ["apply", taking(hasShape({ plan: isCount }), (review, { plan }) => review.apply(plan))],
  ["undo", taking(hasShape({ run: isCount }), (review, { run }) => review.undo(run))],
  ["restore", taking(hasShape({ ids: isIds }), (review, { ids }) => review.restore(ids))],
  ["plan", (review) => review.planAgain()],
  ["stop", (review) => review.stop()],
]);

interface Text {
  type: string;
  text: string;
}

const asJson = (value: unknown): Text => ({ type: "application/json", text: JSON.stringify(value ?? {}) });

function sendText(response: ServerResponse, { type, text }: Text, status = 200): void {
  if (type === "text/html") response.setHeader("Content-Security-Policy", PAGE_POLICY);
  response.writeHead(status, { "Content-Type": `${type}; charset=utf-8` }).end(text);
}

function sendError(response: ServerResponse, error: unknown): void {
  const isUsers = error instanceof UserError;
  const reply: Reply = isUsers
    ? { message: error.message, nextStep: error.nextStep }
    : { message: printable(describeError(error)) };
  // A player drops its request once it has enough.
  if (response.headersSent) response.destroy();
  else sendText(response, asJson(reply), error instanceof Refusal ? error.status : isUsers ? 422 : 500);
}

/** The pages, and their data. */
async function textAt(path: string, query: URLSearchParams, review: ServedReview): Promise<Text> {
  if (path === "status") return asJson(await review.status());
  if (path === "runs") return asJson(await review.runs());
  if (path === "trash") return asJson(await review.trash());
  // The page of a run lies in a folder of its own, with the same names in it.
  const [, number, name = path] = /^runs\/(\d{1,9})\/(.*)$/.exec(path) ?? [];
  const run = number === undefined ? undefined : Number(number);
  if (name === "") return { type: "text/html", text: await review.page(run) };
  if (name === "update") return asJson(await review.update(Number(query.get("since")) || 0, run));
  const [, file] = Object.entries(PAGE_FILES).find(([own]) => own === name) ?? [];
  if (!file) throw new Refusal(404, "There is no such page.");
  return { type: file.type, text: file.read() };
}

export interface ServerOptions {
  /** 0 takes any that is free. */
  port: number;
  loadSettings: () => Promise<Settings>;
  saved?: SavedPlan | undefined;
  onEnded: (outcome: Outcome) => void;
}

/** Serves a review to this machine alone. It must be closed. */
export class ReviewServer {
  readonly #guard = new Guard();
  readonly #server: Server;
  readonly #review: ServedReview;
  #files: FileServer | undefined;

  private constructor({ loadSettings, onEnded }: ServerOptions, session: Session) {
    this.#review = new ServedReview(this.#guard.home, loadSettings, session, onEnded);
    this.#server = createServer((request, response) => {
      for (const [name, value] of Object.entries(SAFE_HEADERS)) response.setHeader(name, value);
      this.#answer(request, response).catch((error: unknown) => sendError(response, error));
    });
  }

  /** Takes the port, and then makes the plan. */
  static async start(options: ServerOptions, session: Session): Promise<ReviewServer> {
    const server = new ReviewServer(options, session);
    try {
      await server.#listen(options.port);
      await server.#review.scan(options.saved);
      return server;
    } catch (error) {
      await server.close();
      throw error;
    }
  }

  /** It holds the secret. */
  get address(): string {
    return `http://${LOOPBACK}:${(this.#server.address() as AddressInfo).port}${this.#guard.home}`;
  }

  async close(): Promise<void> {
    this.#server.close();
    this.#server.closeAllConnections();
    await Promise.all([this.#review.close(), this.#files?.close()]);
  }

  async #listen(port: number): Promise<void> {
    try {
      await once(this.#server.listen(port, LOOPBACK), "listening");
    } catch (cause) {
      const why = errorCode(cause) === "EADDRINUSE" ? "another program has it" : describeError(cause);
      throw new UserError(`Cannot listen on port ${port}: ${why}.`, "Give --port another number, or leave it out.", {
        cause,
      });
    }
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [path, query] = this.#guard.admit(request);
    const review = this.#review;
    const action = ACTIONS.get(path);
    if (request.method !== (action ? "POST" : "GET")) throw new Refusal(405, "This address takes another method.");
    const [, id, wanted] = /^files\/(\d{1,15})\/(\w+)$/.exec(path) ?? [];
    const form = FORMS.find((each) => each === wanted);
    if (action) sendText(response, asJson(await action(review, await readJson(request))));
    else if (form) await (this.#files ??= new FileServer(review)).serve(Number(id), form, request, response);
    else sendText(response, await textAt(path, query, review));
  }
}
