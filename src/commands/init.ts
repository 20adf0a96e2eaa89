import { randomInt } from "node:crypto";
import { dirname, isAbsolute, join } from "node:path/posix";
import { hasHost, hasLogin } from "../config/remote-targets.js";
import { expandHome } from "../config/spot.js";
import { asList } from "../model/collections.js";
import { describeError, UserError } from "../model/errors.js";
import { homeFolder } from "../model/home.js";
import { CONFIG_NAMES, PACKAGE_FOLDER } from "../model/own-names.js";
import { isWithin, printable } from "../model/paths.js";
import { pathForConfig, relativePath, resolvePath, systemPath, withSlashes } from "../model/system-paths.js";
import { shortPath, style } from "../terminal/style.js";
import { existsSync, mkdirSync, writeFileSync } from "../volumes/local/fs.js";
import { withWorkingAlbums } from "./init-albums.js";
import { addMergeLine, isInCheckout, MERGE_LINE } from "./init-git.js";
import { askForMissing, type InitFlags } from "./init-questions.js";
import type { Invocation } from "./invocation.js";
import { type Preset, PRESETS } from "./presets.js";

interface Choices {
  preset: Preset;
  /** As they were typed. */
  sources: string[];
  targets: string[];
}

const absolute = (typed: string): string => resolvePath(expandHome(typed));

const isRemote = (source: string): boolean => hasHost(source) && !existsSync(absolute(source));

/** A path as a config holds it: relative if it was typed so, and with `~`, so that it works on another machine. */
function written(typed: string, folder: string): string {
  const path = absolute(typed);
  const home = homeFolder() ?? "";
  const inHome = home.length > 1 && isWithin(path, home) ? `~${path.slice(home.length)}` : path;
  const fromConfig = (relativePath(folder, path) || ".").replace(/^(?=~|[^/]*:)/, "./");
  const text = pathForConfig(isAbsolute(withSlashes(expandHome(typed))) ? inHome : fromConfig);
  return /^(?!(~|null|true|false)$)[a-z~/](:\/)?[\w/.-]*$/i.test(text)
    ? text
    : JSON.stringify(text.replace(/\$(?=\{\w+(:-[^}]*)?\})/g, "$$$$"));
}

function writtenTarget(typed: string, folder: string): string {
  if (!hasHost(typed)) return written(typed, folder);
  return /^[^:]+@/.test(typed) ? JSON.stringify(typed) : `{ rclone: ${JSON.stringify(typed)} }`;
}

/** It starts with a letter, so that YAML never takes it for a number. */
const newId = (): string => randomInt(0xa0000000, 2 ** 32).toString(16);

function configText({ preset, sources, targets }: Choices, folder: string): string {
  const sourceLines = sources.flatMap((source) => {
    const isMoved = preset.transfer === "move" || targets.map(absolute).includes(absolute(source));
    const place = !isRemote(source)
      ? `path: ${written(source, folder)}`
      : `${hasLogin(source) ? "path" : "rclone"}: ${JSON.stringify(source)}`;
    const transfer = isMoved
      ? "transfer: move # lets Refinery change this folder"
      : "transfer: copy # this folder is only read; `move` empties it";
    return [`  - ${place}`, ...[transfer, ...preset.sourceLines].map((line) => `    ${line}`)];
  });
  return [
    `# yaml-language-server: $schema=${systemPath(join(PACKAGE_FOLDER, "schemas/config.schema.json"))}`,
    `# ${preset.about}`,
    "# `refinery plan` shows what would change, `refinery apply` does it, and `refinery undo` takes it back.",
    "version: 1",
    `id: ${newId()} # ties this config to its records in the target, also on another computer`,
    "sources:",
    ...sourceLines,
    ...(targets.length > 1 ? ["target:"] : []),
    ...targets.map((target) => `${targets.length > 1 ? "  -" : "target:"} ${writtenTarget(target, folder)}`),
    ...withWorkingAlbums(preset, targets.filter((each) => !hasHost(each)).map(absolute)),
    "",
  ].join("\n");
}

function create(path: string, make: () => unknown): void {
  try {
    make();
  } catch (cause) {
    throw new UserError(
      `Cannot create ${printable(path)}: ${describeError(cause)}.`,
      "Check the path and its permissions.",
      { cause },
    );
  }
}

export async function run({ flags, terminal, session }: Invocation<InitFlags>): Promise<number> {
  const file = absolute(flags.config ?? "refinery.config.yaml");
  const existing = (flags.config === undefined ? CONFIG_NAMES.map(absolute) : [file]).find((path) => existsSync(path));
  if (existing !== undefined)
    throw new UserError(`${printable(existing)} exists already.`, "Edit it, or name another file with --config.");

  const given = terminal.canAsk ? await askForMissing(flags, terminal) : flags;
  const preset = PRESETS[given.preset ?? "photos"] as Preset;
  const sources = given.source ?? [preset.source];
  const targets = given.target ?? asList(preset.target?.(sources[0] ?? "."));
  for (const source of sources.filter((each) => !/[*?]/.test(each) && !isRemote(each) && !existsSync(absolute(each)))) {
    session.progress.warn(
      `The source ${printable(absolute(source))} does not exist.`,
      "Correct its path in the config.",
    );
  }
  for (const target of targets.filter((each) => !hasHost(each)))
    create(absolute(target), () => mkdirSync(absolute(target), { recursive: true }));
  create(file, () => writeFileSync(file, configText({ preset, sources, targets }, dirname(file)), { flag: "wx" }));
  const [attributes, aboutGit] = [join(dirname(file), ".gitattributes"), [] as string[]];
  try {
    if (isInCheckout(dirname(file)) && addMergeLine(attributes))
      aboutGit.push(`Added a line to ${shortPath(attributes)}, so that git merges your choices.`);
  } catch (error) {
    session.progress.warn(
      `Cannot write ${printable(attributes)}: ${describeError(error)}.`,
      `Add the line "${MERGE_LINE}" to it, so that git merges your choices.`,
    );
  }
  const next = flags.config === undefined ? "refinery plan" : `refinery plan -c ${shortPath(file)}`;
  await terminal.print([
    `${style.green("Wrote")} ${shortPath(file)}. ${preset.about}`,
    ...aboutGit,
    `Next, see what would change: ${style.bold(next)}`,
  ]);
  return 0;
}
