import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { onTestFinished } from "vitest";
import { need, skipIfUnprivileged } from "./needs.js";
import { scratchFolder } from "./sandbox.js";

export function needMounts(context) {
  skipIfUnprivileged(context);
  const folder = scratchFolder();
  const canMount = spawnSync("mount", ["-t", "tmpfs", "tmpfs", folder]).status === 0;
  if (canMount) execFileSync("umount", [folder]);
  need(context, canMount, "the right to mount a tmpfs");
}

/** Mounts an empty volume of a size such as "4m" until the test ends. Gives a function that unmounts it sooner. */
export function mountVolume(path, size) {
  fs.mkdirSync(path, { recursive: true });
  execFileSync("mount", ["-t", "tmpfs", "-o", `size=${size}`, "tmpfs", path]);
  let isMounted = true;
  const unmount = () => {
    if (isMounted) execFileSync("umount", [path]);
    isMounted = false;
  };
  onTestFinished(unmount);
  return unmount;
}
