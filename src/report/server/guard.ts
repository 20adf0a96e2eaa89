import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

export const LOOPBACK = "127.0.0.1";
const LARGEST_BODY = 16 * 1024 * 1024;

/** A request that is not answered. Its message is for the user. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** Every answer has these. No other site may frame it, embed it or learn its address, and no type is guessed. */
export const SAFE_HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "sandbox; default-src 'none'; frame-ancestors 'none'",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

/** Lets through only the requests of a page that knows the secret of this start. */
export class Guard {
  /** Each path starts with it. */
  readonly home = `/${randomBytes(24).toString("base64url")}/`;

  /** Gives the rest of the path, and the query. */
  admit({ headers: { host = "", origin }, socket, url = "" }: IncomingMessage): [path: string, query: URLSearchParams] {
    // A site that points its own name at this machine sends that name.
    const isOwn = [LOOPBACK, "localhost"].some((name) => host === `${name}:${socket.localPort ?? ""}`);
    if (!isOwn) throw new Refusal(403, "This server answers only under its own address.");
    if (origin !== undefined && origin !== `http://${host}`)
      throw new Refusal(403, "This server answers only its own pages.");
    const [start, home] = [Buffer.from(url.slice(0, this.home.length)), Buffer.from(this.home)];
    if (start.length !== home.length || !timingSafeEqual(start, home))
      throw new Refusal(403, "Open the whole address that `refinery review` printed. Each start has its own.");
    const [path = "", query] = url.slice(this.home.length).split("?", 2);
    return [path, new URLSearchParams(query)];
  }
}

/** No form can send JSON, so this is one more reason why no other page can post. */
export async function readJson(request: IncomingMessage): Promise<unknown> {
  if (request.headers["content-type"]?.split(";")[0] !== "application/json") throw new Refusal(415, "Send JSON.");
  if (!(Number(request.headers["content-length"]) <= LARGEST_BODY))
    throw new Refusal(413, "The request is too large, or does not state its length.");
  const chunks: Buffer[] = [];
  for await (const chunk of request) chunks.push(chunk as Buffer);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new Refusal(400, "The request is not JSON.");
  }
}
