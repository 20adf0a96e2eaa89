import { extensionOf } from "../model/paths.js";
import { VERSION_CONTROL } from "../facts/version-control.js";

const BARE_REPOSITORY = ["HEAD", "objects", "refs"];
const BUNDLES = new Set(
  (
    "app appex bundle framework kext plugin prefpane qlgenerator saver xpc pkg mpkg dsym xcodeproj xcworkspace xcarchive " +
    "playground photoslibrary photolibrary aplibrary musiclibrary tvlibrary imovielibrary fcpbundle theater logicx band " +
    "lrdata lrlibrary cocatalog pages numbers key rtfd scriv sparsebundle backupbundle vmwarevm pvm utm"
  ).split(" "),
);

export function isVersionControlData(name: string): boolean {
  // Every name is asked about, and a set would have to hash each.
  return VERSION_CONTROL.includes(name);
}

export function isBundleName(name: string): boolean {
  return BUNDLES.has(extensionOf(name));
}

/** A version-control checkout or a macOS bundle, which is a unit whatever the config says. */
export function isNaturalUnit(name: string, namesInside: readonly string[]): boolean {
  return (
    isBundleName(name) ||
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
