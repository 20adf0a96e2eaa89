import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";
import { asList, isRecord } from "../model/collections.js";
import { builtFile } from "../model/own-names.js";
import { suggest } from "../rules/suggest.js";
import type { ConfigDocument } from "./document.js";
import type { Written } from "./written.js";

/** ajv makes these from `schema.ts` when Refinery is built. */
function validatorOf(of: "config" | "pack"): ValidateFunction {
  return createRequire(import.meta.url)(builtFile(`shapes/${of}.cjs`)) as ValidateFunction;
}

const TYPE_WORDS: Record<string, string> = {
  array: "a list",
  boolean: "true or false",
  integer: "a whole number",
  number: "a number",
  object: "a map of keys",
  string: "text",
};

function describeWrongType(key: string, { params, data }: ErrorObject): string {
  if (key === "layout" && isRecord(data)) return 'Put a layout that starts with {{ in "quotes".';
  const expected = asList<unknown>(params.type).map((type) => TYPE_WORDS[String(type)]);
  return `${key === "" ? "The file" : /^\d+$/.test(key) ? "This entry" : `"${key}"`} must be ${expected.join(" or ")}.`;
}

function describe(key: string, error: ErrorObject): string {
  switch (error.keyword) {
    case "required":
      return `The key "${String(error.params.missingProperty)}" is missing here.`;
    case "enum":
      if (key === "version")
        return "This Refinery reads `version: 1`. A config of a later version needs a later Refinery.";
      return `"${String(error.data)}" is not allowed here. ${suggest(String(error.data), asList<unknown>(error.params.allowedValues).map(String))}`;
    case "type":
      return describeWrongType(key, error);
    case "minLength":
      return `"${key}" is empty. Give it a value; for the home folder, write "~" in quotes.`;
    case "minItems":
      return `"${key}" is empty. Add an entry.`;
    default:
      return `"${key}" ${error.message ?? "is not valid"}.`;
  }
}

function placeOf({ instancePath }: ErrorObject): string[] {
  return instancePath
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

function discard(data: unknown, at: readonly string[]): void {
  const holder = at
    .slice(0, -1)
    .reduce((node, key) => (node instanceof Object ? (Reflect.get(node, key) as unknown) : node), data);
  if (holder instanceof Object && at.length > 0) Reflect.set(holder, at.at(-1) ?? "", undefined);
}

const OPTIONAL_WHEN_EMPTY = [
  "rules",
  "examples",
  "units",
  "views",
  "use",
  "keep",
  "duplicates",
  "profiles",
  "include",
  "exclude",
];
const SWITCHES = ["optional", "checksums", "records"];
const SWITCH_WORDS = new Map([
  ["yes", true],
  ["on", true],
  ["no", false],
  ["off", false],
]);

/** A list whose entries are all commented out is no list, and `yes` is what older YAML calls `true`. */
function forgive(node: unknown): void {
  if (!(node instanceof Object)) return;
  for (const [key, value] of Object.entries(node)) {
    const word = SWITCHES.includes(key) ? SWITCH_WORDS.get(String(value).toLowerCase()) : undefined;
    if (word !== undefined) Reflect.set(node, key, word);
    else if (value === null && OPTIONAL_WHEN_EMPTY.includes(key)) Reflect.deleteProperty(node, key);
    else if (key !== "when" && key !== "facts") forgive(value);
  }
}

/** Reports all that does not fit the schema, and gives back the rest. */
export function checkShape(document: ConfigDocument, of: "config" | "pack"): Written {
  if (document.data === undefined) return {};
  const data = document.data ?? {};
  forgive(data);
  const validate = validatorOf(of);
  validate(data);
  const errors = (validate.errors ?? []).filter((error) => error.keyword !== "if");
  const reported = new Set<string>();
  for (const error of errors) {
    const at = placeOf(error);
    if (error.keyword === "additionalProperties") {
      const key = String(error.params.additionalProperty);
      const known: unknown = error.parentSchema?.properties;
      document.mistake(
        [...at, key],
        `Unknown key "${key}". ${suggest(key, Object.keys(isRecord(known) ? known : {}))}`,
        true,
      );
      continue;
    }
    // A value of the wrong type also fails its list of choices.
    if (error.keyword === "required" || !reported.has(error.instancePath))
      document.mistake(at, describe(at.at(-1) ?? "", error));
    reported.add(error.instancePath);
    discard(data, at);
  }
  // An entry that has just lost a key which it needs is of no more use than one that never had it.
  if (errors.length > 0 && !validate(data))
    for (const error of validate.errors ?? []) if (error.keyword === "required") discard(data, placeOf(error));
  return isRecord(data) ? data : {};
}
