import type { Definitions } from "./schema.js";

// A config as it is written, once it fits the schema. What did not fit has been taken out,
// which leaves `undefined` in lists and maps, so that the rest can still be checked.

/** The values that fit a schema. It knows the keywords that schema.ts uses. */
type Fitting<Schema> = Schema extends { $ref: `#/definitions/${infer Name}` }
  ? Name extends keyof Definitions
    ? Fitting<Definitions[Name]>
    : unknown
  : Schema extends { then: infer Then; else: infer Else }
    ? Fitting<Then> | Fitting<Else>
    : Schema extends { enum: readonly (infer Value)[] }
      ? Value
      : Schema extends { type: infer Type }
        ? ByType<Schema>[(Type extends readonly (infer Each)[] ? Each : Type) & keyof ByType<Schema>]
        : unknown;

interface ByType<Schema> {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  array: Schema extends { items: infer Items } ? (Fitting<Items> | undefined)[] : unknown[];
  object: Schema extends { properties: infer Properties; required: readonly (infer Required)[] }
    ? { -readonly [Key in keyof Properties as Extract<Key, Required>]: Fitting<Properties[Key]> } & {
        -readonly [Key in keyof Properties as Exclude<Key, Required>]?: Fitting<Properties[Key]>;
      }
    : Record<string, unknown>;
}

type WrittenProfile = Fitting<Definitions["profile"]>;

/** The settings of a config, a profile or a pack. */
export type Written = WrittenProfile & { profiles?: Record<string, WrittenProfile | undefined> };
export type WrittenSource = Exclude<Fitting<Definitions["source"]>, string>;
export type WrittenRule = Fitting<Definitions["rule"]>;
export type WrittenCompanion = Fitting<Definitions["companion"]>;
export type WrittenFactEntry = NonNullable<NonNullable<Written["facts"]>[number]>;
export type WrittenExample = NonNullable<NonNullable<WrittenRule["examples"]>[number]>;
export type WrittenTarget = NonNullable<Written["target"]>;
export type WrittenContent = NonNullable<Written["content"]>;
