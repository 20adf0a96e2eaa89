import { mediaKindOf, STILLS, stillStemOf } from "../../formats/companion-names.js";
import type { TakeoutJson } from "../../formats/exports/takeout-json.js";
import { addTo, groupBy } from "../../model/collections.js";
import { extensionOf, foldText, stemOf } from "../../model/paths.js";

const SUFFIX = ".supplemental-metadata";
/** What Google keeps of a sidecar's name before its counter and `.json`, and of a media file's stem, in UTF-16 units. */
const SIDECAR_LENGTH = 46;
const STEM_LENGTH = 47;
/** A longer extension leaves less of the stem. */
const NAME_LENGTH = 51;
const EDIT_SUFFIXES = (
  "edited,bearbeitet,modifié,modificato,ha editado,editado,editat,bewerkt,edytowane,muokattu,düzenlendi," +
  "измененный,изменено,編集済み,已修改,已編輯,redigerad,redigeret,redigert,upraveno,upravené,szerkesztve,수정됨"
)
  .split(",")
  .map((word) => `-${word}`);

/** The sidecars that describe one media file. There are several where both styles of name are present. */
export interface Match {
  sidecars: string[];
  /** `own` are named after it. An edit and a clip share those of another file. */
  by: "own" | "edit" | "clip";
  /** Google numbered it, as another item in the folder has its name. */
  isNumbered?: boolean;
}

export interface Matching {
  matches: Map<string, Match>;
  /** Media files whose sidecar cannot be told from the names, and why. */
  doubts: Map<string, string>;
}

/** One way to read a media file's name: what it was uploaded as, and the counter that Google gave it. */
interface Upload {
  stem: string;
  ending: string;
  counter: string;
}

function literally(name: string): Upload {
  const stem = stemOf(name);
  return { stem, ending: name.slice(stem.length), counter: "" };
}

function asNumbered(name: string): Upload | undefined {
  const { stem, ending } = literally(name);
  const counter = /\(\d+\)$/.exec(stem)?.[0];
  return counter === undefined ? undefined : { stem: stem.slice(0, -counter.length), ending, counter };
}

/** Google cuts long names short, even inside an emoji. The half that is left is then dropped, kept whole, or replaced. */
function cuts(text: string): string[] {
  const kept = text.slice(0, SIDECAR_LENGTH);
  if (kept.isWellFormed()) return [kept];
  return [text.slice(0, SIDECAR_LENGTH + 1), ...["", "_", "?", "\uFFFD"].map((mark) => kept.slice(0, -1) + mark)];
}

/** Lengths are counted in the form that the name was uploaded in, which unpacking may have changed. */
function formsOf(text: string): string[] {
  const decomposed = text.normalize("NFD");
  return decomposed === text ? [text] : [text, decomposed];
}

/** Google replaces the characters that file systems reject. */
function loosely(text: string): string {
  return foldText(text).replace(/[^\p{L}\p{N}.]/gu, "_");
}

/** Whether an item with this title gets this name, apart from a counter. */
function fitsTitle({ stem, ending }: Upload, title: string): boolean {
  const stems = extensionOf(title) === ending.slice(1).toLowerCase() ? [stemOf(title), title] : [title];
  const own = loosely(stem);
  const isCut = stem.normalize("NFD").length >= Math.min(STEM_LENGTH, NAME_LENGTH - ending.length);
  const hasOtherType = stems.length === 1 && mediaKindOf(title) !== undefined;
  return !hasOtherType && stems.some((whole) => (isCut ? loosely(whole).startsWith(own) : loosely(whole) === own));
}

function withoutEditSuffix(stem: string): string | undefined {
  const folded = stem.toLowerCase();
  const whole = EDIT_SUFFIXES.find((suffix) => folded.endsWith(suffix));
  if (whole !== undefined) return stem.slice(0, -whole.length);
  if (stem.length < STEM_LENGTH) return undefined;
  const start = stem.lastIndexOf("-");
  return start > 0 && EDIT_SUFFIXES.some((suffix) => suffix.startsWith(folded.slice(start)))
    ? stem.slice(0, start)
    : undefined;
}

const isStill = (name: string): boolean => STILLS.includes(extensionOf(name));

class Matcher implements Matching {
  readonly matches = new Map<string, Match>();
  readonly doubts = new Map<string, string>();
  readonly #media: readonly string[];
  readonly #json: ReadonlyMap<string, TakeoutJson | undefined>;
  readonly #jsonByFold: Map<string, string[]>;
  readonly #mediaByStem: Map<string, string[]>;
  readonly #claimed = new Set<string>();

  constructor(media: readonly string[], json: ReadonlyMap<string, TakeoutJson | undefined>) {
    this.#media = media;
    this.#json = json;
    this.#jsonByFold = groupBy(json.keys(), foldText);
    this.#mediaByStem = groupBy(media, stemOf);
  }

  run(): void {
    this.#claim(literally, (upload) => this.#named(upload));
    this.#claim(asNumbered, (upload) => this.#named(upload));
    this.#claim(literally, (upload) => this.#namedWithoutExtension(upload));
    this.#claim(asNumbered, (upload) => this.#namedWithoutExtension(upload));
    this.#claim(literally, (upload) => this.#numberedByCutting(upload));
    for (const name of this.#open()) this.#shareAsEdit(name);
    for (const name of this.#open()) this.#shareAsClip(name);
    for (const name of this.#open()) this.#doubtCutEdit(name);
  }

  #open(): string[] {
    return this.#media.filter((name) => !this.matches.has(name) && !this.doubts.has(name));
  }

  /** Gives each unmatched file the free sidecars that `find` names, unless they fit another file as well. */
  #claim(read: (name: string) => Upload | undefined, find: (upload: Upload) => string[]): void {
    const claims = new Map<string, string[]>();
    for (const name of this.#open()) {
      const upload = read(name);
      for (const sidecar of upload ? find(upload) : []) if (!this.#claimed.has(sidecar)) addTo(claims, sidecar, name);
    }
    for (const [sidecar, rivals] of claims) {
      this.#claimed.add(sidecar);
      const owner = this.#ownerAmong(rivals, sidecar);
      if (owner === undefined) {
        for (const name of rivals) this.doubts.set(name, `${sidecar} fits ${rivals.join(" and ")} alike`);
        continue;
      }
      const sidecars = [...(this.matches.get(owner)?.sidecars ?? []), sidecar];
      this.matches.set(owner, { sidecars, by: "own", isNumbered: read === asNumbered });
    }
  }

  #ownerAmong(rivals: readonly string[], sidecar: string): string | undefined {
    if (rivals.length === 1) return rivals[0];
    const exact = rivals.filter((name) => sidecar.startsWith(name));
    const notClips = rivals.filter((name) => stillStemOf(name) === undefined);
    const [owner] = [exact, notClips].find((some) => some.length === 1) ?? [];
    return owner;
  }

  /** Only an extension may differ in letter case between the two names. */
  #lookUp(starts: readonly string[], { stem, counter }: Upload): string[] {
    const found = [...new Set(starts)].flatMap((start) => {
      const name = `${start}${counter}.json`.normalize("NFC");
      if (this.#json.has(name)) return [name];
      const kept = stem.slice(0, SIDECAR_LENGTH);
      return this.#jsonByFold.get(foldText(name))?.filter((other) => other.startsWith(kept)) ?? [];
    });
    return [...new Set(found)];
  }

  #fits(upload: Upload, sidecar: string): boolean {
    const title = this.#json.get(sidecar)?.title;
    return title === undefined || fitsTitle(upload, title);
  }

  #isItem(sidecar: string): boolean {
    return this.#json.get(sidecar)?.is === "item";
  }

  #named(upload: Upload): string[] {
    const { stem, ending, counter } = upload;
    const name = stem + ending;
    if (ending === "") return [];
    // Cutting such a name would take its counter off, and give another item's sidecar.
    const losesCounter = counter === "" && stem.length > STEM_LENGTH && /\(\d+\)$/.test(stem);
    const cut = losesCounter ? [] : formsOf(name).flatMap((form) => [...cuts(form + SUFFIX), ...cuts(form)]);
    return this.#lookUp([name, name + SUFFIX, ...cut], upload).filter(
      (sidecar) => foldText(sidecar).startsWith(foldText(name)) || this.#fits(upload, sidecar),
    );
  }

  #namedWithoutExtension(upload: Upload): string[] {
    const { stem } = upload;
    if (stem.length > SIDECAR_LENGTH) return [];
    const starts = [stem, stem + SUFFIX, ...formsOf(stem).flatMap((form) => cuts(form + SUFFIX))];
    return this.#lookUp(starts, upload).filter((sidecar) => this.#isItem(sidecar) && this.#fits(upload, sidecar));
  }

  /** Names that differ only after the cut of their sidecars have no counter, while their sidecars do. */
  #numberedByCutting(upload: Upload): string[] {
    const name = upload.stem + upload.ending;
    if (name.length <= SIDECAR_LENGTH) return [];
    const found: string[] = [];
    for (let number = 0; ; number++) {
      const [sidecar] = this.#lookUp(cuts(name), { ...upload, counter: number === 0 ? "" : `(${number})` });
      if (sidecar === undefined) return found.length === 1 ? found : [];
      if (this.#fits(upload, sidecar)) found.push(sidecar);
    }
  }

  #shareAsEdit(name: string): void {
    const { stem: edited, ending, counter } = asNumbered(name) ?? literally(name);
    const stem = withoutEditSuffix(edited);
    if (stem === undefined) return;
    // An edit can have another extension, as when a HEIC is saved as a JPEG.
    const alike = (this.#mediaByStem.get(stem + counter) ?? []).filter((other) => this.matches.has(other));
    const sameType = alike.filter((other) => extensionOf(other) === extensionOf(name));
    const sameKind = alike.filter((other) => mediaKindOf(other) === mediaKindOf(name));
    const named = this.#named({ stem, ending, counter });
    const originals = sameType.length > 0 ? sameType : named.length > 0 ? [] : sameKind;
    const [original = ""] = originals;
    const match = this.matches.get(original);
    if (originals.length > 1) this.doubts.set(name, `it may be an edit of ${originals.join(" or ")}`);
    else if (match) this.matches.set(name, { ...match, by: "edit" });
    else if (named.length > 0) this.matches.set(name, { sidecars: named, by: "edit", isNumbered: counter !== "" });
  }

  #shareAsClip(name: string): void {
    const stem = stillStemOf(name);
    if (stem === undefined) return;
    const numbered = /^(.*)(\(\d+\))(\.MP(?:~\d+)?)$/i.exec(name);
    const stems = numbered ? [stem, `${numbered[1] ?? ""}${numbered[3] ?? ""}${numbered[2] ?? ""}`] : [stem];
    const stills = stems.flatMap((each) => this.#mediaByStem.get(each) ?? []).filter(isStill);
    const [still = ""] = stills;
    const match = this.matches.get(still);
    if (!stills.some((each) => this.matches.has(each))) return;
    if (!match || stills.length > 1) this.doubts.set(name, `it may be the clip of ${stills.join(" or ")}`);
    else if (match.isNumbered) this.doubts.set(name, "Google numbers stills and their clips separately");
    else this.matches.set(name, { sidecars: match.sidecars, by: "clip" });
  }

  #doubtCutEdit(name: string): void {
    const upload = asNumbered(name);
    if (!upload || upload.stem.length < STEM_LENGTH || !this.matches.has(upload.stem + upload.ending)) return;
    this.doubts.set(name, "it may be another item, or an edit whose suffix was cut off");
  }
}

/**
 * Pairs the media files of one folder with their sidecars. It goes from each media name to the names that Google
 * would give its sidecar, as a sidecar's name can fit several files. All names must be in NFC.
 */
export function matchSidecars(media: readonly string[], json: ReadonlyMap<string, TakeoutJson | undefined>): Matching {
  const matcher = new Matcher(media, json);
  matcher.run();
  return matcher;
}

/** What follows the stem of `media` in the name that its sidecar gets: whole again, and without a counter. */
export function sidecarTail(media: string, sidecar: string): string {
  const { ending } = literally(media);
  const cutSuffix = /\.([^.]*?)(\(\d+\))?\.json$/i.exec(sidecar)?.[1] ?? "";
  const hasSuffix = cutSuffix !== "" && SUFFIX.startsWith(`.${cutSuffix}`) && !ending.startsWith(`.${cutSuffix}`);
  return `${ending}${hasSuffix ? SUFFIX : ""}.json`;
}

/** Whether a name looks like a sidecar's, whether or not its media file is there. */
export function looksLikeSidecar(name: string): boolean {
  const start = name.replace(/(\.s[a-z-]*)?(\(\d+\))?\.json$/i, "");
  return start !== name && mediaKindOf(start) !== undefined;
}
