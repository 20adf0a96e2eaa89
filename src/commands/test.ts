import { type ExampleResult, runExamples } from "../engine/examples.js";
import { groupBy } from "../model/collections.js";
import type { Expectation } from "../rules/example.js";
import { printable } from "../model/paths.js";
import { counted, formatCount } from "../model/quantities.js";
import { shortPath, style } from "../terminal/style.js";
import type { Invocation } from "./invocation.js";

function describe(expected: Expectation): string {
  return printable("to" in expected ? expected.to : "action" in expected ? expected.action : "no match");
}

function* exampleLines({ path, file, line, expected, got }: ExampleResult): Generator<string> {
  if (got === undefined) {
    yield style.dim(`    ${printable(path)} → ${describe(expected)}`);
    return;
  }
  yield `    ${style.red(printable(path))} ${style.dim(`(${shortPath(file)}:${line})`)}`;
  yield `      expected ${describe(expected)}`;
  yield `      got      ${printable(got)}`;
}

function* resultLines(results: readonly ExampleResult[], showsAll: boolean): Generator<string> {
  const ruleOf = ({ rule, pack }: ExampleResult): string => (pack === undefined ? rule : `${rule} (pack ${pack})`);
  for (const [rule, examples] of groupBy(results, ruleOf)) {
    const mark = examples.every(({ passed }) => passed) ? style.green("✓") : style.red("✗");
    yield `${mark} ${style.bold(printable(rule))} ${style.dim(counted(examples.length, "example"))}`;
    for (const example of examples) if (showsAll || !example.passed) yield* exampleLines(example);
  }
  const failed = results.filter(({ passed }) => !passed).length;
  yield "";
  yield failed === 0
    ? style.green(`${counted(results.length, "example")} passed.`)
    : `${style.red(style.bold(`${counted(failed, "example")} failed`))}, ${formatCount(results.length - failed)} passed.`;
}

export async function run({ flags, terminal, loadSettings }: Invocation): Promise<number> {
  const examples = runExamples(await loadSettings());
  const failed = examples.filter(({ passed }) => !passed).length;
  if (flags.json) await terminal.printJson({ examples, summary: { passed: examples.length - failed, failed } });
  else if (examples.length > 0) await terminal.print(resultLines(examples, flags.verbose === true));
  else await terminal.print(['No rule has examples. Add `examples: [{ facts: { path: a.pdf }, to: "…" }]` to one.']);
  return Number(failed > 0);
}
