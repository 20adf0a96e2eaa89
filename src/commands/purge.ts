import { purge } from "../engine/purge.js";
import type { Amount } from "../model/progress.js";
import { counted, formatSize } from "../model/quantities.js";
import { style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

const describe = ({ files, bytes }: Amount): string => `${counted(files, "file")} (${formatSize(bytes)})`;

export async function run({
  flags,
  terminal,
  session,
  loadSettings,
}: Invocation<{ yes?: boolean; olderThan?: number; force?: boolean }>): Promise<number> {
  const confirm = async (amount: Amount): Promise<void> => {
    terminal.requireConsent("purge", flags.yes);
    if (!flags.yes)
      await terminal.confirm(
        flags.force
          ? `Destroy ${describe(amount)} in the trash, even those that may be the last copy?`
          : `Destroy ${describe(amount)} in the trash? Only exact duplicates can be undone afterwards.`,
      );
  };
  const purged = await purge(await loadSettings(), session, {
    olderThanSeconds: flags.olderThan,
    force: flags.force,
    confirm,
  });
  if (flags.json) await terminal.printJson({ purged, problems: session.progress.problems });
  else
    await terminal.print([purged.files === 0 ? "Nothing was purged." : `${style.bold("Purged")} ${describe(purged)}.`]);
  return 0;
}
