import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { Contents, inMemory, type OpenContent } from "../../engine/review/contents.js";
import type { Content, ReviewedFile } from "../../engine/review/reviewed.js";
import { sum } from "../../model/collections.js";
import { describeError } from "../../model/errors.js";
import { nameOf, printable } from "../../model/paths.js";
import { urlPath } from "../html/parts.js";
import { damageInWords } from "../words.js";
import { Refusal } from "./guard.js";
import type { ServedReview } from "./served-review.js";

export const FORMS = ["thumbnail", "picture", "clip", "original"] as const;
type Form = (typeof FORMS)[number];

/** Only these types are ever stated. None can hold a script, as an SVG can. All else is a download. */
const SHOWN_AS_IS = /^image\/(jpeg|png|gif|webp|avif)$/;
const PLAYED = /^(video|audio)\/[\w.-]+$/;
const CHUNK_BYTES = 512 * 1024;
const MOST_KEPT_BYTES = 128 * 1024 * 1024;

/** The part that a video player asks for, from `start` up to `end`. */
function rangeOf(header: string | undefined, size: number): { start: number; end: number } | undefined {
  const [, first, last = ""] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if (first === undefined || first + last === "") return undefined;
  const start = first === "" ? Math.max(0, size - Number(last)) : Number(first);
  const end = first === "" || last === "" ? size : Math.min(size, Number(last) + 1);
  if (start >= end) throw new Refusal(416, "The file has no such part.");
  return { start, end };
}

async function send(
  content: OpenContent,
  headers: OutgoingHttpHeaders,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  function* chunks(start: number, end: number): Generator<Buffer> {
    for (let at = start; at < end; at += CHUNK_BYTES) yield content.read(at, Math.min(CHUNK_BYTES, end - at));
  }
  try {
    const range = rangeOf(request.headers.range, content.size);
    const { start, end } = range ?? { start: 0, end: content.size };
    const part = range && { "Content-Range": `bytes ${start}-${end - 1}/${content.size}` };
    response.writeHead(range ? 206 : 200, {
      ...headers,
      ...part,
      "Accept-Ranges": "bytes",
      "Content-Length": end - start,
    });
    await pipeline(Readable.from(chunks(start, end), { objectMode: false }), response);
  } finally {
    content.close();
  }
}

/** Answers for the files of a review: as they are, or in a form that a browser can show. It must be closed. */
export class FileServer {
  readonly #review: ServedReview;
  readonly #contents: Contents;
  /** What was made, the last used last. A player asks for one clip several times. */
  readonly #made = new Map<string, { bytes: Promise<Uint8Array>; size: number }>();

  constructor(review: ServedReview) {
    this.#review = review;
    this.#contents = new Contents(review.session);
  }

  async serve(id: number, form: Form, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const file = this.#review.fileWith(id);
    const content = file?.about.content;
    if (!file || !content) throw new Refusal(404, "This review has no such file.");
    const found = await this.#open(id, file, content, form).catch((error: unknown) => {
      // Many files have no thumbnail, and that is no fault.
      if (form === "thumbnail") return undefined;
      throw new Refusal(422, printable(`It cannot be shown: ${describeError(error).replace(/\.$/, "")}.`));
    });
    const kept = form === "thumbnail" && { "Cache-Control": "private, max-age=86400, immutable" };
    if (found) await send(found[0], { ...found[1], ...kept }, request, response);
    else response.writeHead(204).end();
  }

  close(): Promise<void> {
    return this.#contents.close();
  }

  async #open(
    id: number,
    file: ReviewedFile,
    content: Content,
    form: Form,
  ): Promise<[OpenContent, OutgoingHttpHeaders]> {
    const {
      kind,
      facts: { mime = "" },
    } = file.about;
    const name = nameOf(file.path ?? content.path);
    if (form === "original" || (form === "picture" && SHOWN_AS_IS.test(mime))) {
      const isShown = SHOWN_AS_IS.test(mime) || PLAYED.test(mime);
      const headers = {
        "Content-Type": isShown ? mime : "application/octet-stream",
        "Content-Disposition": `${isShown ? "inline" : "attachment"}; filename*=UTF-8''${urlPath(name)}`,
      };
      return [await this.#contents.open(content), headers];
    }
    const make = async (): Promise<Uint8Array> => {
      if (kind !== "video" && (kind !== "image" || form === "clip")) throw new Error("it has no picture");
      if (form === "clip") return this.#contents.clip(content);
      const wanted = { ...content, name, isVideo: kind === "video" };
      const preview = await this.#contents.preview(wanted, form === "picture" ? "full" : "small");
      if (!("damage" in preview)) return preview;
      this.#review.noteDamage(id, preview.damage);
      throw new Error(damageInWords(preview.damage));
    };
    const bytes = await this.#keep(`${form} ${JSON.stringify(content)}`, make);
    return [inMemory(bytes), { "Content-Type": form === "clip" ? "video/webm" : "image/jpeg" }];
  }

  async #keep(key: string, make: () => Promise<Uint8Array>): Promise<Uint8Array> {
    const entry = this.#made.get(key) ?? { bytes: make(), size: 0 };
    this.#made.delete(key);
    this.#made.set(key, entry);
    const bytes = await entry.bytes.catch((error: unknown) => {
      this.#made.delete(key);
      throw error;
    });
    entry.size = bytes.length;
    let surplus = sum(this.#made.values(), ({ size }) => size) - MOST_KEPT_BYTES;
    for (const [oldest, { size }] of this.#made) {
      if (surplus <= 0) break;
      this.#made.delete(oldest);
      surplus -= size;
    }
    return bytes;
  }
}
