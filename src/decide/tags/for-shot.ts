import { headersAsTheyAre, mediaOf } from "../../facts/headers.js";
import { states } from "../../facts/written.js";
import { isRefusing } from "../../model/catalog.js";
import type { Item } from "../../model/item-table.js";
import { compact, isEmpty, SINGLE_TAGS, type Tags, wordsOf } from "../../model/tags.js";
import { changeOf, type Holder, type TagChange } from "./change.js";
import type { Shot } from "./date.js";
import { asTags, keywordsIn, lackingIn } from "./lacking.js";
import { namingOfSidecar } from "./own-sidecars.js";

/** What is to be written for one picture or video. */
export interface ShotTags {
  embed?: TagChange | undefined;
  /** All that a sidecar of Refinery's own is to hold, and that for the case that the file refuses its tags. */
  own?: Tags | undefined;
  fallback?: Tags | undefined;
  /** Where it has a sidecar of another program. */
  merge?: [sidecar: Item, change: TagChange | undefined];
}

function holderOf(shot: Shot, item: Item): Holder {
  const [present = {}, own = {}] = [headersAsTheyAre(shot, item), mediaOf(shot, item)];
  return { present, own, written: item.managed?.record.written };
}

function embedding(file: Holder, sidecars: Holder["own"][], shot: Shot): Tags {
  const { tags: before = {}, covered = {} } = file.written ?? {};
  const tags = lackingIn(file.own, sidecars, shot);
  if (states(file.own, "description")) tags.description = undefined;
  for (const tag of SINGLE_TAGS.filter((each) => before[each] !== undefined && tags[each] === undefined)) {
    // A date or a position that was written over comes back once the reason for that is gone.
    const instead = sidecars.some((sidecar) => states(sidecar, tag)) ? before : asTags(covered, shot);
    Object.assign(tags, { [tag]: instead[tag] });
  }
  return tags;
}

/**
 * Programs prefer `NAME.EXT.xmp` to `NAME.xmp`, and its lists to those in the file. So it repeats what it would hide.
 * `named` is what it says by itself.
 */
function withHidden(tags: Tags, file: Holder["own"], byStem: Holder["own"], named: Holder["own"], shot: Shot): Tags {
  if (isEmpty(tags)) return {};
  const all = { ...tags, ...asTags(byStem, shot) };
  for (const tag of SINGLE_TAGS) if (states(named, tag)) all[tag] = undefined;
  const hidden = keywordsIn(wordsOf(tags).length > 0 || byStem.keywords ? [byStem, file] : []);
  const isNew = (word: string): boolean => !named.keywords?.includes(word) && !wordsOf(tags).includes(word);
  return compact({ ...all, keywords: [...new Set(hidden.filter(isNew)), ...(tags.keywords ?? [])] });
}

export function tagsFor(shot: Shot, embeds: boolean): ShotTags {
  const { item, relations } = shot;
  const [namedItem, stemItem] = (["name", "stem"] as const).map((by) => {
    const { tail, head } = namingOfSidecar(item, relations, by);
    return relations.companionAt(relations.mainOf(item), tail, head);
  });
  const [file, named] = [holderOf(shot, item), namedItem && holderOf(shot, namedItem)];
  const byStem = (stemItem && mediaOf(shot, stemItem)) ?? {};
  const sidecars = [named?.own ?? {}, byStem];

  const lacking = lackingIn(embeds ? file.own : file.present, sidecars, shot);
  const whole = withHidden(lacking, file.own, byStem, named?.own ?? {}, shot);
  // A file's own caption is never written over, so another one needs a sidecar.
  const hasOtherCaption = states(file.own, "description") && lacking.description !== undefined;
  const beside = !embeds || hasOtherCaption || named?.written ? whole : {};
  const isDateSet = shot.facts("takenFrom") === "config";
  const marked = (tags: Tags): Tags => (isDateSet && tags.taken !== undefined ? { ...tags, isDateSet } : tags);
  const embed = embeds ? changeOf(file, marked(embedding(file, sidecars, shot))) : undefined;
  if (!namedItem || !named)
    return isEmpty(beside)
      ? { embed, fallback: isEmpty(whole) ? undefined : marked(whole) }
      : { embed, own: marked(beside) };
  return { embed, merge: [namedItem, isRefusing(namedItem.managed) ? undefined : changeOf(named, marked(beside))] };
}
