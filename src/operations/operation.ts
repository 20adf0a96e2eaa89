import type { Shape } from "../model/shape.js";
import type { KindAnswers, Proof, Recovery, SourceEffect, Staging } from "./kind.js";
import type { Remove } from "./kinds/remove.js";
import * as table from "./table.js";

type Table = typeof table;
type LineOfKind<Name extends keyof Table> = Parameters<Table[Name]["space"]>[0];

/** A line of a plan. */
export type Operation = Exclude<LineOfKind<keyof Table>, Remove>;

/** An operation as the executor runs it and the journal keeps it. A file bound for the trash has its `to` by then. */
export type Change = Parameters<Table[keyof Table]["reverse"]>[0]["change"];

/** What a source's `transfer` gives, before it is known which of these four that is. */
export type Transfer = { op: "copy" | "move" | "hardlink" | "reflink" } & Omit<LineOfKind<"copy">, "op"> &
  Omit<LineOfKind<"move">, "op">;

/** A kind, as seen by code that has any line of it. */
interface AnyKind extends Omit<KindAnswers<Operation | Change, Change>, "line"> {
  line: Shape | undefined;
  source: SourceEffect;
  staging: ((line: Operation | Change) => Staging) | undefined;
  proof?: (line: Operation | Change) => Proof;
  recovery: Recovery;
}

/** Holds a kind to the name that it is listed under. */
type Listed = { [Name in keyof Table]: LineOfKind<Name> extends { op: Name } ? Table[Name] : never };

// Each kind takes only its own lines, which `kindOf` sees to and the compiler cannot follow.
const KINDS_BY_NAME = { ...table } satisfies Listed as unknown as Record<Change["op"], AnyKind>;

export function kindOf({ op }: Pick<Change, "op">): AnyKind {
  return KINDS_BY_NAME[op];
}

/** The kinds that a plan can have, each with the shape of its lines. */
export const LINE_SHAPES: ReadonlyMap<string, Shape> = new Map(
  Object.entries(KINDS_BY_NAME).flatMap(([name, { line }]) => (line ? [[name, line]] : [])),
);

export const OPERATION_KINDS = [...LINE_SHAPES.keys()];
