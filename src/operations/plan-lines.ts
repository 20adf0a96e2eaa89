import { isRecord } from "../model/collections.js";
import { isDrift } from "../model/drift.js";
import { type LeftAlone, PLAN_FORMAT, type PlanHeader } from "../model/plan.js";
import {
  firstBadKey,
  hasShape,
  isCount,
  isFlag,
  isNumber,
  isPlainPath,
  isText,
  listOf,
  oneOf,
  optional,
  type Shape,
} from "../model/shape.js";
import { dataFromSystem } from "../model/system-paths.js";
import { LINE_SHAPES, type Operation } from "./operation.js";

/** Operations can be read any number of times, and are never all in memory. */
export interface Plan {
  header: PlanHeader;
  operations: Iterable<Operation>;
}

/** A line of a plan file that is not what it must be. The message says how. */
export class BadLine extends Error {}
export class NewerFormat extends Error {}

// The executor reads these keys of any line, so one that its kind does not have must not slip past the checks.
const absent = oneOf(undefined);
const NO_FOREIGN_KEYS = {
  from: absent,
  to: absent,
  keeper: absent,
  modified: absent,
  omit: absent,
  whole: absent,
  tags: absent,
};
const SHAPES = new Map([...LINE_SHAPES].map(([name, shape]) => [name, { ...NO_FOREIGN_KEYS, ...shape }]));

const HEADER: Shape = {
  format: oneOf(PLAN_FORMAT),
  command: oneOf(undefined, "restore"),
  config: isPlainPath,
  profile: optional(isText),
  configDigest: optional(isText),
  state: isPlainPath,
  id: optional((id): id is string => isText(id) && /^\w[^/\0]*$/.test(id)),
  records: oneOf(undefined, false),
  after: isCount,
  roots: listOf(
    hasShape({
      path: isPlainPath,
      source: optional(isText),
      target: oneOf(undefined, true),
      writable: isFlag,
      mark: optional(isText),
      mount: isText,
    }),
  ),
  protected: listOf(isPlainPath),
  minFree: optional(isCount),
  disks: optional(
    listOf(hasShape({ path: isPlainPath, total: isCount, before: isCount, after: isNumber, trashed: isCount })),
  ),
  drift: optional(isDrift),
  left: (left): left is LeftAlone =>
    isRecord(left) && Object.values(left).every(hasShape({ files: isCount, examples: listOf(isText) })),
};

function parseObject(line: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch {
    throw new BadLine("it is not JSON");
  }
  if (!isRecord(value)) throw new BadLine("it is not a JSON object");
  return dataFromSystem(value);
}

function demand(shape: Shape, value: Record<string, unknown>): unknown {
  const key = firstBadKey(shape, value);
  if (key === undefined) return value;
  if (value[key] === undefined) throw new BadLine(`it has no "${key}"`);
  throw new BadLine(
    shape[key] === isPlainPath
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
  const shape = isText(operation.op) && SHAPES.get(operation.op);
  if (!shape) throw new BadLine('its "op" is not one that Refinery knows');
  return demand(shape, operation) as Operation;
}
