// The files that are made from the source's own tables, so that they cannot drift from it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { parse } from "yaml";
import { createProgram } from "../dist/commands/program.js";
import { buildSchema } from "../dist/config/schema.js";
import { FACTS } from "../dist/facts/table.js";
import { DATE_TOKENS } from "../dist/rules/date-format.js";
import { KEEP_CRITERIA } from "../dist/rules/keep.js";
import { LAYOUT_HELPERS } from "../dist/rules/layout-helpers.js";
import { OPERATORS } from "../dist/rules/operators.js";

export const root = join(import.meta.dirname, "..");

const code = (text) => `\`${text}\``;
const choices = (values) => (values ? ` One of ${values.map(code).join(", ")}.` : "");

function table(heading, columns, rows) {
  const lines = [columns, columns.map(() => "---"), ...rows].map(
    (row) => `| ${row.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`,
  );
  return [heading, "", ...lines, ""];
}

function keyRows({ properties }, prefix = "") {
  return Object.entries(properties).flatMap(([key, schema]) => {
    const inner = schema.properties ? keyRows(schema, `${prefix}${key}.`) : [];
    const description = schema.description ?? (schema.$ref?.endsWith("/condition") ? "A condition." : undefined);
    return description === undefined
      ? inner
      : [[code(prefix + key), description + choices(key === "version" ? undefined : schema.enum)], ...inner];
  });
}

/** A flag's description, with what `--help` adds to it. */
function meaningOf({ description, argChoices, defaultValue, defaultValueDescription = defaultValue, envVar }) {
  const notes = [argChoices && `one of ${argChoices.map(code).join(", ")}`, envVar && `or set ${code(envVar)}`];
  const usual = defaultValueDescription === undefined ? "" : ` (default: ${defaultValueDescription})`;
  return [description + usual, ...notes.filter(Boolean)].join("; ");
}

function shelf(folder, extension, describe) {
  const names = readdirSync(join(root, folder))
    .filter((name) => name.endsWith(extension))
    .sort();
  return names.map((name) => [
    code(name.slice(0, -extension.length)),
    describe(readFileSync(join(root, folder, name), "utf8")),
  ]);
}

function reference() {
  const schema = buildSchema("config", false);
  const program = createProgram();
  const flags = (command) => command.options.map((option) => `${code(option.flags)}: ${meaningOf(option)}`);
  const usage = (command) =>
    [
      command.name(),
      ...command.registeredArguments.map((each) => (each.required ? `<${each.name()}>` : `[${each.name()}]`)),
    ].join(" ");
  const template = (text) =>
    code(
      text
        .replace(/\{\{!.*?\}\}/gs, "")
        .replace(/\s*\n\s*/g, "")
        .trim(),
    );
  return [
    "# Reference",
    "",
    "<!-- Made by `npm run generate`. -->",
    "",
    ...table(
      "## Commands",
      ["Command", "Job", "Flags"],
      program.commands.map((each) => [code(usage(each)), each.description(), flags(each).join("<br>")]),
    ),
    ...table(
      "Every command takes these:",
      ["Flag", "Meaning"],
      program.options.map((option) => [code(option.flags), meaningOf(option)]),
    ),
    ...table("## Config keys", ["Key", "Meaning"], keyRows(schema)),
    ...table("### In a source", ["Key", "Meaning"], keyRows(schema.definitions.source)),
    ...table("### In a rule", ["Key", "Meaning"], keyRows(schema.definitions.rule)),
    ...table("### In a view", ["Key", "Meaning"], keyRows(schema.definitions.view)),
    ...table("### In a companion", ["Key", "Meaning"], keyRows(schema.definitions.companion)),
    ...table(
      "## Facts",
      ["Fact", "Type", "Meaning"],
      Object.entries(FACTS).map(([name, fact]) => [code(name), fact.type, fact.about + choices(fact.values)]),
    ),
    ...table(
      "## Operators",
      ["Operator", "For", "Meaning"],
      [
        ...Object.entries(OPERATORS).map(([name, { types, about }]) => [code(name), types.join(", "), about]),
        [code("exists"), "all", "Whether the file has the fact."],
        [code("not"), "all", "The file has the fact, and the test inside fails."],
      ],
    ),
    ...table(
      "## Layout helpers",
      ["Example", "Meaning"],
      Object.values(LAYOUT_HELPERS).map(({ usage, about }) => [code(usage), about]),
    ),
    ...table(
      "### Date tokens",
      ["Token", "For 2021-04-09 18:05:03"],
      Object.entries(DATE_TOKENS).map(([token, show]) => [code(token), show("2021-04-09T18:05:03")]),
    ),
    ...table(
      "## Keep criteria",
      ["Criterion", "The keeper has"],
      Object.entries(KEEP_CRITERIA).map(([name, about]) => [code(name), about]),
    ),
    ...table(
      "## Packs",
      ["Pack", "Job"],
      shelf("rules", ".yaml", (text) => parse(text).description),
    ),
    ...table("## Named layouts", ["Name", "Layout"], shelf("templates", ".hbs", template)),
  ].join("\n");
}

/** The text of each generated file, by its path in the project. */
export async function generatedFiles() {
  const texts = {
    "schemas/config.schema.json": JSON.stringify(buildSchema("config", true)),
    "schemas/pack.schema.json": JSON.stringify(buildSchema("pack", true)),
    "docs/reference.md": reference(),
  };
  const options = await resolveConfig(join(root, "package.json"));
  for (const [filepath, text] of Object.entries(texts)) texts[filepath] = await format(text, { ...options, filepath });
  return texts;
}
