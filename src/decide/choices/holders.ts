import type { Reader } from "../../facts/reader.js";
import { isSameTime, type Origin, ownOrigin } from "../../model/catalog.js";
import type { Choice } from "../../model/choices.js";
import { addTo, flatten, groupBy } from "../../model/collections.js";
import { itemsOf } from "../../model/inventory.js";
import type { Item } from "../../model/item-table.js";
import { contentSize, hasUnitContent, isFiled, presentOrigin, standsForFile } from "../../model/item.js";
import { extensionOf, nameOf, parentOf } from "../../model/paths.js";
import { originalOf } from "../../model/versions.js";
import type { Ruled } from "../decisions.js";

type Place = Pick<Origin, "source" | "path">;

/** Where a file was found. Placing it, or moving it within a target, does not change that. */
export function foundAt(item: Item): Origin {
  return (item.managed && ownOrigin(item.managed.record)) ?? presentOrigin(item);
}

export const hasDigest = (item: Item): boolean =>
  (item.type === "file" || (standsForFile(item) && !hasUnitContent(item))) && contentSize(item) > 0;

/** The digests by which a file is known: that which it came in with, and those after edits. */
export function digestsOfFile(item: Item, reader: Reader): string[] {
  const record = item.managed?.record;
  return [record?.original?.sha256, record?.sha256, reader.known(item, "sha256")].filter((each) => each !== undefined);
}

/** Of a placed file, that which it came in with. */
export function bareDigestOf(item: Item, reader: Reader): string | undefined {
  return (item.managed && originalOf(item.managed.record).bare) ?? reader.known(item, "digests")?.bare;
}

/** Finds the copies of each choice's content. It reads only the files that have the size of some. */
async function findByContent(choices: readonly Choice[], items: Item[], reader: Reader): Promise<Map<string, Item[]>> {
  const sizes = new Set(choices.filter(({ content }) => content.length > 0).map(({ size }) => size));
  const hadSize = ({ managed }: Item): boolean =>
    managed !== undefined && (sizes.has(managed.record.size) || sizes.has(managed.record.original?.size ?? -1));
  const suspects = items.filter((item) => (sizes.has(contentSize(item)) || hadSize(item)) && hasDigest(item));
  await reader.read(
    suspects.filter((item) => sizes.has(contentSize(item))),
    "sha256",
  );
  const byDigest = new Map<string, Item[]>();
  for (const item of suspects) for (const digest of new Set(digestsOfFile(item, reader))) addTo(byDigest, digest, item);
  return byDigest;
}

/** Finds the files that have a choice's picture or sound under other tags. Only those of its name are read for that. */
async function findTagged(choices: readonly Choice[], items: Item[], reader: Reader): Promise<Map<Choice, Item[]>> {
  const byName = groupBy(
    choices.filter(({ bare }) => bare !== undefined),
    ({ path }) => nameOf(path),
  );
  const pairs = (byName.size === 0 ? [] : items).flatMap((item) => {
    const namesakes = byName.get(item.managed ? nameOf(foundAt(item).path) : item.name);
    if (!namesakes) return [];
    const isOther = ({ content: [digest = ""] }: Choice): boolean => !digestsOfFile(item, reader).includes(digest);
    return namesakes.filter(isOther).map((choice) => ({ item, choice }));
  });
  await reader.read([...new Set(pairs.map(({ item }) => item).filter((item) => !item.managed))], "digests");
  const found = new Map<Choice, Item[]>();
  for (const { item, choice } of pairs) if (bareDigestOf(item, reader) === choice.bare) addTo(found, choice, item);
  return found;
}

/** How much new tags may change the size of a file that has a new name too. */
const MOST_BYTES_OF_TAGS = 256 * 1024;

/**
 * For choices that have found no file: those with their picture or sound under another name. Of the files that have no
 * record, only those are read that have the same extension and about the same size.
 */
async function findRenamed(choices: readonly Choice[], items: Item[], reader: Reader): Promise<Map<string, Item[]>> {
  const byExtension = groupBy(choices, ({ path }) => extensionOf(path));
  const isSuspect = ({ type, name, size }: Item): boolean =>
    type === "file" &&
    byExtension.get(extensionOf(name))?.some((choice) => Math.abs(choice.size - size) <= MOST_BYTES_OF_TAGS) === true;
  const suspects =
    choices.length === 0 ? [] : items.filter((item) => (item.managed ? hasDigest(item) : isSuspect(item)));
  await reader.read(
    suspects.filter(({ managed }) => !managed),
    "digests",
  );
  const [wanted, found] = [new Set(choices.map(({ bare }) => bare)), new Map<string, Item[]>()];
  for (const item of suspects) {
    const bare = bareDigestOf(item, reader);
    if (bare !== undefined && wanted.has(bare)) addTo(found, bare, item);
  }
  return found;
}

const placeKey = ({ source, path }: Place): string => `${source}\0${path}`;

/** Finds what was found at each choice's place. A restored folder may be no unit any more, so what lies in it counts. */
function findByPlace(choices: readonly Choice[], items: Item[]): Map<Choice, Item[]> {
  const byPlace = groupBy(choices, placeKey);
  const found = new Map<Choice, Item[]>();
  for (const item of byPlace.size === 0 ? [] : items) {
    const { source, path } = foundAt(item);
    for (let at = path; at !== ""; at = parentOf(at)) {
      for (const choice of byPlace.get(placeKey({ source, path: at })) ?? [])
        if (at === path ? !hasDigest(item) : choice.restored !== undefined) addTo(found, choice, item);
    }
  }
  return found;
}

/** The files for which a choice holds. */
export interface Holders {
  items: Item[];
  /** They were found where the file was that the user named. */
  areNamed: boolean;
}

/** A file that stays where it is never becomes a placed one. */
function possibleFor({ choice, placed }: Choice, copies: Item[]): Item[] {
  return choice === "leave" && !placed ? copies.filter((item) => !isFiled(item)) : copies;
}

/** Which of some identical files a choice was made for. If that has been moved or renamed, those that are most like it. */
function namedAmong(copies: Item[], choice: Choice): Holders {
  const isLeft = choice.choice === "leave";
  const possible = possibleFor(choice, copies);
  const likenesses: ((origin: Origin, item: Item) => boolean)[] = [
    (origin, item) => [origin, presentOrigin(item)].some((each) => placeKey(each) === placeKey(choice)),
    ({ path }) => path === choice.path,
    ({ path }) => nameOf(path) === nameOf(choice.path),
    ({ mtime }) => isSameTime(mtime, choice.mtime ?? NaN),
    () => !isLeft,
  ];
  for (const [rank, isAlike] of likenesses.entries()) {
    const alike = possible.filter((item) => isAlike(foundAt(item), item));
    // The same file can arrive again, and is then a duplicate of the one that was placed.
    const placed = alike.filter(isFiled);
    if (alike.length > 0) return { items: placed.length > 0 ? placed : alike, areNamed: rank === 0 };
  }
  return { items: [], areNamed: false };
}

const isForOneCopy = ({ choice, alone }: Choice): boolean => choice === "keep" || choice === "to" || alone === true;

/** Finds the files of each choice, in the order of the choices. */
export async function findHolders(
  choices: readonly Choice[],
  { inventory, statuses }: Pick<Ruled, "inventory" | "statuses">,
  reader: Reader,
): Promise<Map<Choice, Holders>> {
  const items = [...itemsOf(inventory), ...flatten([...inventory.nested.values()])].filter(
    (item) => !statuses.isSkipped(item),
  );
  const byContent = await findByContent(choices, items, reader);
  const tagged = await findTagged(choices, items, reader);
  const byPlace = findByPlace(
    choices.filter(({ content }) => content.length === 0),
    items,
  );
  const copiesOf = (choice: Choice): Item[] => [
    ...(byContent.get(choice.content[0] ?? "") ?? []),
    ...(tagged.get(choice) ?? []),
  ];
  const lost = new Set(choices.filter((choice) => choice.bare !== undefined && copiesOf(choice).length === 0));
  const renamed = await findRenamed([...lost], items, reader);
  return new Map(
    choices.map((choice): [Choice, Holders] => {
      if (choice.content.length === 0) return [choice, { items: byPlace.get(choice) ?? [], areNamed: true }];
      const copies = lost.has(choice) ? possibleFor(choice, renamed.get(choice.bare ?? "") ?? []) : copiesOf(choice);
      return [choice, isForOneCopy(choice) ? namedAmong(copies, choice) : { items: copies, areNamed: false }];
    }),
  );
}
