import { basename } from "node:path/posix";
import { asList } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import { printable, stemOf } from "../model/paths.js";
import { suggest } from "../rules/suggest.js";
import { checkShape } from "./check-shape.js";
import { ConfigDocument } from "./document.js";
import type { Mistake } from "./mistakes.js";
import { listShelf } from "./shelf.js";
import { Spot } from "./spot.js";
import type { Written } from "./written.js";

/** The settings of a profile, a config or a pack. */
interface Layer {
  written: Written;
  spot: Spot;
  pack?: string;
}

export interface Found<Value> {
  value: Value;
  spot: Spot;
  pack?: string | undefined;
}

/** A config's settings in the order in which they count: the profile, the config, then each pack. */
export class Layers {
  readonly profiles: string[];
  readonly #own: Layer[];
  readonly #packs: Layer[] = [];
  readonly #mistakes: Mistake[];
  readonly #shelf: Map<string, string>;

  constructor(file: string, profile: string | undefined, mistakes: Mistake[]) {
    this.#mistakes = mistakes;
    this.#shelf = listShelf("rules", file);
    const document = new ConfigDocument(file, mistakes);
    const config: Layer = { written: checkShape(document, "config"), spot: new Spot(document) };
    const profiles = config.written.profiles ?? {};
    this.profiles = Object.keys(profiles);
    this.#own = [config];
    if (profile !== undefined && this.profiles.includes(profile)) {
      this.#own.unshift({ written: profiles[profile] ?? {}, spot: config.spot.below("profiles", profile) });
    } else if (profile !== undefined && mistakes.length === 0) {
      throw new UserError(
        `${printable(file)} has no profile "${printable(profile)}".`,
        printable(suggest(profile, this.profiles)),
      );
    }
    const user = this.#own.find((layer) => layer.written.use !== undefined);
    if (user) this.#addPacks(user);
  }

  get files(): string[] {
    return [...this.#own, ...this.#packs].map((layer) => layer.spot.document.file);
  }

  /** What the config and its packs say, without their comments and their form. */
  get contents(): unknown[] {
    return [...this.#own, ...this.#packs].map((layer) => layer.spot.document.data);
  }

  /** The value from the first layer that has one. */
  setting<Key extends keyof Written>(key: Key): Found<NonNullable<Written[Key]>> | undefined {
    return this.#from([...this.#own, ...this.#packs], key)[0];
  }

  isSetByProfile(key: keyof Written): boolean {
    return this.#from(this.#own.slice(0, -1), key).length > 0;
  }

  /** A key of `duplicates`, whose keys are laid over each other one by one. */
  duplicates<Key extends keyof NonNullable<Written["duplicates"]>>(
    key: Key,
  ): Found<NonNullable<NonNullable<Written["duplicates"]>[Key]>> | undefined {
    for (const { value, spot } of this.#from([...this.#own, ...this.#packs], "duplicates")) {
      const setting = value[key];
      if (setting !== undefined) return { value: setting, spot: spot.below(key) };
    }
    return undefined;
  }

  /** The config's own list, which a profile replaces, and then those of the packs. */
  lists<Key extends "rules" | "units" | "views" | "companions">(key: Key): Found<NonNullable<Written[Key]>>[] {
    return [...this.#from(this.#own, key).slice(0, 1), ...this.#from(this.#packs, key)];
  }

  #from<Key extends keyof Written>(layers: Layer[], key: Key): Found<NonNullable<Written[Key]>>[] {
    return layers.flatMap(({ written, spot, pack }) => {
      const value = written[key];
      return value === undefined ? [] : [{ value, spot: spot.below(key), pack }];
    });
  }

  #addPacks(user: Layer): void {
    for (const [index, name] of asList(user.written.use).entries()) {
      if (name === undefined) continue;
      const spot = user.spot.below("use", index);
      const file = /\/|\.(ya?ml|json)$/i.test(name) ? spot.path(name) : this.#shelf.get(name);
      if (file === undefined) spot.mistake(`Unknown pack "${name}". ${suggest(name, this.#shelf.keys())}`);
      else if (!this.files.includes(file)) this.#addPack(file, spot);
    }
  }

  #addPack(file: string, usedAt: Spot): void {
    try {
      const document = new ConfigDocument(file, this.#mistakes);
      const pack = { written: checkShape(document, "pack"), spot: new Spot(document), pack: stemOf(basename(file)) };
      this.#packs.push(pack);
      this.#addPacks(pack);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      usedAt.mistake(`${error.message} ${error.nextStep}`);
    }
  }
}

/** The entries of a list that fit the schema, each with its place. */
export function entriesOf<Entry>(list: Found<(Entry | undefined)[]> | undefined): Found<Entry>[] {
  return (list?.value ?? []).flatMap((value, index) =>
    list && value !== undefined ? [{ value, spot: list.spot.below(index), pack: list.pack }] : [],
  );
}
