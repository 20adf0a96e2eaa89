import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { skipLinuxOnly } from "./test/support/linux-only.js";

const ALL = ["test/**/*.test.js"];
/** A file that takes over about ten seconds is named like this. `npm run test:slow` runs these, and `npm test` all others. */
const SLOW = ["test/**/*.slow.test.js"];
/** These swap modules of the build, which works only if Vitest loads it. For all others Node does, which is much quicker. */
const WITH_MOCKS = ["test/volumes/local/macos.test.js"];
const LOADED_BY_NODE = { server: { deps: { external: [/\/dist\//] } } };

/** Short files that take minutes. Vitest starts with the longest files, which would leave one core idle at the end. */
const SLOWEST = /\/(loops|windows|pinned|histories|kill)\.slow\./;

class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const isSlowest = ({ moduleId }) => Number(SLOWEST.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => isSlowest(b) - isSlowest(a));
  }
}

const project = (name, settings) => ({
  plugins: process.platform === "linux" ? [] : [skipLinuxOnly],
  test: {
    name,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000 } },
    pool: "forks",
    setupFiles: ["test/support/own-processes.js"],
    // Each Node process would load these certificates as it starts, which takes longer than most commands.
    env: { NODE_EXTRA_CA_CERTS: "" },
    ...settings,
  },
});

export default defineConfig({
  test: {
    projects: [
      project("quick", { include: ALL, exclude: [...SLOW, ...WITH_MOCKS], ...LOADED_BY_NODE }),
      project("mocked", { include: WITH_MOCKS }),
      project("slow", { include: SLOW, ...LOADED_BY_NODE }),
    ],
    sequence: { sequencer: SlowestFirst },
    // Tests often wait for disks and servers, so one more than the cores keeps them busy.
    maxWorkers: availableParallelism() + 1,
  },
});
