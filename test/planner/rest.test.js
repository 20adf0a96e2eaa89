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

  test("does not keep out a newcomer that has the content between two edits", async () => {
    const { change, readTree } = await library({ "two/a.txt": "a" });
    await change({ "lib/a.txt": "second" }, layout("x/{{name}}"));
    await change({ "lib/x/a.txt": "the third", "one/b.txt": "second" }, layout("{{name}}"));
    expect(readTree("lib")).toEqual({ "a.txt": "the third", "b.txt": "second" });
  });

  test("does not come back from the source that it is a hard link to, once it is overwritten", async () => {
    const { change, readTree } = await library(
      { "one/a.txt": "a" },
      { ...sources("hardlink"), conflicts: "overwrite" },
    );
    await change({ "lib/a.txt": dated("edited", 2023), "two/a.txt": "newcomer" });
    expect(readTree("lib")["a.txt"]).toBe("newcomer");
  });
});

describe("a symlink into a source", () => {
  test("has the time and size of its file when that is edited", async () => {
    const { change, names } = await library({ "one/a.txt": dated("a", 2020) }, { ...sources("symlink"), ...BY_YEAR });
    await change({ "one/a.txt": dated("edited", 2023) }, view("copy"));
    expect(names()).toEqual(["2023/a.txt", "V/a.txt"]);
  });

  test.each(["copy", "hardlink"])("is left out of a %s view if it stands for a unit", async (form) => {
    const { change, names } = await library({ "one/repo/.git/HEAD": "head" }, sources("symlink"));
    await change({}, view(form));
    expect(names()).toEqual(["repo"]);
  });

  test("is listed in a symlink view if it stands for a unit", async () => {
    const { change, names } = await library({ "one/repo/.git/HEAD": "head" }, sources("symlink"));
    await change({}, view("symlink"));
    expect(names()).toEqual(["V/repo", "repo"]);
  });

  test("gives its place to its file once that may be moved", async () => {
    const tree = { "one/a.jpg": "a", "one/a.xmp": "notes", "one/repo/.git/HEAD": "head" };
    const { change, readTree, undo } = await library(tree, { ...sources("symlink"), ...view("copy") });
    const before = readTree();
    await change({}, { ...sources("move"), views: [] });
    expect(readTree("lib")).toEqual({ "a.jpg": "a", "a.xmp": "notes", "repo/.git/HEAD": "head" });
    await undo();
    expect(readTree()).toEqual(before);
  });

  test("stays if a conflict keeps its file in the source", async () => {
    const { change, path } = await library({ "one/a.txt": "a" }, { ...sources("symlink"), conflicts: "skip" });
    await change({ "lib/b.txt": "mine" }, { ...sources("move"), ...layout("b.txt") });
    expect(fs.readFileSync(path("lib/a.txt"), "utf8")).toBe("a");
  });
});

describe("a keeper that takes a better name", () => {
  test.each([
    ["redirect", ["Duplicates/a.txt", "a.txt"]],
    ["hardlink", ["a.txt", "a_2.txt"]],
  ])("is no duplicate of its own source under exact: %s", async (exact, expected) => {
    const { change, names } = await library({ "one/a (1).txt": "a" }, { duplicates: { exact } });
    await change({ "one/a.txt": "a" });
    expect(names()).toEqual(expected);
  });

  test("does not take the newcomer's sidecar for a later version of its own", async () => {
    const { change, readTree } = await library({ "two/a (1).jpg": "a", "two/a (1).xmp": "first" });
    await change({ "one/a.jpg": "a", "one/a.xmp": "second" });
    expect(readTree("lib")).toEqual({ "a.jpg": "a", "a.xmp": "first" });
  });

  test("leaves, when it is deleted, a sidecar that no later copy adopts", async () => {
    const tree = { "two/a (1).jpg": "a", "two/a (1).xmp": "notes" };
    const { change, names, remove } = await library(tree, { duplicates: { exact: "redirect" } });
    await change({ "two/a.jpg": "a" });
    remove("lib/a.jpg");
    await change({ "two/b.jpg": "a" });
    expect(names()).toEqual(["Duplicates/a.jpg", "a.xmp", "b.jpg"]);
  });
});

describe("content that a move brings into the library", () => {
  const LINKING = { duplicates: { exact: "hardlink" } };

  test("no longer counts as deleted", async () => {
    const { change, names, remove } = await library({ "one/a.txt": "a" }, LINKING);
    remove("lib/a.txt");
    await change({ "one/long.txt": "a", "two/b.txt": "a" });
    expect(names()).toEqual(["b.txt", "long.txt"]);
  });

  test("has duplicates although a companion held it before", async () => {
    const { change, names } = await library({ "one/a.jpg": "a", "one/a.xmp": "notes" }, LINKING);
    await change({ "one/long.xmp": "notes", "two/b.xmp": "notes" });
    expect(names()).toEqual(["a.jpg", "a.xmp", "b.xmp", "long.xmp"]);
  });
});

describe("in a conflict", () => {
  test("a duplicate keeps its sidecar, and stays, if its keeper is kept out", async () => {
    const tree = { "lib/a.jpg": "mine", "one/a.jpg": "a", "two/a (1).jpg": "a", "two/a (1).xmp": "notes" };
    const { names } = await library(tree, { conflicts: "skip", duplicates: { exact: "trash" } });
    expect(names("two")).toEqual(["a (1).jpg", "a (1).xmp"]);
  });

  test("a managed file that cannot move still inherits", async () => {
    const { change, names } = await library(
      { "two/a.txt": "a" },
      { conflicts: "skip", duplicates: { exact: "trash" } },
    );
    await change({ "lib/x/a.txt": "mine", "two/a (1).txt": "a" }, { ...layout("x/{{name}}"), ...view("symlink") });
    expect(names("lib/V")).toEqual(["a (1).txt", "a.txt"]);
  });

  test("the sidecar of an overwritten file leaves the views with it", async () => {
    const { change, names } = await library({ "two/a.jpg": "a", "two/a.xmp": "notes" }, view("symlink"));
    await change({ "two/x/a.jpg": "other" }, { conflicts: "overwrite" });
    expect(names("lib/V")).toEqual(["x/a.jpg"]);
  });

  test("a file that is about to get a sidecar is not overwritten", async () => {
    const { change, names } = await library({ "one/a.jpg": "a" }, { conflicts: "overwrite" });
    await change({ "one/a.xmp": "notes", "two/a.jpg": "other" });
    expect(names()).toEqual(["a.jpg", "a.xmp", "a_2.jpg"]);
  });
});

test("a redirected hard link to the keeper stays redirected", async () => {
  const { change, names } = await library(
    { "one/a.txt": "a" },
    { ...sources("hardlink"), duplicates: { exact: "redirect" } },
  );
  await change({}, { sources: [{ path: "one", name: "renamed", transfer: "hardlink" }] });
  expect(names()).toEqual(["Duplicates/a.txt", "a.txt"]);
});

test("a sidecar that was deleted from the keeper does not come back through a redirected duplicate", async () => {
  const { change, names, remove } = await library(
    { "one/a.jpg": "a", "one/a.xmp": "notes" },
    { duplicates: { exact: "redirect" } },
  );
  remove("lib/a.xmp");
  await change({ "one/a (1).jpg": "a", "one/a (1).xmp": "notes" });
  expect(names()).toEqual(["Duplicates/a (1).jpg", "Duplicates/a (1).xmp", "a.jpg"]);
});

test("a duplicate that became a hard link does not give its keeper the date in its own name", async () => {
  const tree = { "two/IMG_20190405_101112.jpg": "a", "two/IMG_20210607_080910.jpg": "a" };
  const { path } = await library(tree, {
    duplicates: { exact: "hardlink" },
    keep: ["shortest-name"],
    setModified: "taken",
  });
  expect(fs.statSync(path("lib/IMG_20210607_080910.jpg")).mtime.getUTCFullYear()).toBe(2019);
});

test("a source's file gets no second link when its symlink turns into a duplicate's link", async () => {
  const { change, names } = await library({ "one/long.txt": dated("b", 2020), "two/a.txt": "a" }, sources("symlink"));
  await change({ "one/long.txt": "a" }, { duplicates: { exact: "hardlink" }, keep: ["shortest-name"] });
  expect(names()).toEqual(["a.txt", "long.txt"]);
});
