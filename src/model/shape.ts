// Checks for JSON that is read by the million lines. A shape is both the check of an object and its type.
import { isRecord } from "./collections.js";

export type Check<Value> = (value: unknown) => value is Value;
export type Shape = Record<string, Check<unknown>>;

type Checked<Test> = Test extends Check<infer Value> ? Value : never;
type OptionalKeys<Of> = { [Key in keyof Of]: undefined extends Checked<Of[Key]> ? Key : never }[keyof Of];

/** The type of the objects that have a shape. */
export type Fitting<Of> = { [Key in Exclude<keyof Of, OptionalKeys<Of>>]: Checked<Of[Key]> } & {
  [Key in OptionalKeys<Of>]?: Checked<Of[Key]>;
};

export const isText = (value: unknown): value is string => typeof value === "string";
export const isNumber = (value: unknown): value is number => Number.isFinite(value);
export const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && Number(value) >= 0;
export const isFlag = (value: unknown): value is boolean => typeof value === "boolean";

const UNCLEAN = /\/\.{0,2}(\/|$)|\0|[\ud800-\udc7f\udd00-\udfff]/u;
export const isPlainPath = (value: unknown): value is string =>
  typeof value === "string" && value.startsWith("/") && (value === "/" || !UNCLEAN.test(value));

export function optional<Value>(check: Check<Value>): Check<Value | undefined> {
  return (value) => value === undefined || check(value);
}

export function oneOf<const Value>(...allowed: readonly Value[]): Check<Value> {
  return (value): value is Value => allowed.includes(value as Value);
}

export function listOf<Value>(check: Check<Value>): Check<Value[]> {
  return (value): value is Value[] => Array.isArray(value) && value.every(check);
}

export function firstBadKey(shape: Shape, value: Record<string, unknown>): string | undefined {
  for (const key in shape) if (!shape[key]?.(value[key])) return key;
  return undefined;
}

export function hasShape<Of extends Shape>(shape: Of): Check<Fitting<Of>> {
  return (value): value is Fitting<Of> => isRecord(value) && firstBadKey(shape, value) === undefined;
}
