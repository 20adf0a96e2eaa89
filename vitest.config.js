import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { skipLinuxOnly } from "./test/support/linux-only.js";

export default defineConfig({
  plugins: process.platform === "linux" ? [] : [skipLinuxOnly],
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    pool: "forks",
    // Each Node process would load these certificates as it starts, which takes longer than most commands.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // Tests spend much of their time waiting for disks and servers, so no core is held back.
    maxWorkers: availableParallelism(),
  },
});
