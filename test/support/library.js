import { apply, loadConfig, plan, undo } from "../../dist/index.js";
import { createSandbox } from "./sandbox.js";

/** A sandbox that is driven through the library, which is several times quicker than starting the command. */
export function createLibrarySandbox(options) {
  const sandbox = createSandbox(options);
  const load = (profile) => loadConfig({ file: sandbox.configFile, profile });
  const below = (path) => path?.replace(`${sandbox.root}/`, "");
  const orThrow = (result) => {
    if (result.problems.length > 0) throw new Error(result.problems.map(({ message }) => message).join("\n"));
    return result;
  };
  return {
    ...sandbox,
    load,
    /** A new plan's operations, each as "op from to". */
    async plan({ profile, ...flags } = {}) {
      const { operations } = await plan(await load(profile), flags);
      return [...operations].map(({ op, from, to }) => [op, below(from), below(to)].filter(Boolean).join(" "));
    },
    apply: async ({ profile, ...flags } = {}) => orThrow(await apply(orThrow(await plan(await load(profile), flags)))),
    undo: async (run) => orThrow(await undo(await load(), { run })),
  };
}
