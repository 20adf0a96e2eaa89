import { execFile, spawn } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Unreachable } from "./errors.js";

const PACKAGES = { rclone: "rclone", ssh: "openssh-client", "ssh-keygen": "openssh-client" };

export function missingProgram(program: keyof typeof PACKAGES): Unreachable {
  return new Unreachable(
    `A remote target needs ${program}, which is not on the PATH.`,
    `Install it. On Debian, that is \`apt install ${PACKAGES[program]}\`.`,
  );
}

/** Runs a program that only answers a question. If it fails, `fault` is the last line of its errors. */
export function askProgram(
  program: keyof typeof PACKAGES,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<{ output: string; fault: string | undefined }> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: Infinity }, (error, output, complaints) => {
      if (error?.code === "ENOENT") reject(missingProgram(program));
      else resolve({ output, fault: error ? lastLine(complaints) : undefined });
    }).stdin?.end();
  });
}

export function lastLine(log: string): string {
  return (log.trim().split("\n").at(-1) ?? "").replace(/^[\d/]{10} [\d:]{8} /, "").replace(/\.$/, "");
}

/** Makes a private folder. A shell removes it once its input ends, so it goes even if this process is killed. */
export function makeScratchFolder(): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), "refinery-remote-"));
  const shell = spawn("/bin/sh", ["-c", 'read -r _; command -p rm -rf "$1"', "sh", path], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  }).on("error", () => undefined);
  return { path, remove: () => void shell.stdin.destroy() };
}
