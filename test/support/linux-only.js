import fs from "node:fs";
import { dirname, join } from "node:path";

const REASON = "needs Linux, as its real folders and programs count on its modes, links and letter case";

/** Whether a test file, or a helper of it, makes real folders or starts programs. */
function needsLinux(file, seen = new Set()) {
  if (seen.has(file)) return false;
  seen.add(file);
  const imports = [...fs.readFileSync(file, "utf8").matchAll(/^import [^;]*?"([^"]+)";$/gm)].map(([, name]) => name);
  const helpers = imports.filter((name) => name.startsWith(".") && !name.includes("/dist/"));
  return imports.includes("node:child_process") || helpers.some((name) => needsLinux(join(dirname(file), name), seen));
}

/** A plugin for vitest that skips those files whole, as even their set-up would fail. test/systems runs everywhere. */
export const skipLinuxOnly = {
  name: "skip-linux-only",
  load(file) {
    if (!file.endsWith(".test.js") || !needsLinux(file)) return undefined;
    return `import { test } from "vitest";\ntest("all of this file", ({ skip }) => skip(${JSON.stringify(REASON)}));`;
  },
};
