import { holds, states } from "../../facts/written.js";
import type { Media } from "../../formats/media/findings.js";
import {
  compact,
  type Covered,
  isEmpty,
  LIST_TAGS,
  SINGLE_TAGS,
  type TagEdit,
  type Tags,
  wordsOf,
  type Written,
} from "../../model/tags.js";

/** A file that is to hold tags. */
export interface Holder {
  /** Its headers as they are, and without what Refinery wrote. */
  present: Media;
  own: Media;
  written: Written | undefined;
}

export interface TagChange extends TagEdit {
  /** What its record says afterwards. */
  written: Written;
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

export const areSameTags = (a: Tags, b: Tags): boolean =>
  [...SINGLE_TAGS, ...LIST_TAGS].every((tag) => isSame(a[tag], b[tag]));

function coveredIn({ own, written }: Holder): Covered {
  const { dates, isScanDate, placeholder, offset, lat, lon } = own;
  // Later keywords are another program's, which has put them into all lists itself.
  const { keywords, hasTagPaths } = written && wordsOf(written.tags).length > 0 ? (written.covered ?? {}) : own;
  return compact({ dates, isScanDate, placeholder, offset, lat, lon, keywords, hasTagPaths });
}

/**
 * The edit that gives a file the `wanted` tags, if it needs one. Only what differs from the last writing is touched,
 * so a value that the user has changed or removed since stays so.
 */
export function changeOf(holder: Holder, wanted: Tags): TagChange | undefined {
  const { present, written } = holder;
  const [before, covered] = [written?.tags ?? {}, coveredIn(holder)];
  const [tags, drop, put]: [Tags, Tags, Tags] = [{ ...wanted }, {}, {}];
  const take = (into: Tags, from: Tags, tag: keyof Tags): unknown => Object.assign(into, { [tag]: from[tag] });
  for (const tag of SINGLE_TAGS) {
    const isOurs = holds(present, before, tag);
    if (before[tag] !== undefined && states(present, tag) && !isOurs) take(tags, before, tag);
    if (isSame(tags[tag], before[tag])) continue;
    if (isOurs) take(drop, before, tag);
    take(put, tags, tag);
  }

  const itsOwn = covered.keywords ?? [];
  // Programs that find a tree of tags read no plain keywords, so a new tree must have those too.
  if (wordsOf(tags).length > 0 && !covered.hasTagPaths)
    tags.keywords = [...new Set([...itsOwn, ...(tags.keywords ?? [])])];
  for (const list of LIST_TAGS)
    drop[list] = before[list]?.filter((word) => !tags[list]?.includes(word) && !itsOwn.includes(word));
  const dropped = wordsOf(drop);
  for (const list of LIST_TAGS)
    put[list] = tags[list]?.filter((word) => !before[list]?.includes(word) || dropped.includes(word));
  if (isEmpty(drop) && isEmpty(put)) return undefined;
  return { drop: compact(drop), put: compact(put), written: { tags: compact(tags), covered } };
}
