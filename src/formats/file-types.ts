import type { Kind } from "../model/kinds.js";

export interface FileType {
  mime: string;
  kind: Kind;
}

/** For each kind, media types with their extensions. The first part of a type is left out where it is `application`. */
const TABLE: [Kind, string][] = [
  [
    "image",
    `image/jpeg jpg jpeg jpe jfif mpo, image/png png, image/apng apng, image/gif gif, image/webp webp, image/heic heic hif,
    image/heif heif, image/avif avif, image/jxl jxl, image/jp2 jp2 j2k, image/tiff tif tiff, image/bmp bmp, image/x-icon ico,
    image/svg+xml svg, image/vnd.adobe.photoshop psd, image/x-xcf xcf, image/x-canon-cr2 cr2, image/x-canon-cr3 cr3,
    image/x-canon-crw crw, image/x-nikon-nef nef nrw, image/x-sony-arw arw sr2 srf, image/x-adobe-dng dng,
    image/x-fujifilm-raf raf, image/x-panasonic-rw2 rw2 rwl, image/x-olympus-orf orf, image/x-pentax-pef pef,
    image/x-samsung-srw srw, image/x-sigma-x3f x3f, image/x-hasselblad-3fr 3fr, image/x-phaseone-iiq iiq,
    image/x-minolta-mrw mrw, image/x-epson-erf erf, image/x-kodak-kdc kdc, image/x-kodak-dcr dcr, image/x-mamiya-mef mef,
    image/x-leaf-mos mos, image/x-gopro-gpr gpr, image/jpx jpf jpx, image/jxr jxr wdp, image/cineon cin, image/x-dpx dpx,
    image/x-exr exr, image/x-tga tga, image/x-pcx pcx, image/x-portable-anymap pbm pgm ppm pnm`,
  ],
  [
    "video",
    `video/mp4 mp4 mp lrv, video/x-m4v m4v, video/quicktime mov qt, video/3gpp 3gp, video/3gpp2 3g2, video/matroska mkv,
    video/webm webm, video/vnd.avi avi divx, video/mp2t mts m2ts m2t tod, video/mpeg mpg mpeg vob mpe m2v, video/x-ms-wmv wmv,
    video/x-ms-asf asf, video/x-flv flv, video/ogg ogv, video/x-dv dv, mxf mxf, video/x-red-r3d r3d, vnd.rn-realmedia rm rmvb`,
  ],
  [
    "audio",
    `audio/mpeg mp3 mp2, audio/flac flac, audio/mp4 m4a m4b m4r, audio/aac aac, audio/ogg ogg oga opus, audio/wav wav,
    audio/aiff aif aiff, audio/x-ms-wma wma, audio/amr amr, audio/midi mid midi, audio/ape ape, audio/wavpack wv,
    audio/matroska mka, audio/x-dsf dsf, audio/x-dff dff, audio/x-musepack mpc, audio/x-caf caf`,
  ],
  [
    "document",
    `pdf pdf, text/plain txt text, text/markdown md markdown, text/x-rst rst, text/csv csv, text/tab-separated-values tsv,
    text/html html htm, rtf rtf, msword doc dot, vnd.ms-excel xls, vnd.ms-powerpoint ppt pps, vnd.ms-outlook msg,
    vnd.openxmlformats-officedocument.wordprocessingml.document docx,
    vnd.openxmlformats-officedocument.spreadsheetml.sheet xlsx,
    vnd.openxmlformats-officedocument.presentationml.presentation pptx,
    vnd.ms-excel.sheet.macroenabled.12 xlsm, vnd.ms-word.document.macroenabled.12 docm,
    vnd.oasis.opendocument.text odt, vnd.oasis.opendocument.spreadsheet ods, vnd.oasis.opendocument.presentation odp,
    vnd.oasis.opendocument.graphics odg, vnd.apple.pages pages, vnd.apple.numbers numbers, epub+zip epub,
    x-mobipocket-ebook mobi azw3, image/vnd.djvu djvu, postscript ps, vnd.ms-xpsdocument xps, x-tex tex,
    message/rfc822 eml, text/calendar ics, text/vcard vcf`,
  ],
  [
    "archive",
    `zip zip, gzip gz tgz, x-tar tar, x-bzip2 bz2 tbz2, x-xz xz txz, zstd zst, x-lz4 lz4, x-lzip lz, x-7z-compressed 7z,
    x-rar-compressed rar, vnd.ms-cab-compressed cab, x-cpio cpio, x-iso9660-image iso, x-compress z`,
  ],
  [
    "executable",
    `x-msdownload exe dll, x-msi msi, msix msix appx, x-apple-diskimage dmg, x-xar pkg, x-deb deb, x-rpm rpm,
    vnd.android.package-archive apk, x-itunes-ipa ipa, java-archive jar, vnd.appimage appimage, vnd.flatpak flatpak,
    vnd.snap snap, x-elf so, x-mach-binary dylib, wasm wasm, java-vm class`,
  ],
  [
    "code",
    `text/javascript js mjs cjs jsx, text/x-typescript ts tsx cts, text/x-python py, text/x-ruby rb, text/x-go go,
    text/x-rust rs, text/x-c c h, text/x-c++ cc cpp cxx hpp, text/x-csharp cs, text/x-java java, text/x-kotlin kt,
    text/x-scala scala, text/x-swift swift, text/x-php php, text/x-perl pl, text/x-lua lua, text/x-r r, text/x-dart dart,
    text/x-haskell hs, text/x-shellscript sh bash zsh fish, text/x-powershell ps1, text/x-batch bat cmd, sql sql,
    text/css css scss, text/x-vue vue, json json jsonl, x-ipynb+json ipynb, xml xml, yaml yaml yml, toml toml`,
  ],
  ["other", "rdf+xml xmp, x-apple-aae aae, x-subrip srt, text/vtt vtt, text/x-log log, font/ttf ttf, font/otf otf"],
];

const BY_EXTENSION = new Map<string, FileType>();
const BY_MIME = new Map<string, FileType>();
for (const [kind, rows] of TABLE) {
  for (const row of rows.split(",")) {
    const [name = "", ...extensions] = row.trim().split(" ");
    const type = { kind, mime: name.includes("/") ? name : `application/${name}` };
    BY_MIME.set(type.mime, type);
    for (const extension of extensions) BY_EXTENSION.set(extension, type);
  }
}

const UNKNOWN: FileType = { mime: "application/octet-stream", kind: "other" };
export const PLAIN_TEXT = "text/plain";
export const SCRIPT = "text/x-shellscript";

/** The extensions of cameras' RAW formats. */
export const RAW: ReadonlySet<string> = new Set(
  "cr2 cr3 crw nef nrw arw sr2 srf dng raf rw2 rwl orf pef srw x3f 3fr iiq mrw erf kdc dcr mef mos gpr".split(" "),
);

/** Wrappers that many formats share, each with the extensions that say more than it does. */
const WRAPPED: Record<string, RegExp> = {
  "application/zip": /^(docx|xlsx|pptx|xlsm|docm|od[tspg]|pages|numbers|epub|xps|apk|ipa|jar|msix|appx)$/,
  "application/x-cfb": /^(doc|dot|xls|ppt|pps|msg|msi|docx|xlsx|pptx)$/,
  "application/x-elf": /^appimage$/,
  "application/x-bzip2": /^dmg$/,
  "application/x-xz": /^dmg$/,
  "application/ogg": /^(og[gav]|opus)$/,
  "image/tiff": /^(cr2|nef|nrw|arw|sr2|srf|dng|pef|srw|3fr|iiq|orf|erf|kdc|dcr|mef|mos|gpr)$/,
  "video/mp4": /^(m4[abrv]|3g[p2])$/,
  "video/matroska": /^mka$/,
  "video/x-ms-asf": /^wm[av]$/,
  "audio/x-ms-asf": /^wm[av]$/,
  "application/vnd.ms-asf": /^(wm[av]|asf)$/,
};

const TEXTUAL = /^text\/|^message\/|json|xml|yaml|toml|\/(sql|rtf|x-tex|x-subrip|x-apple-aae|postscript)$/;

export function isTextual({ mime }: FileType): boolean {
  return TEXTUAL.test(mime) && !mime.includes("openxml");
}

function fromMime(mime: string): FileType {
  const known = BY_MIME.get(mime);
  if (known) return known;
  const [family] = mime.split("/");
  return { mime, kind: family === "image" || family === "video" || family === "audio" ? family : "other" };
}

/** Settles a file's type from its extension and from what its first bytes showed, which wins where it is sure. */
export function fileType(extension: string, sniffed: string): FileType {
  const named = BY_EXTENSION.get(extension);
  if (sniffed === "") return named ?? UNKNOWN;
  const found = fromMime(sniffed);
  if (!isTextual(found)) return named && WRAPPED[sniffed]?.test(extension) ? named : found;
  // Camcorders and TypeScript share this extension.
  if (extension === "mts") return BY_EXTENSION.get("ts") ?? found;
  // Text shows little of its format. A web page saved as .jpg is caught, but other text under a known name is
  // more likely a damaged file, or a format such as PDF that can begin with text.
  if (named) return isTextual(named) || sniffed !== "text/html" ? named : found;
  return sniffed === PLAIN_TEXT && extension !== "" ? { mime: PLAIN_TEXT, kind: "other" } : found;
}
