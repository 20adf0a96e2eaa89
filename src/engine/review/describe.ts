import type { FactBook } from "../../facts/book.js";
import { calendarDate, isMediaKind } from "../../facts/calendar-date.js";
import { describeFact } from "../../facts/describe.js";
import type { FactName } from "../../facts/table.js";
import type { Item } from "../../model/item-table.js";
import { contentPath, contentSize, standsForFile } from "../../model/item.js";
import type { Locator } from "./locate.js";
import type { Content, ReviewedFile } from "./reviewed.js";

// Only these reach a report. None of them comes from a document's text.
const OF_ANY_FILE: readonly FactName[] = ["mime", "modified"];
const OF_MEDIA: readonly FactName[] = [
  ...OF_ANY_FILE,
  ...(["taken", "takenFrom", "width", "height", "duration", "codec", "camera.make", "camera.model"] as const),
  ...(["audio.artist", "audio.album", "audio.title", "people", "favorite", "description"] as const),
];

function contentOf(item: Item): Content | undefined {
  const { folder, details, mtime } = item;
  if (item.type !== "file" && !standsForFile(item)) return undefined;
  return { path: folder.archive ?? contentPath(item), entry: details?.entry?.index, size: contentSize(item), mtime };
}

/** Fills in what is known of each file. `broken` takes decoding, so it is only asked where the config does that too. */
export async function describeFiles(
  files: readonly (readonly [ReviewedFile, Item])[],
  book: FactBook,
  locator: Locator,
  asksBroken: boolean,
): Promise<void> {
  const { relations } = locator;
  await book.resolve(
    files,
    ([file, item]) => {
      const subject = book.subject(item, relations);
      const kind = String(subject.facts("kind"));
      const hasNoTime = locator.isLost(item) && !relations.knownOrigins(item);
      const facts: ReviewedFile["facts"] = {};
      for (const name of isMediaKind(kind) ? OF_MEDIA : OF_ANY_FILE) {
        const text = hasNoTime && name === "modified" ? undefined : describeFact(name, subject);
        if (text !== undefined && text !== "" && text !== "false") facts[name] = text;
      }
      const isBroken = asksBroken && file.fate !== "stay" && subject.facts("broken") === true;
      // The day on which an undated photo was last copied says nothing about it.
      const hasNoMonth = hasNoTime || ((kind === "image" || kind === "video") && facts.taken === undefined);
      const albums = subject.facts("albums");
      return {
        kind,
        facts,
        albums: typeof albums === "object" ? albums : undefined,
        month: hasNoMonth ? undefined : calendarDate(book, item, relations).slice(0, 7),
        isBroken,
      };
    },
    ([file, item], { isBroken, ...known }) => {
      const [origin] = item.managed?.record.origins ?? [];
      Object.assign(file, known);
      file.origin = origin && `${origin.source}: ${origin.path}`;
      file.content = contentOf(item);
      if (file.fate === "view") return;
      if (isBroken) file.concerns.push("broken");
      const isShot = (file.kind === "image" || file.kind === "video") && !locator.isLost(item);
      const isKept = file.fate !== "remove" && file.rule !== "duplicates";
      if (isShot && isKept && file.facts.taken === undefined) file.concerns.push("undated");
    },
  );
}
