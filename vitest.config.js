import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { skipLinuxOnly } from "./test/support/linux-only.js";

const ALL = ["test/**/*.test.js"];
/** These swap modules of the build, which works only if Vitest loads it. For all others Node does, which is much quicker. */
const WITH_MOCKS = ["test/volumes/local/macos.test.js"];

/** Short files that take minutes. Vitest starts with the longest files, which would leave one core idle at the end. */
const SLOW = /\/(loops|pinned|histories|kill)\.test\.js$/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId));
    return (await super.sort(files)).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  plugins: process.platform === "linux" ? [] : [skipLinuxOnly],
  test: {
    projects: [
      {
        extends: true,
        test: { include: ALL, exclude: WITH_MOCKS, name: "built", server: { deps: { external: [/\/dist\//] } } },
      },
      { extends: true, test: { include: WITH_MOCKS, name: "mocked" } },
    ],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 60_000 } },
    pool: "forks",
    sequence: { sequencer: SlowFirst },
    // Each Node process would load these certificates as it starts, which takes longer than most commands.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // Tests spend much of their time waiting for disks and servers, so no core is held back.
    maxWorkers: availableParallelism(),
  },
});
