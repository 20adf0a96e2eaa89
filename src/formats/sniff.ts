import type { ByteSource } from "../model/bytes.js";
import { byteOrderMark } from "../model/text.js";
import { PLAIN_TEXT, SCRIPT } from "./file-types.js";

const HEAD_BYTES = 4100;
/** A zip's first entries tell an office document from an archive. */
const ZIP_HEAD_BYTES = 64 * 1024;

/** Signatures of two or three bytes, which other binary data has by chance. */
const WEAK =
  /^(image\/(x-icon|jxr)|application\/(x-compress|x-arj|x-lzh-compressed|x-apple-diskimage|pgp-encrypted|x-cpio)|audio\/(vnd\.dolby\.dd-raw|x-musepack)|font\/|application\/x-shockwave)/;

/** The containers of video that may hold sound alone, and what they are then. */
const AS_SOUND: Record<string, string> = {
  "video/mp4": "audio/mp4",
  "video/x-m4v": "audio/mp4",
  "video/quicktime": "audio/mp4",
  "video/3gpp": "audio/3gpp",
  "video/3gpp2": "audio/3gpp2",
  "video/matroska": "audio/matroska",
  "video/webm": "audio/webm",
};

function isText(head: Buffer): boolean {
  const isUtf16 = byteOrderMark(head)?.encoding.startsWith("utf-16") === true;
  return isUtf16 || head.every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d) || byte === 0x1b);
}

function sniffText(head: Buffer): string {
  const start = head.toString("utf8", 0, 1024).trimStart();
  if (start.startsWith("%PDF-")) return "application/pdf";
  if (start.startsWith("{\\rtf")) return "application/rtf";
  if (start.startsWith("#!")) return SCRIPT;
  if (/^<(!doctype html|html)/i.test(start)) return "text/html";
  if (/^(<\?xml[^>]*>\s*)?(<!DOCTYPE svg[^>]*>\s*)?<svg/.test(start)) return "image/svg+xml";
  return start.startsWith("<?xml") ? "application/xml" : PLAIN_TEXT;
}

/** Whether a short signature is borne out by the bytes after it. */
function isConfirmed(mime: string, head: Buffer): boolean {
  if (mime === "image/bmp") return head.length > 18 && head.readUInt32LE(14) <= 124;
  if (mime === "application/x-msdownload") return head.includes("PE\0\0") || head.includes("DOS mode");
  if (mime === "video/mp2t")
    return [0, 4].some((at) => [0, 1, 2, 3].every((packet) => head[at + packet * (188 + at)] === 0x47));
  // A frame header alone is 11 set bits. Files without a tag are known by their extension.
  if (mime === "audio/mpeg" || mime === "audio/aac") return /Xing|Info|LAME|VBRI/.test(head.toString("latin1", 0, 200));
  return !WEAK.test(mime);
}

/** The media type that a file's first bytes show, or "" if they show none. */
export async function sniff(bytes: ByteSource): Promise<string> {
  let head = bytes.read(0, HEAD_BYTES);
  if (head.length === 0) return "";
  // Most files of a photo library are JPEGs, for which the detector need not even be loaded. F7 would be JPEG-LS.
  if (head.length > 3 && head.readUIntBE(0, 3) === 0xffd8ff && head[3] !== 0xf7) return "image/jpeg";
  if (isText(head)) return sniffText(head);
  const start = head.toString("latin1", 0, 4);
  if (start.startsWith("ID3") && head.length > 10) {
    const tagBytes = head.subarray(6, 10).reduce((size, byte) => size * 128 + (byte & 0x7f), 0);
    return bytes.read(10 + tagBytes, 4).toString("latin1") === "fLaC" ? "audio/flac" : "audio/mpeg";
  }
  if (start === "PK\x03\x04") head = bytes.read(0, ZIP_HEAD_BYTES);
  const { fileTypeFromBuffer } = await import("file-type");
  // A head that ends inside a structure makes it throw.
  const found = await fileTypeFromBuffer(head).catch(() => undefined);
  const mime = found?.mime.split(";")[0]?.toLowerCase() ?? (start === "PK\x03\x04" ? "application/zip" : "");
  const asSound = AS_SOUND[mime];
  if (asSound !== undefined && (await import("./media/read-media.js")).hasOnlySound(bytes)) return asSound;
  return isConfirmed(mime, head) ? mime : "";
}
