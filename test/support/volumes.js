import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { need, skipIfUnprivileged } from "./needs.js";
import { scratchFolder } from "./sandbox.js";

const VOLUMES = process.env.REFINERY_VOLUMES ?? "/var/tmp/refinery-volumes";

const isMountPoint = (path) => fs.existsSync(path) && fs.statSync(path).dev !== fs.statSync(dirname(path)).dev;

/** A scratch folder on `tmpfs`, `exfat` or `xfs`. */
export function folderOn(context, volume) {
  skipIfUnprivileged(context);
  need(context, isMountPoint(join(VOLUMES, volume)), `the ${volume} volume: run ".ci/volumes mount" as root`);
  return scratchFolder(join(VOLUMES, volume));
}

/** Mounts something on `folder` until the test ends. Gives the function that unmounts it sooner. */
export function mount(context, folder, ...args) {
  skipIfUnprivileged(context);
  fs.mkdirSync(folder, { recursive: true });
  need(context, spawnSync("mount", [...args, folder]).status === 0, "the right to mount volumes");
  let isMounted = true;
  const unmount = () => {
    if (isMounted) execFileSync("umount", ["--lazy", folder]);
    isMounted = false;
  };
  onTestFinished(unmount);
  return unmount;
}

export const mountDisk = (context, folder, size) => mount(context, folder, "-t", "tmpfs", "-o", `size=${size}`, "none");

/** Takes all but `left` bytes of a small disk with a file in `folder`. Gives the function that frees them. */
export function fillDisk(folder, left = 0) {
  const { bavail, bsize } = fs.statfsSync(folder);
  const file = join(folder, ".refinery-filler");
  fs.writeFileSync(file, Buffer.alloc(bavail * bsize - left));
  return () => fs.rmSync(file);
}
