import type { Carried } from "../model/catalog.js";
import type { FactName } from "../model/facts.js";
import { carriedBy } from "../model/item.js";
import type { FactGetters, FactSource } from "./file-facts.js";

/** A companion is one item with its main file, which has also inherited from its copies. */
function carriedOf({ item }: FactSource): Carried | undefined {
  return carriedBy(item.details?.companionOf?.main ?? item);
}

/** A sidecar leaves out what is false. */
function flag(name: "favorite" | "archived" | "trashed"): (source: FactSource) => boolean | undefined {
  return (source) => {
    const carried = carriedOf(source);
    return carried && carried[name] === true;
  };
}

export const TAKEOUT_FACTS = {
  albums: (source) => carriedOf(source)?.albums,
  people: (source) => carriedOf(source)?.people,
  favorite: flag("favorite"),
  archived: flag("archived"),
  trashed: flag("trashed"),
  description: (source) => carriedOf(source)?.description,
} satisfies Partial<FactGetters<FactName>>;
