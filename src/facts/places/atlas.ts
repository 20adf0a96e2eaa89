import { createRequire } from "node:module";
import { type Coasts, isOnLand } from "./land.js";
import { cellOf, type Town, Towns } from "./towns.js";

// A fact cannot wait for an `import`, and the data must load only when a place is asked for.
const require = createRequire(import.meta.url);

export interface Place {
  city?: string | undefined;
  region?: string | undefined;
  country?: string | undefined;
}

const KM_A_DEGREE = 111.2;
/** How far from the nearest town a point still has its name, counts as the coast, and is taken to be in its region. */
const REACH_KM = { name: 15, coast: 15, region: 80 };

/** A town's area grows with its people. This is about where its houses end. */
const radiusOf = ({ population }: Town): number => 1 + 0.008 * Math.sqrt(population);

function distanceTo(town: Town, lat: number, lon: number): number {
  const east = ((town.lon - lon + 540) % 360) - 180;
  return KM_A_DEGREE * Math.hypot(town.lat - lat, east * Math.cos((lat * Math.PI) / 180));
}

function lowest(towns: readonly Town[], score: (town: Town) => number): Town | undefined {
  return towns.reduce<Town | undefined>((best, town) => (best && score(best) <= score(town) ? best : town), undefined);
}

/** GeoNames lists some boroughs as towns, such as Manhattan. They lie in the core of a far larger one. */
function isPartOf(town: Town, city: Town): boolean {
  const isInCore = distanceTo(city, town.lat, town.lon) <= radiusOf(city) / 2;
  return isInCore && city.adminCode === town.adminCode && city.population >= Math.max(1e6, 3 * town.population);
}

class Atlas {
  readonly #towns = new Towns();
  readonly #borders = require("@rapideditor/country-coder") as typeof import("@rapideditor/country-coder");
  readonly #countries = new Intl.DisplayNames("en", { type: "region" });

  placeAt(lat: number, lon: number): Place {
    const distance = (town: Town): number => distanceTo(town, lat, lon);
    const cells = [-1, 0, 1].flatMap((north) => [-1, 0, 1].map((east) => cellOf(lat + north, lon + east)));
    const around = cells.flatMap((cell) =>
      this.#towns.inCell(cell).filter((town) => distance(town) <= REACH_KM.region),
    );
    // The map of borders is exact on land, and counts whole seas to their countries.
    const isAshore = around.some((town) => distance(town) <= REACH_KM.coast);
    if (!isAshore && !isOnLand(lat, lon, require("world-atlas/land-50m.json") as Coasts)) return {};
    const code = this.#borders.iso1A2Code([lon, lat], { level: "territory" }) ?? lowest(around, distance)?.country;
    const towns = around.filter(({ country }) => country === code);
    const nearest = lowest(towns, distance);
    const holding = towns.filter((town) => distance(town) <= radiusOf(town));
    const town =
      lowest(holding, (each) => distance(each) / radiusOf(each)) ??
      (nearest && distance(nearest) <= REACH_KM.name ? nearest : undefined);
    const city =
      town &&
      (lowest(
        towns.filter((other) => isPartOf(town, other)),
        (other) => -other.population,
      ) ??
        town);
    return {
      city: city?.name,
      region: (city ?? nearest)?.region,
      country: code && this.#countries.of(code),
    };
  }
}

let atlas: Atlas | undefined;
/** Photos come in runs from one spot. */
let last: { spot: string; place: Place } | undefined;

/** The names that a person would give to a point, to about ten metres. The open sea has none. */
export function placeAt(lat: number, lon: number): Place {
  const [north, east] = [lat.toFixed(4), lon.toFixed(4)];
  const spot = `${north} ${east}`;
  if (last?.spot !== spot) last = { spot, place: (atlas ??= new Atlas()).placeAt(Number(north), Number(east)) };
  return last.place;
}
