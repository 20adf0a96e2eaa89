import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { skipLinuxOnly } from "./test/support/linux-only.js";

const ALL = ["test/**/*.test.js"];
/** These swap modules of the build, which works only if Vitest loads it. For all others Node does, which is much quicker. */
const WITH_MOCKS = ["test/volumes/local/macos.test.js"];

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
    pool: "forks",
    // Each Node process would load these certificates as it starts, which takes longer than most commands.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // Tests spend much of their time waiting for disks and servers, so no core is held back.
    maxWorkers: availableParallelism(),
  },
});
