import { Cost, type FactDefinition } from "../definition.js";
import { type Place, placeAt } from "../places/atlas.js";

function placeFact(part: keyof Place, about: string): FactDefinition {
  return {
    type: "text",
    cost: Cost.headers,
    about,
    get(_, facts) {
      const [lat, lon] = [facts("gps.lat"), facts("gps.lon")];
      return typeof lat === "number" && typeof lon === "number" ? placeAt(lat, lon)[part] : undefined;
    },
  };
}

export const PLACE_FACTS: Record<`place.${keyof Place}`, FactDefinition> = {
  "place.city": placeFact("city", "The town at `gps.lat` and `gps.lon`, or the nearest within 15 km."),
  "place.region": placeFact("region", "Its state or province."),
  "place.country": placeFact("country", "Its country, in English."),
};
