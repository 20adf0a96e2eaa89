import { isDisc } from "../facts/discs.js";
import { projectType } from "../facts/projects.js";
import { fileType } from "../formats/file-types.js";
import { extensionOf } from "../model/paths.js";
import { isSystemFolder } from "./known-names.js";

/** What file managers leave in any folder. */
const LITTER =
  /^(\._.*|\.DS_Store|\.localized|\.directory|\.nomedia|\.?picasa\.ini|(eh)?thumbs\.db|desktop\.ini|Icon\r|ZbThumbnail\.info|\.refinery.*)$/is;
/** Installers, models, databases and dumps, books and mail, and the sidecars and parts that follow their main files. */
const STANDS_ALONE =
  /\.(dmg|pkg|msi|msix|deb|rpm|apk|ipa|appimage|img|ova|qcow2?|gguf|llamafile|sqlite3?|db3?|kdbx|sql|dump|mbox|pst|cb[rz]|gpx|torrent|bak|xmp|aae|pp3|dop|on1|thm|lrf|srt|ass|vtt|lrc|\d{3}|[rz]\d\d)$|-(wal|shm|journal)$/i;
const JSON_SIDECAR = /\.\w{3,4}(\.su[\w-]*)?(\(\d+\))?\.json$|^metadata\.json$/i;
/** These speak for their folder as a whole: a package, a site, an album, a film or an installer. */
const DESCRIBES_FOLDER = /^(readme|licen[cs]e|copying|index|cover|folder|poster)(\.\w+)?$|\.(tex|cab)$/i;
const PART_OF_PROJECT =
  /^(\..*|src|source|include|lib|bin|css|js|img|assets|static|figs?|figures|fonts|res|resources|links)$/i;
/** Projects of editors for video, sound, 3D and print. They name files around them, in ways that cannot be read here. */
const EDITOR_PROJECT =
  /\.(prproj|aep|drp|veg|kdenlive|mlt|fcpxml|wlmp|als|flp|rpp|cpr|ptx|sesx|aup|blend|c4d|ma|mb|max|indd|sla|dwg|sldasm|qg[sz]|lrcat|cosessiondb)$/i;
/** Cameras number their pictures too, so a frame is known by its format, by a word, or as a PNG with only a number. */
const FRAME =
  /(\d+)\.(?:exr|dpx|cin|tga)$|^(\d{4,})\.png$|(?:frame|render|anim|seq)\D*(\d{3,})\.(?:png|tiff?|bmp|jpe?g)$/i;
const FEWEST_FRAMES = 24;
/** A build file, or the settings of a vault of notes, whose links name no folders. */
const RULES_FOLDER = /^((gnu)?makefile|dockerfile|(docker-)?compose\.ya?ml|\.obsidian)$/i;

/** Whether a file of this name is of use wherever it lies, unless it names another file. */
export function isLooseFile(name: string): boolean {
  if (LITTER.test(name)) return true;
  if (name.startsWith(".") || DESCRIBES_FOLDER.test(name)) return false;
  const { kind } = fileType(extensionOf(name), "");
  return (
    ["image", "video", "audio", "document", "archive"].includes(kind) || STANDS_ALONE.test(name) || isJsonSidecar(name)
  );
}

export function isJsonSidecar(name: string): boolean {
  return JSON_SIDECAR.test(name);
}

/** Whether these are the frames of a film, of which equal ones are no duplicates: a still scene repeats its frame. */
export function isSequenceOfFrames(names: readonly string[]): boolean {
  const numbers = new Set(names.flatMap((name) => FRAME.exec(name)?.slice(1).filter(Boolean).map(Number) ?? []));
  return numbers.size >= FEWEST_FRAMES && [...numbers].filter((number) => !numbers.has(number + 1)).length === 1;
}

export function isPartOfProject(folderName: string): boolean {
  return PART_OF_PROJECT.test(folderName) && !isSystemFolder(folderName, "") && !LITTER.test(folderName);
}

export function isEditorProject(name: string): boolean {
  return EDITOR_PROJECT.test(name);
}

/** Whether a folder with these names is one thing, whatever else lies in it. */
export function isOneThing(names: readonly string[]): boolean {
  return projectType(names) !== undefined || isDisc("", names) || names.some((name) => RULES_FOLDER.test(name));
}
