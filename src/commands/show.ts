import { UserError } from "../model/errors.js";
import { foldText, printable } from "../model/paths.js";
import { withSlashes } from "../model/system-paths.js";
import { suggest } from "../rules/suggest.js";
import { destinationOf, sourceOf } from "../operations/effects.js";
import { type Operation, OPERATION_KINDS } from "../operations/operation.js";
import { Summary } from "../operations/summary.js";
import { compileGlob } from "../rules/glob.js";
import { encodePlan, readPlanFile } from "../store/plan-file.js";
import { planLines } from "../terminal/plan-view.js";
import type { Invocation } from "./invocation.js";

interface Filters {
  op?: string[];
  rule?: string[];
  path?: string[];
}

function pathTest(pattern: string): (folded: string) => boolean {
  if (!/[*?]/.test(pattern)) return (folded) => folded.includes(foldText(pattern));
  const glob = withSlashes(pattern);
  return compileGlob(glob.startsWith("/") ? glob : `**/${glob}`);
}

function compileFilters({ op, rule, path }: Filters): (operation: Operation) => boolean {
  const unknown = op?.find((kind) => !OPERATION_KINDS.includes(kind));
  if (unknown !== undefined)
    throw new UserError(`There is no operation "${printable(unknown)}".`, suggest(unknown, OPERATION_KINDS));
  const groups = rule?.flatMap((name) => [name, `rule ${name}`]).map(foldText);
  const pathTests = path?.map(pathTest);
  return (operation) =>
    (op?.includes(operation.op) ?? true) &&
    (groups?.includes(foldText(operation.group ?? "")) ?? true) &&
    (pathTests?.some((test) =>
      [sourceOf(operation), destinationOf(operation)].some((each) => each !== undefined && test(foldText(each))),
    ) ??
      true);
}

export async function run({ flags, args: [file = ""], terminal }: Invocation<Filters>): Promise<number> {
  const passes = compileFilters(flags);
  const { header, operations } = readPlanFile(file);
  function* chosen(): Generator<Operation> {
    for (const operation of operations) if (passes(operation)) yield operation;
  }
  if (flags.json) {
    await terminal.write(encodePlan({ header, operations: chosen() }));
    return 0;
  }
  const summary = new Summary(Infinity);
  for (const operation of chosen()) summary.add(operation);
  const isFiltered = (flags.op ?? flags.rule ?? flags.path) !== undefined;
  if (isFiltered && summary.totals.operations === 0)
    await terminal.print(["No line of the plan passes these filters."]);
  else await terminal.print(planLines(summary, isFiltered ? { left: {} } : header, true));
  return 0;
}
