import { inflateSync } from "node:zlib";
import { obtain } from "../../model/collections.js";
import { PACKAGE_FOLDER } from "../../model/own-names.js";
import { readFileSync } from "../../volumes/local/fs.js";

/** One of GeoNames' places with at least a thousand people. */
export interface Town {
  name: string;
  lat: number;
  lon: number;
  country: string;
  adminCode: string;
  region?: string;
  population: number;
}

/** The build writes it. Its first line gives the range of each cell in the rest, which is that cell's towns as packed JSON. */
export const TOWNS_FILE = `${PACKAGE_FOLDER}/dist/towns.bin`;

/** The number of a square of one degree. */
export const cellOf = (lat: number, lon: number): number => Math.floor(lat) * 360 + ((Math.floor(lon) + 540) % 360);

/** Unpacks only the cells that are asked for, as to load all towns takes longer than to plan a few photos. */
export class Towns {
  readonly #ranges: Record<number, [start: number, end: number] | undefined>;
  readonly #packed: Buffer;
  readonly #cells = new Map<number, Town[]>();

  constructor() {
    const bytes = readFileSync(TOWNS_FILE);
    const end = bytes.indexOf("\n");
    this.#ranges = JSON.parse(bytes.toString("latin1", 0, end)) as Record<number, [number, number]>;
    this.#packed = bytes.subarray(end + 1);
  }

  inCell(cell: number): Town[] {
    return obtain(this.#cells, cell, () => {
      const range = this.#ranges[cell];
      return range ? (JSON.parse(inflateSync(this.#packed.subarray(...range)).toString()) as Town[]) : [];
    });
  }
}
