import { onTestFinished } from "vitest";
import { until } from "./servers.js";

/** Follows a command that runs until it is stopped, and kills it when the test ends. */
export function follow({ child, result }) {
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await result;
  });
  const count = (pattern) => output.match(new RegExp(pattern, "g"))?.length ?? 0;
  return {
    child,
    result,
    count,
    output: () => output,
    async says(pattern, times = 1) {
      const deadline = Date.now() + 60_000;
      await until(() => count(pattern) >= times || child.exitCode !== null || Date.now() > deadline);
      if (count(pattern) < times) throw new Error(`It did not say ${pattern}:\n${output}`);
    },
  };
}
