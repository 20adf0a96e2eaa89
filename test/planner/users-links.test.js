import fs from "node:fs";
import { expect, test } from "vitest";
import { createStagedSandbox, sorting } from "../support/stages.js";

const SHOWN = { rules: [{ name: "pdf", when: { ext: "pdf" }, layout: "Papers/{{name}}" }] };

/** Applies, checks that the plan comes to rest and that undo gives all back, and gives the links in between. */
async function linksAfter(sandbox) {
  const before = sandbox.snapshot();
  expect(await sandbox.tryPlan()).toBe("");
  await sandbox.apply();
  const links = Object.entries(sandbox.readTree()).filter(([, entry]) => typeof entry?.link === "string");
  expect(links.filter(([name]) => !fs.existsSync(sandbox.path(name)))).toEqual([]);
  expect(await sandbox.plan()).toEqual([]);
  await sandbox.undo();
  expect(sandbox.snapshot()).toEqual(before);
  return Object.fromEntries(links.map(([name, { link }]) => [name, link.replace(sandbox.root, "")]));
}

test("links in a source and a target follow their file, and keep their form", async () => {
  const sandbox = createStagedSandbox({
    tree: {
      "in/d/r.pdf": "r",
      "in/near": { link: "d/r.pdf" },
      "in/chain": { link: "near" },
      "out/mine": { link: "../in/d/r.pdf" },
    },
    config: sorting("move", "", SHOWN),
  });
  sandbox.write({ alias: { link: "in" }, "in/far": { link: sandbox.path("alias/d/r.pdf") } });
  expect(await linksAfter(sandbox)).toEqual({
    alias: "in",
    "in/chain": "near",
    "in/far": "/out/Papers/r.pdf",
    "in/near": "../out/Papers/r.pdf",
    "out/mine": "Papers/r.pdf",
  });
});

test("a link that moves still leads to a folder, into a unit, and out of the roots", async () => {
  const tree = {
    "in/d/r.pdf": "r",
    "in/repo/.git/HEAD": "head",
    "in/folder": { link: "d/" },
    "in/through": { link: "folder/r.pdf" },
    "in/inside": { link: "repo/.git/HEAD" },
    "in/outside": { link: "../elsewhere" },
    elsewhere: "e",
  };
  const rules = [
    { when: { any: [{ ext: "pdf" }, { name: "repo" }] }, layout: "all/{{path}}" },
    { layout: "links/x/{{name}}" },
  ];
  expect(await linksAfter(createStagedSandbox({ tree, config: sorting("move", "", { rules }) }))).toEqual({
    "out/links/x/folder": "../../all/d",
    "out/links/x/through": "../../all/d/r.pdf",
    "out/links/x/inside": "../../all/repo/.git/HEAD",
    "out/links/x/outside": "../../../elsewhere",
  });
});

test("a link to a duplicate leads to the keeper", async () => {
  const tree = { "in/a.pdf": "same", "in/a copy.pdf": "same", "in/link": { link: "a copy.pdf" } };
  const config = sorting("move", "", { ...SHOWN, duplicates: { exact: "trash" } });
  expect(await linksAfter(createStagedSandbox({ tree, config }))).toEqual({ "in/link": "../out/Papers/a.pdf" });
});

test("a link stays as it is if its file does not move after all", async () => {
  const sandbox = createStagedSandbox({
    tree: { "in/r.pdf": "r", "in/link": { link: "r.pdf" } },
    config: sorting("move", "", SHOWN),
  });
  await sandbox.save();
  sandbox.write({ "in/r.pdf": "changed" });
  expect(await sandbox.tryApply()).toContain("Did not link");
  expect(sandbox.readTree("in")).toEqual({ "r.pdf": "changed", link: { link: "r.pdf" } });
});

test("a plan names each link that will dangle, and none that does already", async () => {
  const sandbox = createStagedSandbox({
    tree: {
      "in/d/r.pdf": "r",
      "in/d/old.tmp": "t",
      "in/e/a.pdf": "a",
      "in/e/deep/b.pdf": "b",
      "in/dead": { link: "nothing" },
      "in/kept": { link: "d/r.pdf" },
      "in/scattered": { link: "e" },
      "in/trashed": { link: "d/old.tmp" },
      "card/link": { link: "../in/d/r.pdf" },
    },
    config: {
      sources: [{ path: "in", transfer: "move" }, { path: "card" }],
      target: "out",
      rules: [{ when: { name: "kept" }, action: "protect" }, { when: { ext: "tmp" }, action: "trash" }, ...SHOWN.rules],
    },
  });
  const moves = "it leads to in/d/r.pdf, which moves to out/Papers/r.pdf, and";
  expect((await sandbox.tryPlan()).split("\n")).toEqual([
    `warning: The symlink in/kept will dangle: ${moves} it is to be left as it is.`,
    "warning: The symlink in/scattered will dangle: it leads to in/e, which will be gone.",
    "warning: The symlink in/trashed will dangle: it leads to in/d/old.tmp, which will be gone.",
    `warning: The symlink card/link will dangle: ${moves} its source is read-only.`,
  ]);
});
