// An image is a tree held in memory: a Map from numbers to nodes, with the top folder at 0. Nodes are never changed.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { removeTree } from "../support/sandbox.js";

/** Scenarios date their files before this time, in microseconds. A later time stands for "while the test ran". */
const RECENT = Date.UTC(2024, 0, 1) * 1000;

export function readNode(path) {
  const { type, mode, mtime, inode, size } = localDisk.stat(path);
  if (type === "symlink") return { type, mtime, inode, link: localDisk.readLink(path) };
  const node = { type, mode, mtime, inode, attributes: localDisk.readAttributes(path) };
  // The claim on a name is empty, and only root can read it.
  return type === "file"
    ? { ...node, bytes: size === 0 ? Buffer.of() : fs.readFileSync(path) }
    : { ...node, entries: {} };
}

export function readImage(root) {
  const image = new Map();
  const idsByInode = new Map();
  const visit = (path) => {
    const node = readNode(path);
    if (idsByInode.has(node.inode)) return idsByInode.get(node.inode);
    const id = image.size;
    image.set(id, node);
    idsByInode.set(node.inode, id);
    if (node.entries && node.mode !== 0)
      for (const name of localDisk.list(path)) node.entries[name] = visit(`${path}/${name}`);
    return id;
  };
  visit(root);
  return image;
}

/** Each `[path, node, id]` that can be reached from the top, parents first. */
export function entriesOf(image, id = 0, path = "") {
  const node = image.get(id);
  const names = Object.keys(node.entries ?? {}).sort();
  return [[path, node, id], ...names.flatMap((name) => entriesOf(image, node.entries[name], `${path}/${name}`))];
}

export function writeImage(root, image) {
  removeTree(root);
  const entries = entriesOf(image);
  const firstPaths = new Map();
  for (const [path, node, id] of entries) {
    if (node.type === "folder") fs.mkdirSync(root + path);
    else if (firstPaths.has(id)) fs.linkSync(firstPaths.get(id), root + path);
    else if (node.type === "symlink") fs.symlinkSync(node.link, root + path);
    else fs.writeFileSync(root + path, node.bytes);
    firstPaths.set(id, root + path);
  }
  for (const [path, { mode, mtime, attributes }] of entries.reverse()) {
    for (const [name, value] of Object.entries(attributes ?? {})) localDisk.setAttribute(root + path, name, value);
    if (mode !== undefined) fs.chmodSync(root + path, mode);
    localDisk.setModified(root + path, mtime);
  }
}

const BOOKKEEPING = /\/\.refinery-(id|new-id|manifest\.jsonl|records\/.*)$/;

export function labelOf(bytes) {
  return bytes.length <= 40 ? JSON.stringify(bytes.toString("latin1")) : createHash("md5").update(bytes).digest("hex");
}

/** One line for each path, with its content, mode, time, attributes and other names. Nothing random is in it. */
export function describeImage(image) {
  const firstPaths = new Map();
  return entriesOf(image).map(([exactPath, { type, bytes, link, mode, mtime, attributes }, id]) => {
    const path = exactPath
      .replace(/\d+-[\d-]+T\d+Z-\w{6}/, "RUN")
      .replace(/(\.refinery-\w+)-\w{6}-/, "$1-")
      .replace(/(no-id|\/\d{8})-\w{6}/g, "$1");
    if (firstPaths.has(id)) return `${path} == ${firstPaths.get(id)}`;
    firstPaths.set(id, path);
    const content = !bytes ? (link ?? type) : BOOKKEEPING.test(path) ? bytes.length > 0 : labelOf(bytes);
    const pairs = Object.entries(attributes ?? {}).sort();
    return `${path} ${content} ${mode?.toString(8) ?? ""} ${mtime > RECENT ? "recent" : mtime} ${pairs.join(" ")}`;
  });
}

/** The content in an image, under whatever name, but for marks, manifests and records. */
export function contentsOf(image, counts = () => true) {
  const files = entriesOf(image).filter(([path, { bytes }]) => bytes && !BOOKKEEPING.test(path) && counts(path));
  return new Set(files.map(([, { bytes }]) => labelOf(bytes)));
}
