import { test } from "vitest";
import { needProgram } from "../support/needs.js";
import { createSandbox } from "../support/sandbox.js";
import { openTerminal } from "../support/tmux.js";

const SHELLS = {
  bash: { start: ["bash", "--norc"], load: "source ./script" },
  zsh: { start: ["zsh", "-f"], load: "autoload compinit; compinit -u -D; source ./script" },
  fish: { start: ["fish", "--no-config", "-C", "set fish_autosuggestion_enabled 0"], load: "source ./script" },
};

test.for(Object.keys(SHELLS))("Tab completes commands, flags, choices and paths in %s", async (shell, context) => {
  needProgram(context, shell);
  const sandbox = createSandbox({ tree: { "tidy up.plan": "", "Photos/a": "" } });
  sandbox.write({
    script: (await sandbox.run("completion", shell)).stdout,
    "bin/refinery": { content: "", mode: 0o755 },
  });
  const path = `PATH=${sandbox.path("bin")}:${process.env.PATH}`;
  const terminal = openTerminal(context, sandbox.root, "env", path, ...SHELLS[shell].start);
  await terminal.answer(/[$#%>]/, `${SHELLS[shell].load}; echo load''ed`);
  await terminal.waitFor(/loaded/);
  for (const [typed, completed] of [
    ["hist", "history"],
    ["-c x plan --det", "plan --detailed-exitcode"],
    ["init --preset dow", "--preset downloads"],
    ["apply ti", "apply tidy\\ up.plan"],
    ["dupes Ph", "dupes Photos/"],
  ]) {
    terminal.type(`refinery ${typed}`);
    terminal.press("Tab");
    await terminal.waitFor(completed);
    terminal.press("C-u");
  }
  // A shell saves its history as it ends, which must be over before its home is removed.
  terminal.type("exit");
  terminal.press("Enter");
  await terminal.exitCode();
});
