/** What a batch of the journal can be about. It is kept in the cache, to spare a search unpacking the batch. */
export interface BatchSummary {
  /** Of the batch as it is stored. */
  checksum: number;
  hasUnit: boolean;
  /** The lowest and the highest number of the records that it wrote. */
  ids: [first: number, last: number];
  hasArchive: boolean;
  /** In base64: the `keysOfEnds` of its paths, and of any other text in it. */
  ends: string;
}

const [QUOTE, BACKSLASH, SLASH] = Buffer.from('"\\/');
const WROTE = '"wrote":{"id":';

/** Small integers are quickest in a set. */
const mixed = (key: number, value: number): number => Math.imul(key ^ value, 0x01000193) & 0x3fffffff;

/** Gives keys for the last name, and the last two, of each string in some JSON. Parsing it would take twice as long. */
function keysOfEnds(json: Buffer): Set<number> {
  const keys = new Set<number>();
  for (let at = 0; at < json.length; at++) {
    if (json[at] !== QUOTE) continue;
    let [key, above] = [0, 0];
    for (let byte; (byte = json[++at] ?? QUOTE) !== QUOTE;) {
      if (byte === BACKSLASH) byte = json[++at];
      if (byte === SLASH) above = key;
      key = byte === SLASH ? 0 : mixed(key, byte as number);
    }
    keys.add(key);
    if (above !== 0) keys.add(mixed(mixed(above, 0), key));
  }
  return keys;
}

export function summarize(json: Buffer, checksum: number): BatchSummary {
  const text = json.toString("latin1");
  const ids: BatchSummary["ids"] = [Number.MAX_SAFE_INTEGER, 0];
  for (let at = text.indexOf(WROTE); at >= 0; at = text.indexOf(WROTE, at + 1)) {
    const id = parseInt(text.slice(at + WROTE.length, at + WROTE.length + 16));
    [ids[0], ids[1]] = [Math.min(ids[0], id), Math.max(ids[1], id)];
  }
  const ends = Buffer.from(Int32Array.from(keysOfEnds(json)).buffer).toString("base64");
  return {
    checksum,
    hasUnit: text.includes('"type":"folder"'),
    hasArchive: text.includes('"op":"extract"'),
    ids,
    ends,
  };
}

/** False only if no path in the batch ends with these names. */
export function mayHaveEnd({ ends }: BatchSummary, end: string): boolean {
  const [known, wanted] = [Buffer.from(ends, "base64"), keysOfEnds(Buffer.from(JSON.stringify(end)))];
  return [...wanted].every((key) => known.includes(Buffer.from(Int32Array.of(key).buffer)));
}
