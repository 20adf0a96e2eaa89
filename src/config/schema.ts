import { FACT_REFERENCES, type FactReference, FACTS } from "../facts/table.js";
import {
  ACTIONS,
  CONFLICT_MODES,
  EXACT_MODES,
  KEEPER_NAMES,
  LEAST_THRESHOLD,
  MOST_THRESHOLD,
  SIMILAR_MODES,
  TRANSFERS,
  VIEW_FORMS,
} from "../model/config.js";
import { DATE_SOURCES, ZONE_SOURCES } from "../model/moment.js";
import { WRITE_MODES } from "../model/tags.js";
import { KEEP_CRITERIA } from "../rules/keep.js";
import { OPERATORS } from "../rules/operators.js";
import { SOURCE_TYPES } from "../sources/table.js";
import { CONTENT } from "./content-schema.js";
import { amount, choice, list, map, ref, type Schema, text, texts } from "./schema-parts.js";

const FOLDER = {
  ...map({ rclone: text("A remote from rclone's config and a folder on it, such as `nas:photos`.") }, ["rclone"]),
  type: ["string", "object"],
  minLength: 1,
} as const;
const target = (description: string) =>
  ({
    ...FOLDER,
    type: ["string", "object", "array"],
    description,
    items: FOLDER,
    minItems: 1,
  }) as const;

const SOURCE = {
  ...map({
    path: text("A folder, `user@host:/folder`, or an archive of an export. The last part may be a glob."),
    rclone: text("In place of `path`: a remote from rclone's config and a folder on it, such as `dropbox:Photos`."),
    name: text("The `source` fact. Default: the folder's name."),
    type: choice(
      Object.keys(SOURCE_TYPES),
      `${Object.entries(SOURCE_TYPES)
        .map(([name, { about }]) => `\`${name}\` reads ${about}.`)
        .join(" ")} Default: \`folder\`.`,
    ),
    transfer: choice(TRANSFERS, "How files reach the target. Only `move` changes the source. Default: `copy`."),
    include: texts("Globs. Only files that match one are taken."),
    exclude: texts("Globs of files and folders to leave out."),
    optional: { type: "boolean", description: "A missing source is then no error, and is known from its last scan." },
  }),
  type: ["object", "string"],
} as const;

const EXAMPLE = map(
  {
    facts: { type: "object", description: "The facts of a made-up file: its `path`, and any others." },
    to: text("The path that the rule must give it."),
    action: choice(ACTIONS, "The action that the rule must take on it."),
    match: { type: "boolean", enum: [false], description: "`false`: the rule must not take it." },
  },
  ["facts"],
);

const RULE = map({
  name: text("Shown in plans. A rule replaces a pack's rule of the same name."),
  description: text("For readers of the config."),
  reason: text("Says why, after the rule's name on each of its lines in a plan."),
  priority: { type: "number", description: "Higher is tried first; ties go in file order. Default: 0." },
  when: ref("condition"),
  layout: text("The file's whole path under the target, as a Handlebars template."),
  action: choice(ACTIONS, "What to do instead of placing the file."),
  examples: list(EXAMPLE, "Made-up files and what is to become of them, for `refinery test`."),
  target: target("A target for this rule alone."),
});

const VIEW = map(
  {
    each: choice(["album", "origin"], "Lists a file once for each album, or for each place where it was found."),
    layout: text("The entry's path under the target. With `as: json`, the path of the index."),
    as: choice(VIEW_FORMS, "Default: `symlink`."),
  },
  ["each", "layout"],
);

const COMPANION = map(
  {
    of: texts("The main files: extensions, or `image`, `raw`, `video` and `audio`."),
    name: text(
      "The companion's path from the main file's folder, with that file's `{{stem}}` or `{{name}}`. `*`, `?` and `{{ext}}` can follow it.",
    ),
  },
  ["of", "name"],
);

const FACT_ENTRY = map({
  when: ref("condition"),
  set: {
    type: "object",
    description:
      "Values or templates for `taken`, `description`, `gps.lat`, `gps.lon` and `my.NAME`, and to add to `albums` and `keywords`.",
  },
  shift: amount("Moves `taken` by a signed age, such as `+1 year` or `-6h`."),
});

const CRITERION = {
  if: { type: "object" },
  then: map({ prefer: ref("condition") }, ["prefer"]),
  else: choice(Object.keys(KEEP_CRITERIA), "A way to rank duplicates."),
} as const;

/** What a pack may say, too. */
const SHARED = {
  rules: list(ref("rule"), "The first rule that matches takes the file."),
  units: list(ref("condition"), "Folders that stay whole, beside checkouts and bundles."),
  companions: list(ref("companion"), "Further files that follow the file that they are named after."),
  views: list(ref("view"), "Further listings of the placed files."),
  use: texts("Packs, by name or path. Their rules are tried after these."),
  keep: list(CRITERION, "Ranks duplicates. The first criterion that tells two apart decides."),
  zoneFrom: list(
    choice(ZONE_SOURCES, "A source of time zones."),
    "What tells the local time of a date in UTC, before `timezone` does. Default: none; the photos pack sets both.",
  ),
  duplicates: {
    ...map({
      exact: choice(EXACT_MODES, "What becomes of each identical file but the keeper. Default: `skip`."),
      similar: choice(SIMILAR_MODES, "The same for a picture or video that was saved another way. Default: `off`."),
      threshold: {
        type: "number",
        minimum: LEAST_THRESHOLD,
        maximum: MOST_THRESHOLD,
        description: "How far similar files may differ. Less is stricter, and more may take in edits. Default: 1.",
      },
      durationTolerance: amount("How much may be cut off a similar video. Default: 1 s."),
      keeperName: choice(
        KEEPER_NAMES,
        "`best` gives a keeper the most readable stem of its similar files. Default: `own`.",
      ),
      layout: text("Where `redirect` puts them. Default: `Duplicates/{{path}}`."),
      target: target("The target for `redirect`. Default: the file's own."),
    }),
    description: "What to do with copies.",
  },
} as const;

const SETTINGS = {
  id: {
    type: ["string", "integer"],
    description: "Ties the config to its records in the targets, on any computer. `init` makes one up.",
  },
  sources: { ...list(ref("source"), "Where files come from."), minItems: 1 },
  target: target(
    "Where files go: a folder, `user@host:/folder`, `{ rclone: NAME:FOLDER }`, or a list of them to fill by free space. Without it, they stay where they are.",
  ),
  ...SHARED,
  conflicts: choice(CONFLICT_MODES, "Settles different files bound for one path. Default: `rename`."),
  conflictSuffix: text(
    "What `rename` adds to a stem; `{{n}}` counts from 2, and `{{pad n 3}}` from 002. Default: `_{{n}}`.",
  ),
  conflictLayout: text("Where `conflicts: redirect` puts a file. Default: `Conflicts/{{path}}`."),
  dates: list(
    choice(DATE_SOURCES, "A source of dates."),
    "Where `taken` comes from, in order. Default: all but `folder` and `modified`.",
  ),
  facts: list(
    FACT_ENTRY,
    "Corrects and adds facts: `when`, with `set` or `shift`. Each entry that holds applies, in order.",
  ),
  timezone: text("An IANA zone such as `Europe/Berlin`. Default: the system's."),
  setModified: choice(["taken"], "Gives placed files their `taken` date as modification time."),
  metadata: {
    ...map(
      {
        write: choice(
          WRITE_MODES,
          "`sidecar` writes `NAME.EXT.xmp`, and `embed` into the placed file. Default: `off`.",
        ),
      },
      ["write"],
    ),
    description: "Writes the dates, places, captions, people and albums that files lack, for other programs to read.",
  },
  minFree: amount("Space to leave on each target. Default: 1 GiB, or 1% if that is less."),
  ffmpegTimeout: amount("How long ffmpeg may go without an answer before it is ended. Default: 30 s."),
  records: {
    type: "boolean",
    description: "Keeps a copy of the catalog in each target, in `.refinery-records`. Default: `true`.",
  },
  checksums: {
    type: "boolean",
    description: "`false` moves and links files without reading them for `verify`. Default: `true`.",
  },
  workers: {
    ...map(
      { redis: text("The address of a Redis server, through which `refinery worker` processes do the reading.") },
      ["redis"],
    ),
    type: ["integer", "object"],
    minimum: 1,
    maximum: 256,
    description: "Threads that read files. Default: one for each core.",
  },
  watch: {
    ...map({ delay: amount("How long `watch` leaves a new arrival alone, such as `10min`. Default: 0.") }),
    description: "Settings of `refinery watch`. A plan or an apply ignores them.",
  },
  content: CONTENT,
  state: text("The folder for the journal, catalog and cache. Default: `.refinery` beside the config."),
} as const;

const PROFILE = map(SETTINGS);

const PROFILES = {
  type: "object",
  additionalProperties: ref("profile"),
  description: "Settings that `--profile NAME` lays over the others.",
} as const;

const COMMON = {
  $schema: { type: "string" },
  version: { type: "integer", enum: [1], description: "The version of this format: 1." },
};

const CONFIG = map({ ...COMMON, ...SETTINGS, profiles: PROFILES }, ["version", "sources"]);
const PACK = map({ ...COMMON, description: text("What the pack is for."), ...SHARED });

/** What each `ref` leads to. */
export interface Definitions {
  source: typeof SOURCE;
  rule: typeof RULE;
  view: typeof VIEW;
  companion: typeof COMPANION;
  profile: typeof PROFILE;
}

function factSchema({ type, values, about }: FactReference): Schema {
  const scalar: Schema = { type: ["string", "number", "boolean"], ...(values && { examples: values }) };
  const operand = { anyOf: [scalar, { type: "array", items: scalar }] };
  const operators = Object.entries(OPERATORS)
    .filter(([, operator]) => operator.types.includes(type))
    .map(([name, operator]): [string, Schema] => [name, { ...ref("operand"), description: operator.about }]);
  const tests = {
    type: "object",
    properties: { ...Object.fromEntries(operators), exists: { type: "boolean" }, not: {} },
    additionalProperties: type === "date",
  };
  return { description: about, anyOf: [values ? operand : ref("operand"), tests, { type: "array" }] };
}

/** For editors. The product checks conditions itself, as it compiles them, and so can say more. */
function conditionDefinitions(): Record<string, Schema> {
  const nested = { anyOf: [ref("condition"), { type: "array", items: ref("condition") }] };
  const facts = [...FACT_REFERENCES].map(([name, reference]): [string, Schema] => [name, factSchema(reference)]);
  const groups = [...FACT_REFERENCES]
    .filter(([name, { part }]) => name.includes(".") && part === undefined)
    .map(([name]): [string, Schema] => [name.slice(0, name.indexOf(".")), { type: "object" }]);
  return {
    operand: { type: ["string", "number", "boolean", "array"] },
    condition: {
      ...map({
        ...Object.fromEntries([...facts, ...groups]),
        my: { type: "object" },
        all: nested,
        any: nested,
        not: nested,
      }),
      patternProperties: { "^my\\.": factSchema({ fact: "my", ...FACTS.my }) },
      description: "All keys must hold. A value means equals, a list means any of, and a map holds operators.",
    },
  };
}

/** The JSON Schema of a config or a pack. Those under `schemas/` are made with `forEditors`. */
export function buildSchema(of: "config" | "pack", forEditors: boolean): Schema {
  const isConfig = of === "config";
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: `Refinery ${of}`,
    ...(isConfig ? CONFIG : PACK),
    // A home for YAML anchors.
    patternProperties: { "^(x-|[._])": {} },
    definitions: {
      ...(isConfig && { source: SOURCE, profile: PROFILE }),
      rule: RULE,
      view: VIEW,
      companion: COMPANION,
      ...(forEditors ? conditionDefinitions() : { condition: {} }),
    },
  };
}
