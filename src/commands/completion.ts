import type { Command, Option } from "commander";
import type { Invocation } from "./invocation.js";
import { createProgram } from "./program.js";

/** What can follow a flag or a command: one of some words, a folder, any file, or text that cannot be guessed. */
type Values = readonly string[] | "folder" | "file" | "text";

interface Flag {
  names: string[];
  about: string;
  takes: Values | undefined;
}

interface Usage {
  name: string;
  about: string;
  flags: Flag[];
  takes: Values | undefined;
}

function valuesOf(placeholder: string, choices: readonly string[] | undefined): Values {
  return choices ?? (/dir/.test(placeholder) ? "folder" : /file|plan|path/.test(placeholder) ? "file" : "text");
}

function flagOf({ short, long, description, flags, argChoices }: Option): Flag {
  const placeholder = /[<[](.*)/.exec(flags)?.[1];
  const names = [short, long].filter((name) => name !== undefined);
  return {
    names,
    about: description,
    takes: placeholder === undefined ? undefined : valuesOf(placeholder, argChoices),
  };
}

function usageOf(command: Command): Usage {
  const [argument] = command.registeredArguments;
  return {
    name: command.name(),
    about: command.description(),
    flags: command.createHelp().visibleOptions(command).map(flagOf),
    takes: argument && valuesOf(argument.name(), argument.argChoices),
  };
}

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const namesTakingValues = ({ flags }: Usage): string[] => flags.flatMap(({ names, takes }) => (takes ? names : []));

function bash(program: Usage, commands: Usage[]): string[] {
  const offer = (values: Values | undefined): string => {
    if (typeof values === "object") return `words=${quoted(values.join(" "))}`;
    return values === "folder" ? "paths=dirnames" : values === "file" ? "paths=default" : ":";
  };
  const afterFlags = ({ flags }: Usage, command: string): string[] =>
    flags.flatMap(({ names, takes }) =>
      takes ? [`    ${names.map((name) => `${command}:${name}`).join("|")}) ${offer(takes)} ;;`] : [],
    );
  const flagNames = ({ flags }: Usage): string => flags.flatMap(({ names }) => names).join(" ");
  return [
    "_refinery() {",
    "  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} command= words= paths= i",
    "  # bash splits --flag=value at the equals sign.",
    "  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}",
    "  [[ $current == = ]] && current=",
    "  for ((i = 1; i < COMP_CWORD; i++)); do",
    "    case ${COMP_WORDS[i]} in",
    `      ${namesTakingValues(program).join("|")}) [[ \${COMP_WORDS[++i]} == = ]] && ((i++)) ;;`,
    "      -*) ;;",
    "      *) command=${COMP_WORDS[i]}; break ;;",
    "    esac",
    "  done",
    "  case $command:$previous in",
    ...afterFlags(program, "*"),
    ...commands.flatMap((command) => afterFlags(command, command.name)),
    "    *) case $command:$current in",
    `      :-*) words=${quoted(flagNames(program))} ;;`,
    `      :*) ${offer(commands.map(({ name }) => name))} ;;`,
    ...commands.flatMap((command) => [
      `      ${command.name}:-*) words=${quoted(`${flagNames(command)} ${flagNames(program)}`)} ;;`,
      `      ${command.name}:*) ${offer(command.takes)} ;;`,
    ]),
    "    esac ;;",
    "  esac",
    '  COMPREPLY=($(compgen -W "$words" -- "$current"))',
    "  # The shell completes paths itself, and so quotes them rightly.",
    '  if [[ $paths ]]; then compopt -o "$paths" 2>/dev/null; fi',
    "}",
    "complete -F _refinery refinery",
  ];
}

function zsh(program: Usage, commands: Usage[]): string[] {
  const action = (values: Values): string =>
    typeof values === "object" ? `(${values.join(" ")})` : { folder: "_files -/", file: "_files", text: " " }[values];
  const specs = (flags: Flag[]): string[] =>
    flags.flatMap(({ names, about, takes }) =>
      names.map((name) => {
        const joiner = takes && name.startsWith("--") ? "=" : "";
        return quoted(`*${name}${joiner}[${about.replace(/[[\]]/g, "\\$&")}]${takes ? `:value:${action(takes)}` : ""}`);
      }),
    );
  const ofCommand = ({ name, flags, takes }: Usage): string => {
    const rest = takes ? [quoted(`*:argument:${action(takes)}`)] : [];
    const own = flags.filter(({ names }) => !names.includes("--help"));
    return `        ${name}) _arguments $common ${[...specs(own), ...rest].join(" ")} ;;`;
  };
  return [
    "#compdef refinery",
    "_refinery() {",
    '  local curcontext="$curcontext" state line',
    `  local -a common=(${specs(program.flags).join(" ")})`,
    `  local -a subcommands=(${commands.map(({ name, about }) => quoted(`${name}:${about}`)).join(" ")})`,
    "  _arguments -C $common '1:command:->command' '*::argument:->argument'",
    "  case $state in",
    "    command) _describe command subcommands ;;",
    "    argument)",
    "      case $words[1] in",
    ...commands.map(ofCommand),
    "      esac ;;",
    "  esac",
    "}",
    "# This works both as a file in $fpath and when it is sourced.",
    'if [[ $funcstack[1] == _refinery ]]; then _refinery "$@"; else compdef _refinery refinery; fi',
  ];
}

function fish(program: Usage, commands: Usage[]): string[] {
  const offer = (values: Values): string => {
    if (typeof values === "object") return `-f -a ${quoted(values.join(" "))}`;
    return { folder: "-f -a '(__fish_complete_directories (commandline -ct))'", file: "-F", text: "-f" }[values];
  };
  const flagLine = (start: string, { names, about, takes }: Flag): string => {
    const spelled = names.map((name) => (name.startsWith("--") ? `-l ${name.slice(2)}` : `-s ${name.slice(1)}`));
    return `${start} ${spelled.join(" ")}${takes ? ` -r ${offer(takes)}` : ""} -d ${quoted(about)}`;
  };
  const start = "complete -c refinery";
  const noCommand = quoted(`not __fish_seen_subcommand_from ${commands.map(({ name }) => name).join(" ")}`);
  return [
    `${start} -f`,
    ...program.flags.map((flag) => flagLine(start, flag)),
    ...commands.flatMap(({ name, about, flags, takes }) => {
      const inside = `${start} -n '__fish_seen_subcommand_from ${name}'`;
      return [
        `${start} -n ${noCommand} -a ${name} -d ${quoted(about)}`,
        ...flags.map((flag) => flagLine(inside, flag)),
        ...(takes ? [`${inside} ${offer(takes)}`] : []),
      ];
    }),
  ];
}

const WRITERS = { bash, zsh, fish };

/** The scripts are made from the commands' own definitions, and start no process when Tab is pressed. */
export async function run({ args: [shell], terminal }: Invocation): Promise<number> {
  const program = createProgram();
  await terminal.print(WRITERS[shell as keyof typeof WRITERS](usageOf(program), program.commands.map(usageOf)));
  return 0;
}
