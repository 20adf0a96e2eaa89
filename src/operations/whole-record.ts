import type { CatalogRecord } from "../model/catalog.js";
import { hasShape, isCount, isNumber, isText, listOf, oneOf, optional } from "../model/shape.js";
import { isRemembered } from "./common.js";

/** A record as its target holds it. The place where it lies says what its root is. */
export type RootlessRecord = Omit<CatalogRecord, "root">;

const LEADS_OUT = /^\/|(^|\/)\.\.(\/|$)|\0/;
const isInside = (path: unknown): path is string => isText(path) && !LEADS_OUT.test(path);
const isDigest = (text: unknown): text is string => isText(text) && /^[\da-f]{64}$/.test(text);

const hasRecordKeys = hasShape({
  path: (path): path is string => isInside(path) && path !== "",
  wanted: optional(isInside),
  origins: listOf(hasShape({ path: isInside })),
  type: oneOf(undefined, "symlink", "folder"),
  size: isCount,
  mtime: isNumber,
  arrived: isNumber,
  sha256: optional(isDigest),
  original: optional(hasShape({ size: isCount, sha256: isDigest })),
});

/** Keys that are not checked here are carried as they are. */
export const isRootlessRecord = (value: unknown): value is RootlessRecord =>
  hasRecordKeys(value) && isRemembered(value);
