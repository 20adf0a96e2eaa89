import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { createLibrarySandbox } from "../../support/library.js";

/** What exiftool reads in each file, with numbers as numbers. */
export function readTags(...paths) {
  const json = execFileSync("exiftool", ["-q", "-q", "-json", "-n", "-G0", ...paths], { encoding: "utf8" });
  return JSON.parse(json);
}

/** What exiv2, the library behind digiKam, reads in a file. */
export function readWithExiv2(path) {
  const lines = execFileSync("exiv2", ["-q", "-PEXkv", path], { encoding: "utf8" }).split("\n");
  return Object.fromEntries(lines.map((line) => /^(\S+) +(.*)$/.exec(line)?.slice(1) ?? []));
}

/** Changes a file as a photo program would. */
export const tagInPlace = (path, ...tags) =>
  execFileSync("exiftool", ["-q", "-overwrite_original", ...tags.map((tag) => `-${tag}`), path]);

/** A library by year that is filled from `in`. `settle` applies a config, and checks that nothing is left to do. */
export function createLibrary(tree, base) {
  const sandbox = createLibrarySandbox({ tree });
  const rules = [{ name: "dated", when: { kind: ["image", "video"] }, layout: "{{taken.year}}/{{name}}" }];
  const configure = (more) =>
    sandbox.configure({ sources: ["in"], target: "lib", timezone: "Europe/Berlin", rules, ...base, ...more });
  configure();
  return {
    ...sandbox,
    configure,
    files: () => Object.keys(sandbox.readTree("lib")),
    tagsOf: (name) => readTags(sandbox.path(`lib/${name}`))[0],
    async settle(more) {
      if (more) configure(more);
      await sandbox.apply();
      expect(await sandbox.plan()).toEqual([]);
    },
  };
}
