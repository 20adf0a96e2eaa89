import fs from "node:fs";
import { expect, test } from "vitest";
import { createSandbox } from "../../support/sandbox.js";
import { organize, picture, under, undoIn } from "../../support/takeout.js";

const xmp = (year) =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">` +
  `<rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" exif:DateTimeOriginal="${year}-05-01T10:00:00"/></rdf:RDF></x:xmpmeta>`;
const configOf = (layout, more) => ({
  sources: ["in"],
  target: "out",
  timezone: "UTC",
  rules: [{ when: { ext: ["jpg", "nef"] }, layout }],
  ...more,
});

test("a sidecar that another program writes dates its file, follows it, and may change at any time", async () => {
  const config = configOf('{{default taken.year "none"}}/{{stem}}.{{ext}}', { setModified: "taken" });
  const sandbox = createSandbox({ tree: { "in/p.JPG": picture("p"), "in/p.xmp": xmp(1990) }, config });
  await organize(sandbox);
  const written = { content: xmp(1998), mtime: "2024-01-01" };
  sandbox.write({ "out/1990/p.jpg.xmp": written, "out/1990/p_01.jpg.xmp": "<x/>", "out/1990/p.png": "an export" });
  const before = sandbox.readTree("out");
  await organize(sandbox);
  const moved = ["1990/p.png", "1998/p.jpg", "1998/p.jpg.xmp", "1998/p.xmp", "1998/p_01.jpg.xmp"];
  expect(Object.keys(sandbox.readTree("out"))).toEqual(moved);
  expect(fs.statSync(sandbox.path("out/1998/p.jpg.xmp")).mtime).toEqual(new Date(written.mtime));
  await undoIn(sandbox);
  expect(sandbox.readTree("out")).toEqual(before);

  await organize(sandbox);
  sandbox.write({ "out/1998/p.jpg.xmp": { ...written, content: xmp(1999) } });
  expect((await sandbox.attempt("verify")).code).toBe(0);
  await organize(sandbox);
  expect(sandbox.readTree("out/1999")["p.jpg.xmp"]).toBe(xmp(1999));
});

test("sidecars in subfolders follow a new layout, whoever has put them there", async () => {
  const tree = under("in", { "p.nef": "P", "NKSC_PARAM/p.nef.nksc": "placed" });
  const sandbox = createSandbox({ tree, config: configOf("a/{{name}}") });
  await organize(sandbox);
  sandbox.write(under("out/a", { "CaptureOne/Settings1/p.nef.cos": "written", "p.xmp": "X", "._p.xmp": "tags" }));
  expect(await sandbox.operations()).toEqual([]);
  sandbox.configure(configOf("b/x-{{name}}"));
  await organize(sandbox);
  expect(sandbox.readTree("out/b")).toEqual({
    "x-p.nef": "P",
    "NKSC_PARAM/x-p.nef.nksc": "placed",
    "CaptureOne/Settings1/x-p.nef.cos": "written",
    "x-p.xmp": "X",
    "._x-p.xmp": "tags",
  });
});

test("it goes to the trash with its file, and to the keeper of a duplicate", async () => {
  const tree = under("in", { "bad.jpg": "B", "p.jpg": "P", "p copy.jpg": "P" });
  const config = configOf("{{name}}", { duplicates: { exact: "rename" } });
  const sandbox = createSandbox({ tree, config });
  await organize(sandbox);
  sandbox.write(under("out", { "bad.xmp": "of bad", "p copy.jpg.xmp": "of the copy" }));
  const rules = [{ when: { stem: "bad" }, action: "trash" }, ...config.rules];
  sandbox.configure({ ...config, rules, duplicates: { exact: "trash" } });
  await organize(sandbox);
  expect(sandbox.readTree("out")).toEqual({ "p.jpg": "P", "p.jpg.xmp": "of the copy" });
});
