import type { FactName } from "../model/facts.js";
import type { Undecoded } from "../model/looks.js";
import { extensionOf } from "../model/paths.js";
import { type FactGetters, type FactSource, nameFact, typeOf } from "./file-facts.js";

const DECODED_PICTURES = /^image\/(jpeg|a?png|gif|webp|hei[cf]|avif)/;

/** The reader that decodes a file with these facts, if there is one. */
export function decoderFor(kind: string, mime: string, extension: string): "picture" | "video" | undefined {
  if (kind === "video") return "video";
  // Many RAW formats pass for a TIFF that holds a small preview, and must never be taken for a copy of their JPEG.
  const isDecoded = mime === "image/tiff" ? /^tiff?$/.test(extension) : DECODED_PICTURES.test(mime);
  return isDecoded ? "picture" : undefined;
}

export function unknownFormat(mime: string): Undecoded {
  return { failure: "unknown format", why: mime };
}

function isBroken(source: FactSource): boolean {
  const { kind, mime } = typeOf(source);
  if (kind !== "image" && kind !== "video") return false;
  const decoder = decoderFor(kind, mime, extensionOf(nameFact(source)));
  const look = decoder ? source.reading(decoder) : unknownFormat(mime);
  if (!look || !("failure" in look) || source.isWaiting) return false;
  if (look.failure !== "damaged") source.reportUndecoded?.(look);
  return look.failure === "damaged";
}

export const LOOK_FACTS = { broken: isBroken } satisfies Partial<FactGetters<FactName>>;
