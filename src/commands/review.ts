import { spawn } from "node:child_process";
import { once } from "node:events";
import { loadSettings } from "../config/load.js";
import type { Settings } from "../config/settings.js";
import { using } from "../engine/session.js";
import type { Progress } from "../model/progress.js";
import type { Outcome } from "../report/page/data.js";
import { ReviewServer } from "../report/server/server.js";
import { readPlanFile } from "../store/plan-file.js";
import { style } from "../terminal/style.js";
import { leaveHeapLoose } from "./heap.js";
import type { Invocation } from "./invocation.js";

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ["open"],
  win32: ["rundll32", "url.dll,FileProtocolHandler"],
};

function openInBrowser(address: string, progress: Progress): void {
  const [program = "xdg-open", ...args] = process.env.BROWSER
    ? [process.env.BROWSER]
    : (OPENERS[process.platform] ?? []);
  const warn = (): void => progress.warn(`${program} opened no browser.`, "Open the address yourself.");
  // The browser must outlive Ctrl-C.
  spawn(program, [...args, address], { stdio: "ignore", detached: true })
    .on("error", warn)
    .on("exit", (code) => (code === 0 ? undefined : warn()))
    .unref();
}

export async function run({
  flags,
  args: [file],
  terminal,
  session,
}: Invocation<{ port?: number; open: boolean }>): Promise<number> {
  const saved = file === undefined ? undefined : readPlanFile(file);
  const profile = flags.profile ?? saved?.header.profile;
  // It stays with this config, even if that is removed and another would be found.
  const { file: config } = loadSettings({ file: flags.config ?? saved?.header.config, profile });
  const reload = (): Promise<Settings> => Promise.resolve(loadSettings({ file: config, profile }));
  const onEnded = ({ title, text }: Outcome): void => void terminal.print([`${title} ${text}`]).catch(() => undefined);
  leaveHeapLoose();
  const options = { port: flags.port ?? 0, loadSettings: reload, saved, onEnded };
  return using(await ReviewServer.start(options, session), async ({ address }) => {
    await terminal.print([
      address,
      style.dim("The review is at this address until Ctrl-C. Whoever has it can apply the plan."),
    ]);
    if (flags.open) openInBrowser(address, session.progress);
    const { signal } = session.progress;
    if (signal && !signal.aborted) await once(signal, "abort");
    return 0;
  });
}
