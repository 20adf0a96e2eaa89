import { counted } from "../../model/quantities.js";
import { decideCommand } from "./command.js";
import type { PageChoice, PageFile } from "./data.js";
import { ask, toast, toastFault } from "./dialogs.js";
import { action, element } from "./dom.js";
import { library } from "./library.js";
import { send } from "./live.js";
import { IS_LIVE, OFFERS_CHOICES } from "./mode.js";

const MOST_SUGGESTIONS = 500;

interface Field {
  label: string;
  hint: string;
  suggest?: (file: PageFile) => string[];
}

interface Offer {
  text: string;
  key: string;
  /** Whether it makes sense for a file. */
  fits?: (file: PageFile) => boolean;
  field?: Field;
}

const isInGroup = (file: PageFile): boolean => library.groupOf(file) !== undefined;

export const OFFERS: Record<PageChoice, Offer> = {
  keep: { text: "Keep this one", key: "K", fits: isInGroup },
  "keep-all": { text: "Keep all", key: "A", fits: isInGroup },
  leave: { text: "Leave it", key: "L" },
  to: {
    text: "Send to…",
    key: "M",
    field: {
      label: "Folder below the target",
      hint: "Like Trips/Italy. It is made if it is not there.",
      suggest: ({ fate, folder }) =>
        ["add", "move", "stay"].includes(fate) ? (/^[^/]+\/(.+)/.exec(folder)?.slice(1) ?? []) : [],
    },
  },
  taken: {
    text: "Set date…",
    key: "D",
    field: { label: "Taken", hint: "Like 1974, 1974-06, 1974-06-15 or 1974-06-15 14:30." },
  },
  album: {
    text: "Add to album…",
    key: "B",
    field: {
      label: "Album",
      hint: "A new one, or one that is there.",
      suggest: ({ albums }) => albums?.split("\n") ?? [],
    },
  },
  forget: { text: "Forget choices", key: "X", fits: ({ choices }) => choices !== undefined },
};

const CHOICES = Object.keys(OFFERS) as PageChoice[];
/** A run of scans often has one date, so each field starts with what was typed into it last. */
const lastTyped = new Map<PageChoice, string>();

export const isDecidable = ({ access }: PageFile): boolean =>
  OFFERS_CHOICES && (access === "decide" || access === "archived");

export const choiceByKey = (key: string): PageChoice | undefined =>
  CHOICES.find((each) => OFFERS[each].key === key.toUpperCase());

/** Those of the files that a choice is for. */
function subjectsOf(files: readonly PageFile[], choice: PageChoice): PageFile[] {
  const fitting = files.filter((file) => isDecidable(file) && (OFFERS[choice].fits?.(file) ?? true));
  if (choice !== "keep" && choice !== "keep-all") return fitting;
  // One file speaks for its group.
  return [...new Map(fitting.toReversed().map((file) => [library.groupOf(file), file])).values()];
}

function suggestionsFor({ suggest }: Field): HTMLElement {
  const values = new Set<string>();
  for (const file of suggest ? library.files : [])
    if (values.size < MOST_SUGGESTIONS) for (const value of suggest?.(file) ?? []) values.add(value);
  return element("datalist", { id: "suggestions" }, ...[...values].sort().map((value) => element("option", { value })));
}

function askFor(files: readonly PageFile[], choice: PageChoice): Promise<boolean> {
  const { text, field } = OFFERS[choice];
  const typed = lastTyped.get(choice) ?? "";
  const input = element("input", {
    value: typed,
    list: "suggestions",
    autocomplete: "off",
    required: "",
  }) as HTMLInputElement;
  const valueOf = (): string | undefined =>
    field && input.value.trim().replace(/\/*$/, (end) => (choice === "to" ? "/" : end));
  const command = element("code.command");
  const showCommand = (): void => void (command.textContent = decideCommand(files, choice, valueOf()));
  if (!IS_LIVE) showCommand();
  if (!IS_LIVE) input.addEventListener("input", showCommand);
  const commandPart = [
    element("p.muted", {}, "A report changes nothing. Run this command, or decide in the live review."),
    command,
  ];
  return ask({
    title: `${text.replace("…", "")}: ${files.length === 1 ? (files[0]?.name ?? "") : counted(files.length, "file")}`,
    content: [
      ...(field
        ? [element("label", {}, field.label, input), element("p.muted", {}, field.hint), suggestionsFor(field)]
        : []),
      ...(IS_LIVE ? [] : commandPart),
    ],
    confirm: IS_LIVE ? "Save" : "Copy the command",
    async onConfirm() {
      lastTyped.set(choice, input.value);
      if (IS_LIVE) return send("choose", { ids: files.map(({ id }) => id), choice, value: valueOf() });
      await navigator.clipboard.writeText(command.textContent);
      toast("Copied. Run it in a terminal, and make the report again.");
    },
  });
}

/** Makes a choice, or in a report gives its command. Says whether it was made, without waiting for its plan. */
export async function choose(files: readonly PageFile[], choice: PageChoice): Promise<boolean> {
  const subjects = subjectsOf(files, choice);
  if (subjects.length === 0) return false;
  if (!IS_LIVE || OFFERS[choice].field) return (await askFor(subjects, choice)) && IS_LIVE;
  send("choose", { ids: subjects.map(({ id }) => id), choice }).catch(toastFault);
  return true;
}

/** A button for each choice that makes sense for some of these files. */
export function choiceButtons(
  files: readonly PageFile[],
  onChoice: (choice: PageChoice) => void,
  among = CHOICES,
): HTMLElement[] {
  const isForOne = files.length === 1;
  return among
    .filter((choice) => subjectsOf(files, choice).length > 0)
    .map((choice) => {
      const { text, key } = OFFERS[choice];
      return action(isForOne ? text : text.replace("this one", "these").replace(/ it$/, " them"), key, () =>
        onChoice(choice),
      );
    });
}
