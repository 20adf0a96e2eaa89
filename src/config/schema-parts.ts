// The pieces that the schema is made of. Each keeps its exact type, from which written.ts derives a config's type.

export type Schema = Record<string, unknown>;

export const ref = <Name extends string>(name: Name) => ({ $ref: `#/definitions/${name}` }) as const;

export const text = (description: string) => ({ type: "string", minLength: 1, description }) as const;

export const texts = (description: string) =>
  ({ type: ["string", "array"], items: { type: "string" }, description }) as const;

/** A size or a length of time, with or without a unit. */
export const amount = (description: string) => ({ type: ["string", "number"], description }) as const;

export const count = (minimum: number, maximum: number, description: string) =>
  ({ type: "integer", minimum, maximum, description }) as const;

export const choice = <const Value extends string>(values: readonly Value[], description: string) =>
  ({ type: "string", enum: values, description }) as const;

export const list = <const Items extends Schema>(items: Items, description: string) =>
  ({ type: "array", items, description }) as const;

export const map = <const Properties extends Record<string, Schema>, const Required extends keyof Properties = never>(
  properties: Properties,
  required: readonly Required[] = [],
) => ({ type: "object", properties, required, additionalProperties: false }) as const;
