/** What a batch of the journal can be about. It is kept in the cache, to spare a search unpacking the batch. */
export interface BatchSummary {
  /** Of the batch as it is stored. */
  checksum: number;
  hasUnit: boolean;
  hasArchive: boolean;
  /** In base64: the `keysOfEnds` of its paths and other texts, and the numbers of the records that it wrote. */
  keys: string;
}

const [QUOTE, BACKSLASH, SLASH] = Buffer.from('"\\/');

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
  const [text, keys] = [json.toString("latin1"), keysOfEnds(json)];
  for (const [, id] of text.matchAll(/"wrote":\{"id":(\d+)/g)) keys.add(Number(id));
  return {
    checksum,
    hasUnit: text.includes('"type":"folder"'),
    hasArchive: text.includes('"op":"extract"'),
    keys: Buffer.from(Int32Array.from(keys).buffer).toString("base64"),
  };
}

/** False only if the batch wrote none of these records, and none of its paths ends with one of these. */
export function mayHave({ keys }: BatchSummary, ids: Iterable<number>, ends: readonly string[]): boolean {
  const known = Buffer.from(keys, "base64");
  const isKnown = (key: number): boolean => known.includes(Buffer.from(Int32Array.of(key).buffer));
  return [...ids].some(isKnown) || ends.some((end) => [...keysOfEnds(Buffer.from(JSON.stringify(end)))].every(isKnown));
}
