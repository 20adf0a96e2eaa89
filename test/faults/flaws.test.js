// The loops are worth something only if they can fail. Each test puts one flaw into the executor.
import { expect, onTestFinished, test, vi } from "vitest";
import { Trial } from "./loops.js";
import { SCENARIOS } from "./scenarios.js";

const withoutSync = (pattern) => (call, proceed) =>
  call.name === "flush" && pattern.test(call.paths[0]) ? Promise.resolve(new Map()) : proceed();

test.each([
  ["a copy", /\.refinery-new-\w+-/, /Content is lost|not whole|The tree is wrong/],
  ["the folder that gains a name", /\/lib$/, /Content is lost/],
  ["the folder that loses a name", /\/in$/, /The tree is wrong/],
])("without the sync of %s, the power cuts turn red", async (_what, pattern, verdict) => {
  const scenario = { ...SCENARIOS["move to another mount"], tree: { "in/a": "a", "lib/.refinery-id": "mark" } };
  // A flaw can show in several ways, and the seed decides which comes first.
  const trial = await Trial.of({ ...scenario, seed: "1", sabotage: withoutSync(pattern) });
  await expect(trial.cutAtEachCall("apply")).rejects.toThrow(verdict);
});

function withoutComparison() {
  const spy = vi.spyOn(Buffer.prototype, "equals").mockReturnValue(true);
  onTestFinished(() => spy.mockRestore());
}

test("without the byte comparison, a garbled write turns the fault loop red", async () => {
  const trial = await Trial.of({ ...SCENARIOS["move to another mount"], seed: "1" });
  withoutComparison();
  const picks = (calls) => calls.filter(({ name }) => name === "file.write");
  await expect(trial.failEachCall("apply", { picks })).rejects.toThrow(/Content is lost after .* garbled/);
});

test("without the byte comparison, an undo is seen to remove the last copy", async () => {
  withoutComparison();
  await expect(Trial.of(SCENARIOS["copy whose source is then rewritten"])).rejects.toThrow(/Content is lost/);
});
