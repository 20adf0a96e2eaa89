import { createHash } from "node:crypto";
import { dirname, join } from "node:path/posix";
import { USUAL_FFMPEG_TIMEOUT } from "../formats/decoders/undecoded.js";
import { ANSWERS_NAME } from "../model/own-names.js";
import { type Source, USUAL_STRICTNESS } from "../model/config.js";
import type { DateSource } from "../model/moment.js";
import { parseSeconds, parseSize } from "../model/quantities.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { DEFAULT_KEEP, keepCriterion } from "../rules/keep.js";
import type { KeepCriterion, Layout } from "../rules/rule.js";
import { suggest } from "../rules/suggest.js";
import { isRedisUrl, REDIS_ADVICE } from "../workers/fleet/address.js";
import { readCompanions } from "./companions.js";
import { RuleCompiler } from "./compile-rules.js";
import { readContent } from "./content.js";
import { compileFactEntries } from "./fact-entries.js";
import { entriesOf, type Found, Layers } from "./layers.js";
import { type LoadOptions, locate, stateFolder } from "./locate.js";
import { ConfigError, type Mistake } from "./mistakes.js";
import type { Settings } from "./settings.js";
import { compileSource } from "./sources.js";
import { compileTarget } from "./targets.js";

const DEFAULT_DATES: readonly DateSource[] = ["embedded", "sidecar", "filename", "uploaded"];

function pathOf(found: Found<string> | undefined): string | undefined {
  return found?.spot.path(found.value);
}

function readTimezone(found: Found<string> | undefined): string | undefined {
  if (!found) return undefined;
  const timeZone = found.spot.expand(found.value);
  try {
    return new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
  } catch {
    found.spot.mistake(
      `Unknown time zone "${timeZone}". ${suggest(timeZone, ["UTC", ...Intl.supportedValuesOf("timeZone")])}`,
    );
    return undefined;
  }
}

function readMinFree(found: Found<string | number> | undefined): number | undefined {
  const bytes = found && parseSize(found.value);
  if (found && bytes === undefined)
    found.spot.mistake(`"${found.value}" is not a size. Write it like 500 MB or 2 GiB.`);
  return bytes;
}

function readSeconds(found: Found<string | number> | undefined, least: number, most: number): number | undefined {
  const seconds = found && parseSeconds(found.value);
  if (found && (seconds === undefined || seconds < least || seconds > most))
    found.spot.mistake(
      `"${found.value}" is not a time from ${least} to ${most} seconds. Write it like 2s or 1 minute.`,
    );
  return seconds;
}

function readWatchDelay(layers: Layers): number {
  const { value, spot } = layers.setting("watch") ?? {};
  const found = spot && value?.delay !== undefined ? { value: value.delay, spot: spot.below("delay") } : undefined;
  return readSeconds(found, 0, 30 * 86_400) ?? 0;
}

const LONGEST_SUFFIX = 48;
const SUFFIX = /^([^/{}\0]*)\{\{?\s*(?:n|(pad)\s+n(?:\s+([1-9]))?)\s*\}\}?([^/{}\0]*)$/;

function readSuffix(found: Found<string> | undefined): Settings["conflicts"]["suffix"] {
  if (!found) return (number) => `_${number}`;
  const [whole, before = "", pad, width = pad ? "2" : "1", after = ""] = SUFFIX.exec(found.value) ?? [];
  if (whole === undefined || whole.length > LONGEST_SUFFIX) {
    found.spot.mistake(
      'A suffix is short, and holds {{n}} once and no slash, such as "_{{n}}", " ({{n}})" or "-{{pad n 3}}".',
    );
  }
  return (number) => before + String(number).padStart(Number(width), "0") + after;
}

function readKeep(layers: Layers, compiler: RuleCompiler, sources: Source[]): KeepCriterion[] {
  const names = sources.map((source) => source.name);
  const written = layers.setting("keep");
  if (!written) return DEFAULT_KEEP.map((name) => keepCriterion(name, names));
  return entriesOf(written).map(({ value, spot }) => {
    if (typeof value === "string") return keepCriterion(value, names);
    const holds = compiler.condition({ value: value.prefer, spot: spot.below("prefer") });
    const preferred = `prefer ${JSON.stringify(value.prefer).replaceAll('"', "").replace(/[:,]/g, "$& ")}`;
    const isOwnPreference = written.pack === undefined;
    return { name: "prefer", isOwnPreference, explain: () => preferred, score: (subject) => Number(holds(subject)) };
  });
}

function readWorkers(layers: Layers): Pick<Settings, "workers" | "redis"> {
  const found = layers.setting("workers");
  if (!found) return {};
  if (typeof found.value === "number") return { workers: found.value };
  const spot = found.spot.below("redis");
  const redis = spot.expand(found.value.redis);
  if (!isRedisUrl(redis)) spot.mistake(`This is not the address of a Redis server. ${REDIS_ADVICE}`);
  return { redis };
}

function layoutUnder(folder: string): Layout {
  return { text: `${folder}/{{path}}`, render: ({ facts }) => `${folder}/${String(facts("path"))}` };
}

/** Mistakes that lie between settings, not in one. */
function checkTogether(settings: Settings, layers: Layers): void {
  const targets = [settings.target, settings.duplicates.target, ...settings.rules.map((rule) => rule.target)].flat();
  for (const [index, { spot }] of entriesOf(layers.setting("sources")).entries()) {
    const source = settings.sources[index];
    if (source && source.transfer !== "move" && targets.includes(source.path)) {
      spot.mistake('This source is also a target. To organize it in place, add "transfer: move".');
    }
    if (settings.setModified && (source?.transfer === "hardlink" || source?.transfer === "symlink")) {
      spot
        .below("transfer")
        .mistake('"setModified" would change this source through its links. Use copy, reflink or move.');
    }
  }
}

/** Each profile has a catalog of its own, and so records of its own. */
function readId(layers: Layers, profile: string | undefined): string | undefined {
  const found = layers.setting("id");
  if (!found) return undefined;
  // Some volumes do not tell the cases of a folder's name apart.
  const id = String(found.value).toLowerCase();
  if (!/^\w[\w-]{0,63}$/.test(id))
    found.spot.mistake("An id has up to 64 letters, digits and dashes, such as 7f3a9c2e.");
  if (profile === undefined || layers.isSetByProfile("id")) return id;
  return `${id}@${profile.replace(/[^a-z\d-]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`)}`;
}

function compileSettings(file: string, profile: string | undefined, mistakes: Mistake[]): Settings {
  const layers = new Layers(file, profile, mistakes);
  const compiler = new RuleCompiler(file);
  const facts = compileFactEntries(entriesOf(layers.setting("facts")), compiler);
  const layoutOr = (found: Found<string> | undefined, folder: string): Layout =>
    found ? compiler.layout(found) : layoutUnder(folder);
  const sources = entriesOf(layers.setting("sources")).map(compileSource);
  const stateHome = pathOf(layers.setting("state")) ?? join(dirname(file), OWN_PREFIX);
  const state = stateFolder(file, profile, stateHome);
  const content = readContent(layers.setting("content"), state);
  const dates = layers.setting("dates");
  const answers = join(dirname(file), ANSWERS_NAME);
  const settings: Settings = {
    file,
    profile,
    profiles: layers.profiles,
    id: readId(layers, profile),
    records: layers.setting("records")?.value ?? true,
    stateHome,
    state,
    answers,
    sources,
    target: compileTarget(layers.setting("target")),
    rules: compiler.rules(layers),
    units: layers
      .lists("units")
      .flatMap(entriesOf)
      .map((unit) => compiler.condition(unit)),
    companions: readCompanions(layers),
    keep: readKeep(layers, compiler, sources),
    duplicates: {
      exact: layers.duplicates("exact")?.value ?? "skip",
      similar: layers.duplicates("similar")?.value ?? "off",
      threshold: layers.duplicates("threshold")?.value ?? USUAL_STRICTNESS.threshold,
      durationTolerance:
        readSeconds(layers.duplicates("durationTolerance"), 0, 60) ?? USUAL_STRICTNESS.durationTolerance,
      keeperName: layers.duplicates("keeperName")?.value ?? "own",
      layout: layoutOr(layers.duplicates("layout"), "Duplicates"),
      target: compileTarget(layers.duplicates("target")),
    },
    conflicts: {
      mode: layers.setting("conflicts")?.value ?? "rename",
      suffix: readSuffix(layers.setting("conflictSuffix")),
      layout: layoutOr(layers.setting("conflictLayout"), "Conflicts"),
    },
    dates: dates ? entriesOf(dates).map(({ value }) => value) : DEFAULT_DATES,
    facts,
    zoneFrom: entriesOf(layers.setting("zoneFrom")).map(({ value }) => value),
    timezone: readTimezone(layers.setting("timezone")),
    setModified: layers.setting("setModified") !== undefined,
    metadata: layers.setting("metadata")?.value.write ?? "off",
    views: compiler.views(layers),
    minFree: readMinFree(layers.setting("minFree")),
    ffmpegTimeout: readSeconds(layers.setting("ffmpegTimeout"), 0.1, 86_400) ?? USUAL_FFMPEG_TIMEOUT,
    watchDelay: readWatchDelay(layers),
    checksums: layers.setting("checksums")?.value ?? true,
    ...readWorkers(layers),
    content,
    usedFacts: compiler.usedFacts,
    ownFiles: [...layers.files, ...compiler.usedTemplates.keys(), answers, content.learned.file],
    digest: createHash("sha256")
      .update(JSON.stringify([layers.contents, ...compiler.usedTemplates.values()]))
      .digest("hex"),
  };
  checkTogether(settings, layers);
  return settings;
}

/** Reads, checks and compiles a config. It throws one `ConfigError` with all mistakes, and reads no source. */
export function loadSettings({ file, profile }: LoadOptions): Settings {
  const mistakes: Mistake[] = [];
  const settings = compileSettings(locate(file), profile, mistakes);
  if (mistakes.length > 0) throw new ConfigError(mistakes);
  return settings;
}

/** The `digest` of a config's settings. It needs none of the variables that the config uses. */
export function digestOfConfig(file: string, profile: string | undefined): string {
  return compileSettings(file, profile, []).digest;
}

/** Like `loadSettings`, but without a profile named it checks every profile, too. */
export function validateSettings({ file, profile }: LoadOptions): Settings {
  const mistakes: Mistake[] = [];
  const settings = compileSettings(locate(file), profile, mistakes);
  const others = profile === undefined ? settings.profiles : [];
  for (const other of others) {
    const ofProfile: Mistake[] = [];
    compileSettings(settings.file, other, ofProfile);
    // A profile for another machine may use variables that are not set on this one.
    mistakes.push(...ofProfile.filter(({ message }) => !message.startsWith("The variable ")));
  }
  if (mistakes.length > 0) throw new ConfigError(mistakes);
  return settings;
}
