import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    pool: "forks",
    // Tests spend much of their time waiting for disks and servers, so no core is held back.
    maxWorkers: availableParallelism(),
  },
});
