import { type CacheAction, type CacheInfo, manageCache } from "../engine/cache.js";
import { NoConfig } from "../model/errors.js";
import { counted, formatSize } from "../model/quantities.js";
import { shortPath } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const describe = ({ files, bytes }: Pick<CacheInfo, "files" | "bytes">): string =>
  `${counted(files, "file")} (${formatSize(bytes)})`;

export async function run({
  flags,
  args,
  terminal,
  session,
  loadSettings,
}: Invocation<{ user?: boolean }>): Promise<number> {
  const action = (args[0] ?? "show") as CacheAction;
  const settings = flags.user
    ? undefined
    : await loadSettings().catch((error: unknown) => {
        if (error instanceof NoConfig) return undefined;
        throw error;
      });
  const { before, after } = await manageCache(settings, action, session);
  const removed = { files: before.files - after.files, bytes: Math.max(0, before.bytes - after.bytes) };
  if (flags.json) await terminal.printJson({ ...after, removed });
  else {
    const holds = `The cache ${shortPath(after.path)} knows ${describe(after)}.`;
    await terminal.print(action === "show" ? [holds] : [`Forgot ${describe(removed)}.`, holds]);
  }
  return 0;
}
