import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { needProgram } from "./needs.js";
import { CLI, scratchFolder } from "./sandbox.js";

/** Runs a program in a real terminal, on a tmux server of its own. */
export function openTerminal(context, cwd, ...command) {
  needProgram(context, "tmux");
  const folder = scratchFolder();
  const env = { ...process.env, HOME: folder, TZ: "UTC", NO_COLOR: "1", LC_ALL: "C.UTF-8" };
  const tmux = (...args) =>
    execFileSync("tmux", ["-f", "/dev/null", "-S", join(folder, "socket"), ...args], { env, encoding: "utf8" });
  const script = 'trap : INT; "$@"; echo "exit code $?."; read _';
  tmux("new-session", "-d", "-x", "160", "-y", "200", "-c", cwd, "sh", "-c", script, "sh", ...command);
  onTestFinished(() => tmux("kill-server"));

  const screen = () => tmux("capture-pane", "-p", "-J").trimEnd();
  const terminal = {
    screen,
    press: (...keys) => tmux("send-keys", ...keys),
    type: (text) => tmux("send-keys", "-l", text),
    waitFor: (pattern) => expect.poll(screen, { interval: 100 }).toMatch(pattern),
    /** Waits until the screen ends in a prompt that `pattern` matches, and answers it. */
    async answer(pattern, text) {
      await terminal.waitFor(new RegExp(`${pattern.source}$`, "s"));
      if (text !== "") terminal.type(text);
      terminal.press("Enter");
    },
    async exitCode() {
      await terminal.waitFor(/exit code \d+\./);
      return Number(/exit code (\d+)/.exec(screen())[1]);
    },
  };
  return terminal;
}

export function runInTerminal(context, sandbox, ...args) {
  return openTerminal(context, sandbox.root, process.execPath, CLI, ...args);
}
