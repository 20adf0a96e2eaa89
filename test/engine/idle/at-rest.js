import { expect, onTestFinished, vi } from "vitest";
import { loadSettings } from "../../../dist/config/load.js";
import { IdleFiles } from "../../../dist/engine/idle/idle-files.js";
import { createPlan } from "../../../dist/engine/plan.js";
import { Progress } from "../../../dist/model/progress.js";
import { createLibrarySandbox } from "../../support/library.js";
import { letFilesAge } from "../../support/time.js";

export const BY_KIND = { layout: "{{ext}}/{{name}}" };
export const TREE = { "in/x/a.txt": "a", "in/y/b.jpg": "bb", "in/z/c.dat": "ccc", "in/z/copy.txt": "a" };

export const newSession = (more) => ({ progress: new Progress({}), ...more });
export const planOf = (sandbox, session = newSession()) => createPlan(sandbox.settings(), session);

/** A library that has been filled, and planned again. */
export async function atRest({ tree = TREE, rules = [BY_KIND], ...config } = {}) {
  const sandbox = createLibrarySandbox({ tree, config: { sources: ["in"], target: "out", rules, ...config } });
  await sandbox.apply();
  await letFilesAge();
  expect(await sandbox.plan()).toEqual([]);
  const [surveys, plans] = ["survey", "forAllFiles"].map((name) => vi.spyOn(IdleFiles.prototype, name));
  onTestFinished(() => [surveys, plans].forEach((spy) => spy.mockRestore()));
  const last = () => surveys.mock.contexts.at(-1);
  return {
    ...sandbox,
    settings: () => loadSettings({ file: sandbox.configFile }),
    /** The names of the files that the last plan has decided on. */
    lookedAt() {
      const folders = plans.mock.contexts.at(-1) === last() ? plans.mock.lastCall[0].decisions.inventory.folders : [];
      return folders.flatMap(({ items }) => items.map(({ name }) => name));
    },
    /** The folders that it has not listed. */
    unlisted: () =>
      last()
        .all.folders.flatMap(({ folder, unlisted }) =>
          unlisted === undefined ? [] : folder.path.slice(sandbox.root.length + 1),
        )
        .sort(),
  };
}
