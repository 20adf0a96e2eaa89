import { defineConfig } from "vitest/config";

// These tests need an S3 server, which `.ci/cloud` installs. So they are no part of the other runs.
export default defineConfig({
  test: {
    include: ["test/cloud/*.s3.js"],
    testTimeout: 300_000,
    hookTimeout: 180_000,
    pool: "forks",
    maxWorkers: 2,
    setupFiles: ["test/support/own-processes.js"],
    env: { NODE_EXTRA_CA_CERTS: "" },
    server: { deps: { external: [/\/dist\//] } },
  },
});
