import { createHash } from "node:crypto";
import { describeError, UserError } from "../model/errors.js";
import { encodeOutput } from "../model/json-line.js";
import { joinPath, nativePath, parentOf, printable } from "../model/paths.js";
import type { PlanHeader } from "../model/plan.js";
import type { Progress } from "../model/progress.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { decoderForText } from "../model/text.js";
import type { Operation } from "../operations/operation.js";
import { BadLine, decodeHeader, decodeOperation, NewerFormat, type Plan } from "../operations/plan-lines.js";
import fs from "../volumes/local/fs.js";

const CHUNK_BYTES = 256 * 1024;
const LONGEST_LINE = 400 * 1024 * 1024;
const HOW_IT_STARTS = /^\{"format":\d+,"generator":"refinery"/;

/** A plan that is read from its file each time. */
export interface SavedPlan extends Plan {
  file: string;
  /** The operations with the numbers of their lines. */
  numbered(): Iterable<[line: number, operation: Operation]>;
}

function* linesOf(file: string): Generator<string> {
  const descriptor = fs.openSync(file, "r");
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    let unfinished = "";
    for (let count; (count = fs.readSync(descriptor, chunk)) > 0;) {
      // PowerShell saves redirected output as UTF-16.
      decoder ??= decoderForText(chunk.subarray(0, count));
      const lines = decoder.decode(chunk.subarray(0, count), { stream: true }).split("\n");
      lines[0] = unfinished + (lines[0] ?? "");
      unfinished = lines.pop() ?? "";
      if (unfinished.length > LONGEST_LINE) throw new BadLine("it does not end");
      yield* lines;
    }
    yield unfinished;
  } finally {
    fs.closeSync(descriptor);
  }
}

function unreadable(file: string, line: number, cause: unknown): UserError {
  const name = printable(file);
  if (cause instanceof NewerFormat) {
    return new UserError(
      `The plan ${name} has format ${cause.message}, from a later Refinery.`,
      "Upgrade Refinery, or make the plan again with this version.",
    );
  }
  if (cause instanceof BadLine) {
    return new UserError(
      `Line ${line} of the plan ${name} is damaged: ${printable(cause.message.slice(0, 500))}.`,
      "Make the plan again with `refinery plan --out FILE`.",
    );
  }
  return new UserError(
    `Cannot read the plan ${name}: ${describeError(cause)}.`,
    "Check the path, or make a plan with `refinery plan --out FILE`.",
    { cause },
  );
}

/** Opens a plan file and checks its header. Its other lines are checked as they are read. */
export function readPlanFile(file: string): SavedPlan {
  let header: PlanHeader;
  try {
    if (!fs.statSync(file).isFile()) throw new Error("it is not a regular file");
    const [first = ""] = linesOf(file);
    header = decodeHeader(first);
  } catch (cause) {
    throw unreadable(file, 1, cause);
  }
  function* numbered(): Generator<[number, Operation]> {
    let number = 0;
    try {
      for (const line of linesOf(file)) if (++number > 1 && line.trim() !== "") yield [number, decodeOperation(line)];
    } catch (cause) {
      throw unreadable(file, number, cause);
    }
  }
  function* operations(): Generator<Operation> {
    for (const [, operation] of numbered()) yield operation;
  }
  return { file, header, numbered, operations: { [Symbol.iterator]: operations } };
}

/** Tells one plan from all others, whatever its file is called. */
export async function digestPlanFile(file: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of fs.createReadStream(file)) hash.update(chunk as Buffer);
  return hash.digest("hex");
}

export function isPlanFile(path: string): boolean {
  try {
    const start = Buffer.alloc(64);
    const descriptor = fs.openSync(nativePath(path), fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    try {
      fs.readSync(descriptor, start);
    } finally {
      fs.closeSync(descriptor);
    }
    return HOW_IT_STARTS.test(decoderForText(start).decode(start));
  } catch {
    return false;
  }
}

/** The lines of a plan's file, in pieces of a size that is good to write. */
export function* encodePlan(plan: Plan): Generator<string> {
  let piece = encodeOutput(plan.header);
  for (const operation of plan.operations) {
    piece += encodeOutput(operation);
    if (piece.length < CHUNK_BYTES) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

/** Throws unless `file` is free, empty or an earlier plan. A mistyped --out must not cost a user's file. */
export function checkPlanDestination(file: string): void {
  const stats = fs.existsSync(file) ? fs.statSync(file) : undefined;
  if (stats && (!stats.isFile() || (stats.size > 0 && !isPlanFile(file)))) {
    throw new UserError(
      `${printable(file)} exists, and is not a plan.`,
      "Give --out another name, or use --json to print the plan.",
    );
  }
}

/** Writes the whole plan or nothing. */
export async function writePlanFile(plan: Plan, file: string, progress: Progress): Promise<void> {
  const unfinished = joinPath(parentOf(file), `${OWN_PREFIX}-plan-${process.pid}`);
  try {
    const descriptor = fs.openSync(unfinished, "w");
    try {
      for (const piece of encodePlan(plan)) {
        fs.writeFileSync(descriptor, piece);
        await progress.breathe();
      }
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    fs.renameSync(unfinished, file);
  } catch (cause) {
    if (fs.existsSync(unfinished)) fs.rmSync(unfinished);
    if (cause === progress.signal?.reason || cause instanceof UserError) throw cause;
    throw new UserError(
      `Cannot write the plan ${printable(file)}: ${describeError(cause)}.`,
      "Make room there, or choose another place.",
      { cause },
    );
  }
}
