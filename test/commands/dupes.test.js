import { createHash } from "node:crypto";
import fs from "node:fs";
import { expect, test } from "vitest";
import { createSandbox } from "../support/sandbox.js";

const large = (middle) => Buffer.concat([Buffer.alloc(400_000, 1), Buffer.from(middle), Buffer.alloc(400_000, 2)]);
const tree = {
  "a/x copy": "same",
  "a/x": "same",
  "b/deep/x (1)": "same",
  "b/y": "diff",
  "a/big": large("A"),
  "b/big": large("A"),
  "b/nearly": large("B"),
  "a/empty": "",
  "b/empty": "",
};
const groupsOf = ({ groups }, { root }) =>
  groups.map(({ kind, keeper, files }) => [kind, keeper, ...files].join(" ").replaceAll(`${root}/`, ""));

test.each([[[]], [["--no-cache"]]])("dupes %j needs no config, and lists the largest saving first", async (flags) => {
  const sandbox = createSandbox({ tree });
  const before = sandbox.snapshot();
  const report = await sandbox.json("dupes", "a", "b", ...flags);
  expect(groupsOf(report, sandbox)).toEqual(["exact a/big a/big b/big", "exact a/x a/x a/x copy b/deep/x (1)"]);
  expect(report.summary).toMatchObject({ groups: 2, duplicates: 3, wastedBytes: 800_009 });
  expect(sandbox.snapshot()).toEqual(before);
});

test("with a config, dupes goes by its rules", async () => {
  const rules = [
    { when: { name: "big" }, action: "ignore" },
    { when: { dir: "deep" }, action: "protect" },
  ];
  const sandbox = createSandbox({ tree, config: { sources: ["a", "b"], rules } });
  expect(groupsOf(await sandbox.json("dupes"), sandbox)).toEqual(["exact b/deep/x (1) b/deep/x (1) a/x a/x copy"]);
});

test("a folder that is missing is named", async () => {
  expect(await createSandbox().attempt("dupes", "nowhere")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("nowhere does not exist"),
  });
});

test("dupes names the keeper that a plan keeps, also where a sidecar or an answer decides", async () => {
  const xmp = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
    <rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" exif:DateTimeOriginal="2019-05-01T12:00:00"/>
    </rdf:RDF></x:xmpmeta>`;
  const content = [createHash("sha256").update("note").digest("hex")];
  const answer = { about: "exact", answer: "keep-one", source: "in", path: "b/note", content };
  const sandbox = createSandbox({
    tree: { "in/a/p.jpg": "photo", "in/b/p.jpg": "photo", "in/b/p.xmp": xmp, "in/a/note": "note", "in/b/note": "note" },
    config: {
      sources: [{ path: "in", transfer: "move" }],
      target: "out",
      dates: ["sidecar"],
      duplicates: { exact: "ask" },
      rules: [{ layout: "{{date taken 'YYYY'}}/{{name}}" }],
    },
  });
  fs.writeFileSync(sandbox.path("refinery.answers.jsonl"), `${JSON.stringify(answer)}\n`);
  expect(groupsOf(await sandbox.json("dupes"), sandbox)).toEqual([
    "exact in/b/p.jpg in/b/p.jpg in/a/p.jpg",
    "exact in/b/note in/b/note in/a/note",
  ]);
});
