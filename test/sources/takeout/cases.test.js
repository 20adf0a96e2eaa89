import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { needShared } from "../../support/needs.js";
import { createSandbox } from "../../support/sandbox.js";
import { picture, tgzOf, under, zipOf } from "../../support/takeout.js";

/** A case's files by part. */
function partsOf({ id, files }) {
  const parts = {};
  for (const { path, media, json } of files) {
    const [, part = "part1", name] = /^(?:(part\d+)\/)?(.*)$/.exec(path);
    (parts[part] ??= {})[name] = json === undefined ? picture(`${id} ${media}`) : JSON.stringify(json);
  }
  return Object.values(parts);
}

const FORMS = {
  folders: (name, tree) => under(name, tree),
  zips: async (name, tree) => ({ [`${name}.zip`]: await zipOf(tree) }),
  tgzs: (name, tree) => ({ [`${name}.tgz`]: tgzOf(tree) }),
};

// Each case is an export of its own, with its own stamp, so that one run of the command serves for all.
test.for(Object.keys(FORMS))("every sidecar case gets its date and albums from %s", async (form, context) => {
  const cases = JSON.parse(readFileSync(needShared(context, "cases/takeout-sidecars.json"), "utf8"));
  const sandbox = createSandbox({
    config: {
      sources: [{ path: "in", type: "takeout" }],
      target: "out",
      dates: ["sidecar"],
      timezone: "UTC",
      rules: [
        { when: { kind: "image" }, layout: '{{date taken "YYYY-MM-DD_HH-mm-ss"}}/{{name}}' },
        { when: { kind: "image" }, layout: "none/{{name}}" },
      ],
      views: [{ each: "album", layout: "albums.json", as: "json" }],
    },
  });
  const expected = {};
  for (const [number, each] of cases.entries()) {
    const stamp = `takeout-20240301T${String(number).padStart(6, "0")}Z`;
    for (const [index, tree] of partsOf(each).entries())
      sandbox.write(await FORMS[form](`in/${stamp}-00${index + 1}`, tree));
    for (const { path, media } of each.files.filter((file) => file.path in each.expect)) {
      const { taken, albums } = each.expect[path];
      const time = taken === null ? "none" : new Date(taken * 1000).toISOString().slice(0, 19);
      expected[`${each.id} ${media}`] = [{ time: time.replace("T", "_").replaceAll(":", "-"), albums: albums.sort() }];
    }
  }

  const { stderr } = await sandbox.run("apply", "--yes");
  expect(stderr).not.toMatch(/no sidecar|not valid/);
  const { "albums.json": index, ...library } = sandbox.readTree("out");
  const albums = Object.entries(JSON.parse(index));
  const found = {};
  for (const [path, content] of Object.entries(library).filter(([name]) => !name.endsWith(".json"))) {
    const own = albums.filter(([, paths]) => paths.includes(path)).map(([album]) => album);
    (found[content.replace(picture(""), "")] ??= []).push({ time: path.split("/")[0], albums: own.sort() });
  }
  expect(found).toEqual(expected);
  expect(await sandbox.operations()).toEqual([]);
});
