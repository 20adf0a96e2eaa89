import { extensionOf } from "../model/paths.js";
import { VERSION_CONTROL } from "../model/version-control.js";

const HISTORIES = new Set(VERSION_CONTROL);
const BARE_REPOSITORY = ["HEAD", "objects", "refs"];
const BUNDLES = new Set(
  (
    "app appex bundle framework kext plugin prefpane qlgenerator saver xpc pkg mpkg dsym xcodeproj xcworkspace xcarchive " +
    "playground photoslibrary photolibrary aplibrary musiclibrary tvlibrary imovielibrary fcpbundle theater logicx band " +
    "lrdata lrlibrary cocatalog pages numbers key rtfd scriv sparsebundle backupbundle vmwarevm pvm utm"
  ).split(" "),
);

export function isVersionControlData(name: string): boolean {
  return HISTORIES.has(name);
}

/** A version-control checkout or a macOS bundle, which is a unit whatever the config says. */
export function isNaturalUnit(name: string, namesInside: readonly string[]): boolean {
  return (
    BUNDLES.has(extensionOf(name)) ||
    namesInside.some(isVersionControlData) ||
    BARE_REPOSITORY.every((part) => namesInside.includes(part))
  );
}

const SYSTEM_FOLDERS =
  /^(\.Trash(es|-\d+)?|\$RECYCLE\.BIN|RECYCLE[RD]|[#@]recycle|\.recycle|\.dtrash|[.#]snapshots?|@Recently-Snapshot|\.zfs|\.stversions|\.dropbox\.cache|@eaDir|lost\+found|System Volume Information|\.Spotlight-V100|\.fseventsd|\.TemporaryItems|\.DocumentRevisions-V100)$/i;

/** Trash cans, snapshots and a system's bookkeeping. What lies there can vanish, so it must never be a keeper. */
export function isSystemFolder(name: string, path: string): boolean {
  return SYSTEM_FOLDERS.test(name) || path.endsWith("/.local/share/Trash");
}

const UNFINISHED = /\.(part|partial|crdownload|download|opdownload|filepart|!qb|!ut|aria2)$/i;

/** Downloads that are under way, with the placeholders that Firefox and aria2 keep under the final name. */
export function unfinishedDownloads(
  names: readonly string[],
  isEmpty: (name: string) => boolean,
): Set<string> | undefined {
  const unfinished = names.filter((name) => UNFINISHED.test(name));
  if (unfinished.length === 0) return undefined;
  const placeholders = unfinished.flatMap((name) => {
    const finalName = name.replace(UNFINISHED, "");
    return name.endsWith(".aria2") || isEmpty(finalName) ? [finalName] : [];
  });
  return new Set([...unfinished, ...placeholders]);
}
