import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { createLibrarySandbox } from "../support/library.js";

const PNG = Buffer.from(
  "89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000a49444154789c6300010000050001",
  "hex",
);
const filesNamed = (...paths) => Object.fromEntries(paths.map((path) => [`in/${path}`, path]));

async function taken(tree, source = {}, more = {}) {
  const config = { sources: [{ path: "in", ...source }], target: "out", rules: [{ layout: "{{path}}" }], ...more };
  return (await createLibrarySandbox({ tree, config }).plan()).map((line) => line.replace(/.* out\//, "")).sort();
}

test("hidden files are taken; unfinished downloads and trash cans are not", async () => {
  const tree = { ...filesNamed(".hidden", "a.crdownload", "film.mkv.part", ".Trash-1000/files/b"), "in/film.mkv": "" };
  expect(await taken(tree)).toEqual([".hidden"]);
});

test("include and exclude are globs in which * stops at a slash", async () => {
  const tree = filesNamed("a.jpg", "a.tmp", "d/b.JPG", "d/b.tmp", "cache/c.jpg", "e.txt");
  expect(await taken(tree, { exclude: ["*.tmp", "cache/"], include: ["**/*.{jpg,tmp}"] })).toEqual([
    "a.jpg",
    "d/b.JPG",
    "d/b.tmp",
  ]);
});

test(".refineryignore files work like .gitignore, however they were saved", async () => {
  const tree = {
    ...filesNamed("a.log", "build/x", "d/b.log", "d/keep.log", "d/build"),
    "in/.refineryignore": "\uFEFF# logs\r\n*.log\r\nbuild/\r\n",
    "in/d/.refineryignore": Buffer.from("\uFEFF!keep.log\n", "utf16le"),
  };
  expect(await taken(tree)).toEqual(["d/build", "d/keep.log"]);
});

test("kind and mime go by content where the extension is missing or wrong", async () => {
  const tree = {
    "in/a": PNG,
    "in/b.pdf": Buffer.concat([PNG, Buffer.from("b")]),
    "in/c.jpg": "<!DOCTYPE html><p>Not found",
    "in/d.py": "print(1)",
    "in/e": "%PDF-1.4",
  };
  expect(await taken(tree, {}, { rules: [{ layout: "{{name}} {{kind}} {{mime}}" }] })).toEqual([
    "a image image_png",
    "b.pdf image image_png",
    "c.jpg document text_html",
    "d.py code text_x-python",
    "e document application_pdf",
  ]);
});

test("the File facts describe a real file", async () => {
  const tree = { "in/d/Note.TXT": { content: "words", mtime: "2020-02-29T12:00:00Z" } };
  const layout = "{{source}} {{dir}} {{stem}} {{ext}} {{depth}} {{size}} {{modified.day}} {{accessed.year}} {{sha256}}";
  const sha256 = createHash("sha256").update("words").digest("hex");
  expect(await taken(tree, { name: "disk" }, { rules: [{ layout }], timezone: "UTC" })).toEqual([
    `disk d Note txt 2 5 29 2020 ${sha256}`,
  ]);
});

test("a git checkout moves whole, past file rules, exclude and duplicate modes", async () => {
  const sandbox = createLibrarySandbox({
    tree: {
      "in/repo/a.txt": "same",
      "in/repo/b.txt": "same",
      "in/repo/c.tmp": "c",
      "in/repo/empty": null,
      "in/loose.txt": "same",
    },
    config: {
      sources: [{ path: "in", transfer: "move", exclude: "**/*.tmp" }],
      target: "out",
      rules: [{ when: { kind: "folder" }, layout: "code/{{name}}" }, { layout: "{{name}}" }],
      duplicates: { exact: "trash" },
    },
  });
  const git = (folder, ...args) =>
    execFileSync("git", ["-C", sandbox.path(folder), "--no-optional-locks", ...args], { encoding: "utf8" });
  git("in/repo", "init", "-q");
  git("in/repo", "add", "a.txt");
  const [status, inside] = [git("in/repo", "status", "--short"), sandbox.readTree("in/repo")];
  expect(await sandbox.plan()).toEqual(["move in/loose.txt out/loose.txt", "move in/repo out/code/repo"]);
  await sandbox.apply();
  expect(sandbox.readTree("out/code/repo")).toEqual(inside);
  expect(git("out/code/repo", "status", "--short")).toBe(status);
});

test("bundles are units, `units` adds more by any condition, and a source's root is none", async () => {
  const tree = {
    ...filesNamed(".git/HEAD", "A.app/x", "p/package.json", "p/x", "plain/x"),
    "in/big/x": "x".repeat(2000),
  };
  expect(await taken(tree, {}, { units: [{ has: "package.json" }, { size: { gt: "1kB" } }] })).toEqual([
    "A.app",
    "big",
    "p",
    "plain/x",
  ]);
});

test("a unit inside a unit goes with it, unless a rule trashes or ignores it", async () => {
  const sandbox = createLibrarySandbox({
    tree: filesNamed("p/.git/HEAD", "p/sub/.git/HEAD", "p/cache/x", "p/secret/y"),
    config: {
      sources: [{ path: "in", transfer: "move" }],
      target: "out",
      units: [{ name: ["cache", "secret"] }],
      rules: [
        { when: { name: "cache" }, action: "trash" },
        { when: { name: "secret" }, action: "ignore" },
        { layout: "{{name}}" },
      ],
    },
  });
  const before = sandbox.snapshot();
  await sandbox.apply();
  expect(Object.keys(sandbox.readTree())).toEqual(["in/p/secret/y", "out/p/.git/HEAD", "out/p/sub/.git/HEAD"]);
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.undo();
  expect(sandbox.snapshot()).toEqual(before);
});

test("Refinery's own files are never organized", async () => {
  const sandbox = createLibrarySandbox({
    tree: {
      "a.txt": "a",
      "rules/mine.yaml": 'rules: [{ layout: "all/{{> plain}}" }]',
      "templates/plain.hbs": "{{name}}",
    },
    config: { sources: [{ path: ".", transfer: "move" }], target: ".", use: ["mine"] },
  });
  await sandbox.run("plan", "--out", "first.jsonl", "--log", "log.txt");
  expect(await sandbox.plan()).toEqual(["move a.txt all/a.txt"]);
});
