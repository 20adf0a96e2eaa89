import { ROLES } from "./catalog.js";
import { isRecord } from "./collections.js";
import type { Operation } from "./operation.js";
import { PLAN_FORMAT, type PlanHeader } from "./plan.js";

/** A line of a plan file that is not what it must be. The message says how. */
export class BadLine extends Error {}
export class NewerFormat extends Error {}

type Check = (value: unknown) => boolean;
type Shape = Record<string, Check>;

const isText: Check = (value) => typeof value === "string";
const isNumber: Check = (value) => Number.isFinite(value);
const isCount: Check = (value) => Number.isSafeInteger(value) && Number(value) >= 0;
const isFlag: Check = (value) => typeof value === "boolean";
const UNCLEAN = /\/\.{0,2}(\/|$)|\0|[\ud800-\udc7f\udd00-\udfff]/u;
const isAbsolute: Check = (value) =>
  typeof value === "string" && value.startsWith("/") && (value === "/" || !UNCLEAN.test(value));
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const oneOf =
  (...allowed: readonly unknown[]): Check =>
  (value) =>
    allowed.includes(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);

function firstFault(shape: Shape, value: Record<string, unknown>): string | undefined {
  for (const key in shape) if (!shape[key]?.(value[key])) return key;
  return undefined;
}
const fits =
  (shape: Shape): Check =>
  (value) =>
    isRecord(value) && firstFault(shape, value) === undefined;

const EXPECTED: Shape = {
  from: isAbsolute,
  type: oneOf(undefined, "symlink", "folder"),
  size: isCount,
  mtime: optional(isNumber),
  tree: optional(isText),
  modified: optional(isNumber),
};
const texts = optional(listOf(isText));
const COMMON: Shape = {
  reason: isText,
  group: optional(isText),
  id: optional(isCount),
  set: optional((value) => Array.isArray(value) && value.length === 2 && value.every(isCount)),
  record: optional(
    fits({
      origins: listOf(fits({ source: isText, path: isText, size: isCount, mtime: isNumber, root: optional(isText) })),
      wanted: optional(isText),
      role: oneOf(undefined, ...ROLES),
      companion: optional(fits({ of: isText, tail: (tail) => typeof tail === "string" && !/[/\0]/.test(tail) })),
      carried: optional(fits({ albums: texts, people: texts, description: optional(isText), stem: optional(isText) })),
    }),
  ),
};
// A key that belongs to another kind of operation must not slip a path past the checks.
const absent = oneOf(undefined);
const TRANSFER: Shape = {
  ...COMMON,
  ...EXPECTED,
  to: isAbsolute,
  omit: texts,
  room: optional(isCount),
  keeper: absent,
};
const IN_PLACE: Shape = { ...COMMON, ...EXPECTED, to: absent, keeper: absent };

const SHAPES: Record<Operation["op"], Shape> = {
  copy: TRANSFER,
  move: { ...TRANSFER, omit: absent, otherNames: optional(listOf(isAbsolute)) },
  hardlink: { ...TRANSFER, modified: absent },
  reflink: TRANSFER,
  symlink: { ...TRANSFER, link: isText, modified: absent },
  extract: { ...TRANSFER, entry: isCount, name: isText, mtime: isNumber, sha256: isText, type: absent },
  write: { ...COMMON, from: absent, to: isAbsolute, text: isText, keeper: absent },
  trash: {
    ...IN_PLACE,
    keeper: optional(isAbsolute),
    similar: optional(fits({ path: isAbsolute, sha256: isText })),
    modified: absent,
  },
  unlink: { ...COMMON, from: isAbsolute, link: isText, to: absent, keeper: absent },
  touch: { ...IN_PLACE, modified: isNumber },
  note: { ...IN_PLACE, modified: absent },
};

const HEADER: Shape = {
  format: oneOf(PLAN_FORMAT),
  config: isAbsolute,
  profile: optional(isText),
  configDigest: optional(isText),
  state: isAbsolute,
  after: isCount,
  roots: listOf(
    fits({
      path: isAbsolute,
      source: optional(isText),
      target: oneOf(undefined, true),
      writable: isFlag,
      mark: optional(isText),
      mount: isText,
    }),
  ),
  protected: listOf(isAbsolute),
  minFree: optional(isCount),
  disks: optional(
    listOf(fits({ path: isAbsolute, total: isCount, before: isCount, after: isNumber, trashed: isCount })),
  ),
  left: (left) => isRecord(left) && Object.values(left).every(fits({ files: isCount, examples: listOf(isText) })),
};

function parseObject(line: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch {
    throw new BadLine("it is not JSON");
  }
  if (!isRecord(value)) throw new BadLine("it is not a JSON object");
  return value;
}

function demand(shape: Shape, value: Record<string, unknown>): unknown {
  const key = firstFault(shape, value);
  if (key === undefined) return value;
  if (value[key] === undefined) throw new BadLine(`it has no "${key}"`);
  throw new BadLine(
    shape[key] === isAbsolute
      ? `its "${key}", ${JSON.stringify(value[key])}, is not a plain absolute path`
      : `its "${key}" is not valid`,
  );
}

export function decodeHeader(line: string): PlanHeader {
  const header = parseObject(line);
  if (typeof header.format === "number" && header.format > PLAN_FORMAT) throw new NewerFormat(String(header.format));
  return demand(HEADER, header) as PlanHeader;
}

export function decodeOperation(line: string): Operation {
  const operation = parseObject(line);
  const { op } = operation;
  if (typeof op !== "string" || !Object.hasOwn(SHAPES, op))
    throw new BadLine('its "op" is not one that Refinery knows');
  return demand(SHAPES[op as Operation["op"]], operation) as Operation;
}

// JSON leaves these as they are, but they would act on a terminal or hide in a diff.
const INVISIBLE = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

/** One line of JSON that is safe to print. */
export function encodeLine(value: unknown, indent?: number): string {
  const json = JSON.stringify(value, undefined, indent);
  return `${json.replace(INVISIBLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
}
