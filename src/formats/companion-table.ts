import { extensionOf } from "../model/paths.js";
import { LARGEST_CLIP, mediaKindOf, PAGE, PAGE_FOLDER, STILLS } from "./companion-names.js";
import { RAW } from "./file-types.js";

/** One way in which a companion is named after its main file. */
export interface CompanionRule {
  /**
   * - `sidecar`: describes its main file, and can come at any later time.
   * - `half`: a picture or video of the same shot, unless the metadata of the two says otherwise.
   * - `part`: holds some of its main file's content.
   */
  role: "sidecar" | "half" | "part";
  /** Whether a file of this name can be the main file. */
  of: (name: string, tail: string) => boolean;
  /** What it repeats of the main file's name. */
  repeats: "stem" | "name";
  /** A pattern for what follows that. */
  tail: string;
  /** A pattern for its last extension, by which most rules need not be tried on a file. */
  extension: string;
  /** A pattern for what comes before it. */
  prefix?: string;
  /** A pattern for each folder on the way from the main file's folder to it. Only the first can be "..". */
  folders?: readonly string[];
  /** It repeats the stem with one piece changed: the piece that it has, and each that the main file may have. */
  swap?: { own: RegExp; main: readonly string[] };
  largest?: number;
  /** Its main file refers to it by name, so it never gets another. */
  keepsName?: true;
  isFolder?: true;
  /** A pattern for a name that such a pair must have, where the others would fit most names. */
  hint?: string;
}

type MainTest = CompanionRule["of"];
type Extras = Partial<CompanionRule>;

const anyFile: MainTest = () => true;
const media: MainTest = (name) => mediaKindOf(name) !== undefined;
const picture: MainTest = (name) => mediaKindOf(name) === "image";
/** Footage of Insta360, GoPro MAX, DJI Osmo 360, Blackmagic, Canon and Nikon, whose extensions give it no kind. */
const FOOTAGE = /\.(insv|360|osv|braw|crm|nev)$/i;
const video: MainTest = (name) => mediaKindOf(name) === "video" || FOOTAGE.test(name);
const sound: MainTest = (name) => mediaKindOf(name) === "audio";
const raw: MainTest = (name) => RAW.has(extensionOf(name));
const shot: MainTest = (name, tail) => picture(name, tail) || video(name, tail);
const still: MainTest = (name, tail) => raw(name, tail) || STILLS.includes(extensionOf(name));

function named(pattern: RegExp, test: MainTest = anyFile): MainTest {
  return (name, tail) => pattern.test(name) && test(name, tail);
}

/** For a tail that repeats the main file's extension somewhere. */
export function withOwnExtension(test: MainTest): MainTest {
  return (name, tail) => test(name, tail) && `${tail}.`.toLowerCase().includes(`.${extensionOf(name)}.`);
}

/** The classes of files that a config can name as main files, beside extensions. */
export const MAIN_KINDS: Record<string, MainTest> = { image: picture, video, audio: sound, raw };

/** Its name is the stem, then `between`, and then a dot and one of `extensions`. Both are patterns. */
function row(
  role: CompanionRule["role"],
  of: MainTest,
  between: string,
  extensions: string,
  more?: Extras,
): CompanionRule {
  const extension = extensions.replaceAll(" ", "|");
  return { role, of, repeats: "stem", tail: `${between}\\.(?:${extension})`, extension, ...more };
}

const WHOLE = { repeats: "name" } as const;
/** Such as DSC_0001, DJI_0001 and P1010001. A song beside its cover has no such name. */
const FROM_CAMERA = /^[A-Z_][A-Z_]{0,4}\d{3}/;
/** XMP, Apple Photos, RawTherapee, ART, DxO, Camera Raw, ON1, Canon DPP, X RAW Studio, Phocus and RapidRAW. */
const EDITS = "xmp aae pp3 arp dop acr on1 dr4 vrd fp[123] phos rrdata";
const SUBTITLES = "srt ass ssa vtt sub idx sup smi sbv scc ttml dfxp";
/** A language and flags, as in "film.en.sdh.forced.srt". */
const SUBTITLE_TAGS = "(?:\\.[^.]+){0,3}";
const SHOTS = `${STILLS.join(" ")} png mov mp4`;
const CLIP = { largest: LARGEST_CLIP };
const MOTION = "mp(?:~\\d+)?";
const APPLE_EDIT = { swap: { own: /^(IMG_|[A-Z]{4})[EO](?=\d{4})/, main: ["$1"] } };
const PIXEL_COVER = {
  swap: { own: /\.((?:\w+\.)?RAW)-01(?:\.MP)?(?:\.COVER)?(?=\.)/, main: [".$1-02.ORIGINAL"] },
};
const GOPRO_PROXY = { swap: { own: /^GL(?=\w\w\d{4})/, main: ["GX", "GH", "GS"] } };
const SECOND_LENS = { swap: { own: /(_\d{8}_\d{6})_10_/, main: ["$1_00_"] } };
const INSTA360_PROXY = { swap: { own: /LRV(_\d{8}_\d{6})_[01]1_/, main: ["VID$1_00_"] } };

/** The first rule that finds a main file counts. */
export const COMPANION_TABLE: readonly CompanionRule[] = [
  // What macOS writes where a volume cannot hold a file's tags and resource fork.
  { role: "sidecar", of: anyFile, ...WHOLE, prefix: "\\._", tail: "", extension: ".*" },

  // Other halves of a shot
  row("half", raw, "", STILLS.join(" "), { hint: `\\.(?:${[...RAW].join("|")})$` }),
  row("half", named(/\.orf$/i), "", "ori"),
  row("half", still, "", "gpr mpo"),
  row("half", still, "(?:_HEVC)?", "mov mp4", CLIP),
  { role: "half", of: still, repeats: "stem", tail: "", extension: MOTION, hint: `\\.${MOTION}$`, ...CLIP },
  {
    role: "half",
    of: named(/^MVIMG_[^.]*\.\w+$/, still),
    repeats: "stem",
    tail: "",
    extension: "",
    hint: "^MVIMG_",
    ...CLIP,
  },
  row("half", shot, "(?:_HEVC)?", SHOTS, APPLE_EDIT),
  row("half", raw, "", "jpg", PIXEL_COVER),
  row("part", named(/\.(ins[vp]|mp4)$/i), "", "insv insp mp4", SECOND_LENS),

  // Editors and libraries
  row("sidecar", anyFile, "", EDITS, WHOLE),
  row("sidecar", media, "", EDITS),
  row("sidecar", shot, "", "aae", APPLE_EDIT),
  // Apple Photos exports the edits of an original as IMG_0001O.aae.
  row("sidecar", shot, "O", "aae"),
  row("sidecar", shot, "", "exv mie"),
  // darktable's further versions of a picture, and those that Refinery has numbered.
  row("sidecar", withOwnExtension(shot), "_\\d\\d\\.\\w+", "xmp"),
  row("sidecar", withOwnExtension(media), "\\.\\w+\\.\\d{1,2}", EDITS),
  row("sidecar", media, "\\.\\d{1,2}", EDITS),
  row("sidecar", picture, "(?:\\.out|-\\d{1,2})", "pp3 arp", WHOLE),
  row("sidecar", shot, "", "ya?ml", WHOLE),
  row("sidecar", shot, "", "yml"),
  // gThumb
  row("sidecar", shot, "", "xml", { ...WHOLE, folders: ["\\.comments"] }),
  row("sidecar", shot, "", "nksc", { ...WHOLE, folders: ["NKSC_PARAM"] }),
  row("sidecar", shot, "", "cos comask icm lcc", { ...WHOLE, folders: ["CaptureOne", "Settings\\d*"] }),
  row("sidecar", picture, "(?:\\.\\d+)?", "sp[dfi]", { ...WHOLE, folders: ["SILKYPIX_DS"] }),
  row("sidecar", picture, "", "exposure\\w*", { ...WHOLE, folders: ["Exposure Software|Alien Skin", "Exposure.*"] }),
  // Where a map or an aerial picture lies.
  row("sidecar", picture, "", "tfw jgw pgw wld"),
  row("sidecar", picture, "\\.aux", "xml", WHOLE),

  // Cameras, camcorders and drones
  row("sidecar", (name, tail) => video(name, tail) || raw(name, tail), "", "thm"),
  row("sidecar", named(FROM_CAMERA, shot), "", "wav aac m4a mp3"),
  row("sidecar", video, "", "lrv lrf scr moi modd moff cpi cif cpf rmd sidecar gyroflow gcsv gpx nmea gps 3gf insprj"),
  row("sidecar", named(/\.mod$/i), "", "moi"),
  row("sidecar", shot, "", "modd moff", WHOLE),
  row("sidecar", named(/\.(mp4|360)$/i), "", "lrv", GOPRO_PROXY),
  row("sidecar", named(/\.(insv|mp4)$/i), "", "lrv insv mp4", INSTA360_PROXY),
  row("sidecar", video, "(?:M\\d\\d)?", "xml klv"),
  row("sidecar", video, "R\\d\\d", "bim"),
  row("sidecar", video, "T\\d\\d", "jpg", { folders: ["..", "THMBNL"] }),
  row("sidecar", video, "S\\d\\d", "mp4", { folders: ["..", "SUB"] }),

  // Films and music
  row("sidecar", video, SUBTITLE_TAGS, SUBTITLES),
  row("sidecar", video, SUBTITLE_TAGS, SUBTITLES, { folders: ["Sub(?:s|titles)"] }),
  row("sidecar", video, "", "nfo edl description"),
  row("sidecar", video, "-(?:poster|fanart|thumb|banner|landscape|clearlogo|clearart)", "jpg png"),
  row("sidecar", media, "\\.(?:info|live_chat)", "json"),
  row("sidecar", sound, "", "lrc cue"),
  row("sidecar", sound, "", "cue", WHOLE),

  // Databases: SQLite, DuckDB and SQL Server
  { role: "part", of: anyFile, ...WHOLE, tail: "-(?:wal2?|shm|journal)", extension: ".*" },
  row("part", anyFile, "", "wal", WHOLE),
  row("part", named(/\.mdf$/i), "(?:_log)?", "ldf"),

  // A shapefile
  row("part", named(/\.shp$/i), "", "shx dbf prj cpg sbn sbx qix qmd qml"),
  row("sidecar", named(/\.shp$/i), "", "xml", WHOLE),

  // Split archives and disc images
  row("part", named(/\.00[01]$/), "", "(?!000)\\d{3}"),
  row("part", named(/\.zipx?$/i), "", "zx?\\d{2,3}"),
  row("part", named(/\.rar$/i), "", "[r-v]\\d\\d"),
  row("part", named(/\.part0*1\.(rar|exe)$/i), "\\.part\\d+", "rar rev"),
  row("part", named(/\.(part[-_]?)?aa$/), "", "(?:part[-_]?)?[a-c][a-z]"),
  row(
    "part",
    named(/\.(tar|t?gz|bz2|xz|zst|zip|7z|iso|img)\.(0[01]|part0*[01])$/i),
    "",
    "(?!00$|part0+$)(?:\\d\\d|part\\d+)",
  ),
  row("part", named(/\.dmg$/i), "\\.\\d{3}", "dmgpart"),
  row("part", named(/\.arj$/i), "", "a\\d\\d"),
  row("part", named(/\.e01$/i), "", "e\\d\\d"),
  row("sidecar", named(/\.(rar|zip|7z)$/i), "(?:\\.vol\\d+[+-]\\d+)?", "par2"),
  row("part", named(/\.cue$/i), "(?: \\(Track \\d+\\))?", "bin", { keepsName: true }),
  row("part", named(/\.mds$/i), "", "mdf"),
  row("part", named(/\.ccd$/i), "", "img sub"),
  row("part", named(/\.exe$/i), "-\\d+[a-z]?", "bin"),

  {
    role: "part",
    of: named(PAGE),
    repeats: "stem",
    tail: PAGE_FOLDER,
    extension: ".*",
    keepsName: true,
    isFolder: true,
  },
];
