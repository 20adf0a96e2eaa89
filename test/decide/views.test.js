import { expect, test } from "vitest";
import { inMemory } from "../support/in-memory.js";

const byAlbum = (as) => ({ views: [{ each: "album", layout: "Albums/{{album}}/{{name}}", as }] });
const inAlbums = (...albums) => ({ text: "P", placed: { carried: { albums } } });
const entry = (link) => ({ text: "P", link, placed: { role: "view", view: "symlink" } });

test.each(["symlink", "hardlink", "copy"])("a file gets a %s in each of its albums", async (as) => {
  expect((await inMemory({ "out/p.jpg": inAlbums("Alps", "Sea") }, byAlbum(as)).plan()).lines).toEqual([
    `${as} out/p.jpg out/Albums/Alps/p.jpg`,
    `${as} out/p.jpg out/Albums/Sea/p.jpg`,
  ]);
});

test("an entry that is there stays, and one that its view no longer has goes", async () => {
  const files = {
    "out/p.jpg": inAlbums("Alps"),
    "out/Albums/Alps/p.jpg": entry("../../p.jpg"),
    "out/Albums/Sea/p.jpg": entry("../../p.jpg"),
  };
  expect((await inMemory(files, byAlbum("symlink")).plan()).lines).toEqual(["unlink out/Albums/Sea/p.jpg"]);
});

test("an entry follows its file", async () => {
  const files = { "out/p.jpg": inAlbums("Alps"), "out/Albums/Alps/p.jpg": entry("../../p.jpg") };
  const { operations } = await inMemory(files, { ...byAlbum("symlink"), rules: [{ layout: "new/{{name}}" }] }).plan();
  expect(operations).toMatchObject([{ op: "move" }, { op: "unlink" }, { op: "symlink", link: "../../new/p.jpg" }]);
});

test("a view by origin lists a keeper under the places of all its copies", async () => {
  const config = { duplicates: { exact: "trash" }, views: [{ each: "origin", layout: "Was/{{path}}", as: "symlink" }] };
  expect((await inMemory({ "in/x/a": "S", "in/y/b": "S" }, config).plan()).lines.slice(2)).toEqual([
    "symlink out/a out/Was/x/a",
    "symlink out/a out/Was/y/b",
  ]);
});

test("an index lists each album's files", async () => {
  const config = { views: [{ each: "album", layout: "albums.json", as: "json" }] };
  const { operations } = await inMemory({ "out/p.jpg": inAlbums("Alps", "Sea") }, config).plan();
  expect(JSON.parse(operations[0].text)).toEqual({ Alps: ["p.jpg"], Sea: ["p.jpg"] });
});
