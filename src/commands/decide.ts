import { type ChoiceRequest, recordChoice } from "../engine/choose.js";
import { describeChoice } from "../model/choices.js";
import { UserError } from "../model/errors.js";
import { printable } from "../model/paths.js";
import { counted } from "../model/quantities.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

type Flags = Partial<Record<"keep" | "keepAll" | "leave" | "forget", true> & Record<"to" | "taken" | "album", string>>;

function requestOf({ keep, keepAll, leave, forget, to, taken, album }: Flags): ChoiceRequest {
  const flags = { keep, "keep-all": keepAll, leave, to, taken, album, forget } satisfies Record<
    ChoiceRequest["choice"],
    unknown
  >;
  const names = Object.keys(flags) as ChoiceRequest["choice"][];
  const [choice, ...others] = names.filter((name) => flags[name] !== undefined);
  if (choice === undefined || others.length > 0)
    throw new UserError(
      "`refinery decide` takes one choice at a time.",
      `Give one of ${names.map((name) => `--${name}`).join(", ")}.`,
    );
  const value = flags[choice];
  return { choice, value: value === true ? undefined : value };
}

export async function run({ flags, args, terminal, session, loadSettings }: Invocation<Flags>): Promise<number> {
  const request = requestOf(flags);
  const settings = await loadSettings();
  const { recorded, dropped } = await recordChoice(settings, session, args, request);
  const forgotten = dropped.length;
  if (flags.json) {
    const choices = recorded.map(({ path, choice: { choice, value } }) => ({ path, choice, value }));
    await terminal.printJson({ file: settings.answers, choices, forgotten });
  } else if (recorded.length + forgotten === 0) await terminal.print(["There was no choice to forget."]);
  else {
    await terminal.print([
      ...recorded.map(({ path, choice }) => `${style.bold(shortPath(path))} ${printable(describeChoice(choice))}.`),
      ...(forgotten > 0 ? [`Forgot ${counted(forgotten, "earlier choice")}.`] : []),
      style.dim(
        `Saved in ${shortPath(settings.answers)}. No file has changed yet: \`refinery plan\` shows what follows.`,
      ),
    ]);
  }
  return 0;
}
