// After a full apply, the next plan is empty. Each test is the smallest history in which one cause kept it from that.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { createLibrarySandbox } from "../support/library.js";

const dated = (content, year) => ({ content, mtime: Date.UTC(year, 5, 1) });
const layout = (text) => ({ rules: [{ layout: text }] });
const BY_YEAR = layout("{{modified.year}}/{{name}}");
const view = (as) => ({ views: [{ each: "origin", layout: "V/{{path}}", as }] });
const sources = (one, two = "move") => ({
  sources: [
    { path: "one", transfer: one, optional: true },
    { path: "two", transfer: two, optional: true },
  ],
});

/** A library that has been filled once. `change` edits files and config, applies, and checks that nothing is left to do. */
async function library(tree, first) {
  let config = { ...sources("copy"), target: "lib", ...layout("{{name}}"), ...first };
  const sandbox = createLibrarySandbox({ tree: { "one/": null, "two/": null, ...tree }, config });
  const change = async (files, settings) => {
    sandbox.write(files);
    sandbox.configure((config = { ...config, ...settings }));
    await sandbox.apply();
    expect(await sandbox.plan()).toEqual([]);
  };
  await change({});
  return { ...sandbox, change, names: (folder = "lib") => Object.keys(sandbox.readTree(folder)).sort() };
}

describe("an edited file", () => {
  test.each([
    ["its content", "edited"],
    ["only its time", "a"],
  ])("stays in the year in which %s changed", async (_, content) => {
    const { change, names } = await library({ "two/a.txt": dated("a", 2020) }, BY_YEAR);
    await change({ "lib/2020/a.txt": dated(content, 2023) });
    expect(names()).toEqual(["2023/a.txt"]);
  });

  test("keeps the time of its edit under setModified, also once it has moved", async () => {
    const { change, path } = await library({ "two/IMG_20190405_101112.jpg": "a" }, { setModified: "taken" });
    await change({ "lib/IMG_20190405_101112.jpg": dated("edited", 2023) }, layout("p.jpg"));
    expect(fs.statSync(path("lib/p.jpg")).mtime.getUTCFullYear()).toBe(2023);
  });

  test("gets one entry in a copy view", async () => {
    const { change, readTree } = await library({ "two/a.txt": "a" });
    await change({ "lib/a.txt": "edited" }, view("copy"));
    await change({ "lib/a.txt": "edited again" }, layout("b.txt"));
    expect(readTree("lib")).toEqual({ "b.txt": "edited again", "V/a.txt": "edited" });
  });

  test("leaves its older version behind when its view goes", async () => {
    const { change, readTree } = await library({ "two/a.txt": "a" }, view("copy"));
    await change({ "lib/a.txt": "edited" }, layout("b.txt"));
    await change({}, { views: [] });
    expect(readTree("lib")).toEqual({ "b.txt": "edited", "V/a.txt": "a" });
  });
});
