import { expect, test } from "vitest";
import { placeAt } from "../../dist/facts/places/atlas.js";
import { inMemory } from "../support/in-memory.js";

test.each([
  ["the Eiffel Tower", 48.8584, 2.2945, "Paris", "Île-de-France", "France"],
  ["the palace of Versailles", 48.8049, 2.1204, "Versailles", "Île-de-France", "France"],
  ["Central Park", 40.7829, -73.9654, "New York City", "New York", "United States"],
  ["Big Ben", 51.5007, -0.1246, "London", "England", "United Kingdom"],
  ["Shibuya Crossing", 35.6595, 139.7005, "Tokyo", "Tokyo", "Japan"],
  ["Sydney's opera", -33.8568, 151.2153, "Sydney", "New South Wales", "Australia"],
  ["Sanssouci", 52.4043, 13.0385, "Potsdam", "Brandenburg", "Germany"],
  ["the Rialto", 45.438, 12.3359, "Venice", "Veneto", "Italy"],
  ["Kehl, across the Rhine from Strasbourg", 48.573, 7.815, "Kehl", expect.stringMatching(/^Baden/), "Germany"],
  ["the Sahara", 24, 2, undefined, undefined, "Algeria"],
  ["the Atlantic", 30, -40, undefined, undefined, undefined],
  ["the North Sea", 56, 3, undefined, undefined, undefined],
  ["the Mediterranean", 36, 18, undefined, undefined, undefined],
  ["the date line", 0, 180, undefined, undefined, undefined],
])("%s has the name that a person would give", (_, lat, lon, city, region, country) => {
  expect(placeAt(lat, lon)).toEqual({ city, region, country });
});

test("layouts see the place, also of a position that the config sets", async () => {
  const facts = [{ when: { stem: "a" }, set: { gps: { lat: 41.8902, lon: 12.4922 } } }];
  const rules = [{ layout: "{{place.country}}/{{place.city}}/{{name}}" }];
  const { lines } = await inMemory({ "in/a.jpg": "a", "in/b.jpg": "b" }, { facts, rules }).plan();
  expect(lines).toEqual(["move in/a.jpg out/Italy/Rome/a.jpg"]);
});
