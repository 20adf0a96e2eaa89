import { gzipSync } from "node:zlib";
import { Header, Pax } from "tar";
import { expect } from "vitest";
import yazl from "yazl";
import { apply, loadConfig, plan, undo } from "../../dist/index.js";

export const PHOTOS = "Takeout/Google Photos";
export const STAMP = "takeout-20240301T101500Z";
const MTIME = new Date("2024-03-01T10:15:00Z");

/** The bytes of a zip of `tree`, whose values are text or bytes. `options` are those of yazl's entries. */
export async function zipOf(tree, options = {}) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(tree))
    zip.addBuffer(Buffer.from(content), name, { mtime: MTIME, ...options });
  zip.end({ forceZip64Format: options.forceZip64Format === true });
  return Buffer.concat(await zip.outputStream.toArray());
}

/** Like `zipOf`. A value can also be `{ link }`, and a name anything at all. */
export function tarOf(tree) {
  const blocks = Object.entries(tree).flatMap(([path, content]) => {
    const linkpath = typeof content === "string" ? undefined : content.link;
    const bytes = Buffer.from(linkpath === undefined ? content : "");
    const type = linkpath === undefined ? "File" : "SymbolicLink";
    const header = new Header({ path, type, linkpath, size: bytes.length, mode: 0o644, mtime: MTIME });
    const long = header.encode() ? [new Pax({ path }).encode()] : [];
    return [...long, header.block, bytes, Buffer.alloc(-bytes.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const tgzOf = (tree) => gzipSync(tarOf(tree));

/** The text of a sidecar. `taken` is in ISO 8601. */
export function sidecar(title, taken, more = {}) {
  return JSON.stringify({ title, photoTakenTime: { timestamp: String(Date.parse(taken) / 1000) }, ...more });
}

/** Puts each path of `tree` below `folder`. */
export function under(folder, tree) {
  return Object.fromEntries(Object.entries(tree).map(([name, value]) => [`${folder}/${name}`, value]));
}

/** Bytes that start as a picture does and hold no date. The label at their end tells them apart. */
export const picture = (label) => `GIF89a\x01\0\x01\0\0\0\0;${label}`;

/** Plans in this process, which is several times quicker than the command. Gives the operations and all notices. */
export async function planIn(sandbox, options = {}) {
  const notices = [];
  const onEvent = (event) => event.type === "notice" && notices.push(event.message);
  const made = await plan(await loadConfig({ file: sandbox.configFile }), { onEvent, ...options });
  return { made, notices, operations: [...made.operations] };
}

/** Plans and applies, and checks that nothing was left undone and that the next plan is empty. */
export async function organize(sandbox, options) {
  const { made, notices } = await planIn(sandbox, options);
  expect([...made.problems, ...(await apply(made)).problems]).toEqual([]);
  expect((await planIn(sandbox)).operations).toEqual([]);
  return notices;
}

export async function undoIn(sandbox) {
  expect((await undo(await loadConfig({ file: sandbox.configFile }))).problems).toEqual([]);
}
