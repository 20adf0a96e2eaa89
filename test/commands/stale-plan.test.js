import fs from "node:fs";
import { expect, test } from "vitest";
import { apply } from "../../dist/index.js";
import { createSandbox } from "../support/sandbox.js";

const CONFIG = "version: 1\nsources: [in]\ntarget: ${OUT}\nuse: [own]\n";
const tree = {
  "in/a.txt": "a",
  "rules/own.yaml": 'rules: [{ layout: "{{> place}}" }]',
  "templates/place.hbs": "Old/{{name}}",
};

async function planned() {
  const sandbox = createSandbox({ tree, config: CONFIG, env: { OUT: "out" } });
  await sandbox.run("plan", "--out", sandbox.planFile);
  return sandbox;
}

test.for([
  ["the config", { "refinery.config.yaml": `${CONFIG}conflicts: skip\n` }],
  ["a pack", { "rules/own.yaml": "rules: [{ action: ignore }]" }],
  ["a template", { "templates/place.hbs": "New/{{name}}" }],
  ["the config, to nonsense", { "refinery.config.yaml": "sources: [" }],
])("a saved plan is applied with a warning after a change of %s", async ([, change]) => {
  const sandbox = await planned();
  sandbox.write(change);
  expect((await sandbox.run("apply", sandbox.planFile)).stderr).toMatch(/config .* has changed since this plan/);
  expect(sandbox.readTree("out")).toEqual({ "Old/a.txt": "a" });
});

async function noticesOf({ planFile }) {
  const messages = [];
  await apply(planFile, { onEvent: ({ type, message }) => type === "notice" && messages.push(message) });
  return messages;
}

test("a comment, or a variable that is not set, is no change, but a config that is gone is one", async () => {
  const sandbox = await planned();
  sandbox.configure(`# Mine.\n${CONFIG}`);
  expect(await noticesOf(sandbox)).toEqual([]);
  sandbox.remove("refinery.config.yaml");
  expect(await noticesOf(sandbox)).toEqual([expect.stringContaining("has been removed")]);
});

test("a plan without a digest goes by the time of the config", async () => {
  const sandbox = await planned();
  sandbox.write({ "saved.plan": fs.readFileSync(sandbox.planFile, "utf8").replace(/"configDigest":"\w+",/, "") });
  expect(await noticesOf(sandbox)).toEqual([]);
  expect(sandbox.readTree("out")).toEqual({ "Old/a.txt": "a" });
  sandbox.write({ "refinery.config.yaml": { content: CONFIG, mtime: Date.now() + 5000 } });
  expect(await noticesOf(sandbox)).toEqual([expect.stringContaining("has been saved again")]);
});
