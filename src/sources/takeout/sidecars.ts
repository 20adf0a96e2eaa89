import { DAY_MS } from "../../formats/calendar.js";
import { isMediaName } from "../../formats/companion-names.js";
import type { TakeoutJson } from "../../formats/exports/takeout-json.js";
import { groupBy } from "../../model/collections.js";
import type { Item } from "../../model/item-table.js";
import { pathOf } from "../../model/item.js";
import { timeOf } from "../../model/moment.js";
import { extensionOf, nameOf, printable, stemOf } from "../../model/paths.js";
import type { Neighbour, Neighbourhood, SidecarJoiner, SidecarTools } from "../source-type.js";
import { Albums, identityOf, type TakeoutFolder } from "./albums.js";
import { asLooseVideo } from "./parts.js";
import { looksLikeSidecar, type Match, type Matching, matchSidecars, sidecarTail } from "./sidecar-names.js";

const isJson = ({ name }: Neighbour): boolean => extensionOf(name) === "json";
const isExport = ({ folder }: Neighbourhood): boolean => folder.root.source?.type === "takeout";
const namesOf = (files: readonly Neighbour[]): string[] => [...new Set(files.map(({ name }) => name))];

/** One folder's media files with their JSON sidecars. */
class SidecarFolder implements TakeoutFolder {
  readonly name: string;
  album: TakeoutJson | undefined;
  readonly media: Neighbour[];
  readonly json: Neighbour[];
  matching: Matching = { matches: new Map(), doubts: new Map() };
  /** The sidecar of each media file. An edited copy and the clip of a live photo share that of their original. */
  readonly chosen = new Map<Neighbour, Neighbour>();
  /** Sidecars that match no media file in the folder. */
  unclaimed: Neighbour[] = [];
  readonly neighbourhood: Neighbourhood;
  readonly #tools: SidecarTools;

  constructor(neighbourhood: Neighbourhood, tools: SidecarTools) {
    const { folder, files } = neighbourhood;
    const { joiner } = tools;
    this.neighbourhood = neighbourhood;
    this.#tools = tools;
    this.name = nameOf(folder.path).normalize("NFC");
    const own = files.filter(({ item }) => joiner.isFromSource(item));
    this.json = own.filter(isJson);
    this.media = own.filter((file) => !isJson(file) && (isExport(neighbourhood) || isMediaName(file.name)));
  }

  /** An ordinary folder's JSON files are read only if the name of one shows that it came from an export. */
  get isWorthReading(): boolean {
    if (isExport(this.neighbourhood) || this.json.some(({ name }) => looksLikeSidecar(name))) return true;
    if (this.json.length === 0) return false;
    return matchSidecars(namesOf(this.media), new Map(this.json.map(({ name }) => [name, undefined]))).matches.size > 0;
  }

  contentOf(sidecar: Neighbour | undefined): TakeoutJson | undefined {
    return sidecar && this.#tools.reader.known(sidecar.item, "takeout");
  }

  match(): void {
    const byName = groupBy(this.json, ({ name }) => name);
    this.matching = this.#match(this.media, this.json);
    for (const file of this.media) {
      const candidates = this.matching.matches.get(file.name)?.sidecars.flatMap((name) => byName.get(name) ?? []);
      if (candidates) this.#choose(file, candidates);
    }
    const claimed = new Set([...this.matching.matches.values()].flatMap(({ sidecars }) => sidecars));
    const free = this.json.filter(({ name }) => !claimed.has(name));
    const isAlbum = (file: Neighbour): boolean => this.contentOf(file)?.is === "album" && !looksLikeSidecar(file.name);
    if (isExport(this.neighbourhood)) this.album = this.contentOf(free.find(isAlbum));
    this.unclaimed = free.filter((file) => this.contentOf(file)?.is === "item" || looksLikeSidecar(file.name));
  }

  /** The clips whose name Google has given to several items. It numbers stills and clips separately. */
  clipsWithNamesakes(): Neighbour[] {
    const { matches } = this.matching;
    const numbered = this.media.filter(({ name }) => matches.get(name)?.isNumbered);
    const stems = new Set(numbered.map(({ name }) => stemOf(name).replace(/\(\d+\)$/, "")));
    return this.media.filter(({ name }) => matches.get(name)?.by === "clip" && stems.has(stemOf(name)));
  }

  /** Takes a still's sidecar away from a clip that was shot on another day. */
  partIfShotApart(clip: Neighbour): void {
    const [own] = (this.#tools.reader.known(clip.item, "media") || undefined)?.dates ?? [];
    const still = this.contentOf(this.chosen.get(clip))?.carried?.taken;
    if (own === undefined || still === undefined || Math.abs(timeOf(own) - timeOf(still)) <= DAY_MS) return;
    this.chosen.delete(clip);
    this.matching.matches.delete(clip.name);
    this.matching.doubts.set(clip.name, "the still of its name was shot on another day");
  }

  /** Joins each sidecar to its media file, or to the edited copy if the original is missing. Its repeats are skipped. */
  join(): void {
    const { joiner } = this.#tools;
    const given = new Set<Neighbour>();
    const matchOf = ({ name }: Neighbour): Match | undefined => this.matching.matches.get(name);
    for (const by of ["own", "edit"]) {
      for (const [file, sidecar] of this.chosen) {
        if (matchOf(file)?.by !== by || given.has(sidecar)) continue;
        given.add(sidecar);
        if (!joiner.join(file.item, sidecar.item, sidecarTail(file.name, sidecar.name)))
          joiner.orphans.add(sidecar.item);
      }
    }
    const described = new Set([...this.chosen.keys()].flatMap((file) => matchOf(file)?.sidecars ?? []));
    for (const spare of this.json) if (described.has(spare.name) && !given.has(spare)) joiner.skipSpare(spare.item);
  }

  /** Offers the unclaimed sidecars to files that an earlier run took from this folder, and that have none yet. */
  joinToPlaced(albums: Albums): void {
    const { joiner, former } = this.#tools;
    const waiting = this.unclaimed.filter(({ item }) => joiner.isNew(item));
    const placed = waiting.length === 0 ? [] : former.of(this.neighbourhood).filter((file) => !isJson(file));
    const { matches } = this.#match(placed, waiting);
    const byName = new Map(waiting.map((file) => [file.name, file]));
    const joined = new Set<Neighbour>();
    const pairs = placed.flatMap((file) => {
      const match = matches.get(file.name);
      const sidecar = byName.get(match?.sidecars[0] ?? "");
      const tail = sidecar && sidecarTail(file.name, sidecar.name);
      const isOpen = sidecar && tail !== undefined && !joiner.hasCompanion(file.item, tail);
      return isOpen ? [{ item: file.item, sidecar, tail, isOwn: match?.by === "own" }] : [];
    });
    for (const { item, sidecar, tail, isOwn } of pairs)
      if (isOwn && joiner.join(item, sidecar.item, tail)) joined.add(sidecar);
    for (const { item, sidecar } of pairs) {
      const carried = joined.has(sidecar) ? albums.factsOf(this, this.contentOf(sidecar)) : undefined;
      if (carried) joiner.carry(item, carried);
    }
    this.unclaimed = this.unclaimed.filter((file) => !joined.has(file));
  }

  /** The unclaimed sidecar that a media file of this name would have. */
  unclaimedFor(file: Neighbour): Neighbour | undefined {
    const name = this.#match([file], this.unclaimed).matches.get(file.name)?.sidecars[0];
    return this.unclaimed.find((sidecar) => sidecar.name === name);
  }

  report(): void {
    const { joiner } = this.#tools;
    const warn = ({ item }: Neighbour, what: string, nextStep: string): void =>
      joiner.warn(`${printable(pathOf(item))} ${printable(what)}.`, nextStep, item);
    for (const file of this.media) {
      const doubt = this.matching.doubts.get(file.name);
      if (doubt !== undefined && joiner.isNew(file.item))
        warn(
          file,
          `is given no sidecar: ${doubt}`,
          "Its date comes from its content or its name. Check where it goes.",
        );
    }
    for (const file of this.json) {
      const matters = isExport(this.neighbourhood) || looksLikeSidecar(file.name);
      if (matters && this.contentOf(file)?.is === "invalid" && joiner.isNew(file.item))
        warn(file, "is not valid JSON", "It gives no date and no album. Mend it, or download the export again.");
    }
  }

  #match(media: readonly Neighbour[], json: readonly Neighbour[]): Matching {
    return matchSidecars(namesOf(media), new Map(json.map((file) => [file.name, this.contentOf(file)])));
  }

  /** Picks among sidecars of one name, as the same path can occur in two parts. */
  #choose(file: Neighbour, candidates: readonly Neighbour[]): void {
    const beside = candidates.filter(({ item }) => item.folder === file.item.folder);
    const near = beside.length > 0 ? beside : candidates;
    const readable = near.filter((sidecar) => this.contentOf(sidecar)?.is !== "invalid");
    const times = new Set(readable.map((sidecar) => this.contentOf(sidecar)?.carried?.taken));
    const sidecar = readable[0] ?? near[0];
    if (times.size > 1) this.matching.doubts.set(file.name, "it has several, and their dates differ");
    else if (sidecar) this.chosen.set(file, sidecar);
  }
}

/** A video too large for a part is a download of its own. It lies beside the parts, and its sidecar is in one of them. */
function joinLooseVideos(folders: readonly SidecarFolder[], albums: Albums, joiner: SidecarJoiner): void {
  const exported = folders.filter(({ neighbourhood }) => isExport(neighbourhood));
  const loose = exported.flatMap(({ media, chosen }) =>
    media.filter((file) => file.item.folder.dir === "" && !chosen.has(file)),
  );
  for (const { item, name: numbered, size } of loose) {
    const name = asLooseVideo(numbered)?.name;
    if (name === undefined) continue;
    const claims = exported.flatMap((folder) => {
      const sidecar = folder.unclaimedFor({ item, name, size });
      return sidecar ? [{ folder, sidecar, content: folder.contentOf(sidecar) }] : [];
    });
    const [first] = claims;
    if (!first || claims.some(({ content }) => identityOf(content) !== identityOf(first.content))) continue;
    if (!joiner.join(item, first.sidecar.item, sidecarTail(name, first.sidecar.name))) continue;
    const carried = albums.factsOf(first.folder, first.content);
    if (carried) joiner.carry(item, carried);
    for (const { folder, sidecar } of claims) {
      folder.unclaimed = folder.unclaimed.filter((other) => other !== sidecar);
      if (sidecar !== first.sidecar) joiner.skipSpare(sidecar.item);
    }
  }
}

/**
 * Gives media files their Takeout sidecars and facts. Returns the files that have a sidecar of their own, or whose
 * sidecar is in doubt. Neither is the companion of another file, whatever its name suggests.
 */
export async function joinSidecars(neighbourhoods: readonly Neighbourhood[], tools: SidecarTools): Promise<Set<Item>> {
  const folders = neighbourhoods
    .filter((neighbourhood) => isExport(neighbourhood) || neighbourhood.files.some(isJson))
    .map((neighbourhood) => new SidecarFolder(neighbourhood, tools))
    .filter((folder) => folder.isWorthReading);
  await tools.reader.read(
    folders.flatMap(({ json }) => json.map(({ item }) => item)),
    "takeout",
  );
  for (const folder of folders) {
    folder.match();
    await tools.reader.progress.breathe();
  }
  const clips = folders.flatMap((folder) => folder.clipsWithNamesakes().map((clip) => ({ folder, clip })));
  await tools.reader.read(
    clips.map(({ clip }) => clip.item),
    "media",
  );
  for (const { folder, clip } of clips) folder.partIfShotApart(clip);
  const albums = new Albums(folders);
  for (const folder of folders)
    for (const sidecar of folder.unclaimed) albums.addAbsent(folder, folder.contentOf(sidecar));

  const independent = new Set<Item>();
  const identities = new Set<string | undefined>();
  for (const folder of folders) {
    for (const file of folder.media) {
      const sidecar = folder.contentOf(folder.chosen.get(file));
      const carried = isExport(folder.neighbourhood) ? albums.factsOf(folder, sidecar) : sidecar?.carried;
      if (carried) tools.joiner.carry(file.item, carried);
      identities.add(identityOf(sidecar));
      const { matches, doubts } = folder.matching;
      if (matches.get(file.name)?.by === "own" || doubts.has(file.name)) independent.add(file.item);
    }
    folder.join();
    folder.joinToPlaced(albums);
    folder.report();
  }
  joinLooseVideos(folders, albums, tools.joiner);
  identities.delete(undefined);
  for (const folder of folders) {
    for (const sidecar of folder.unclaimed) {
      if (identities.has(identityOf(folder.contentOf(sidecar)))) tools.joiner.skipSpare(sidecar.item);
      else tools.joiner.orphans.add(sidecar.item);
    }
  }
  return independent;
}
