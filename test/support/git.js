import { execFileSync } from "node:child_process";

const IDENTITY = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_OPTIONAL_LOCKS: "0",
};

/** Runs git without the user's config. Its `status` leaves the index as it is. */
export function git(cwd, ...args) {
  return execFileSync("git", [...IDENTITY, ...args], { cwd, env, encoding: "utf8", stdio: "pipe" });
}

/** Makes a folder a checkout, with one commit of all that is in it. */
export function commitAll(folder, ...initArgs) {
  git(folder, "init", "--template=", ...initArgs);
  git(folder, "add", "--all");
  git(folder, "commit", "--message", "Start");
}
