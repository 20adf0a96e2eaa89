import { expect, test } from "vitest";
import { liftDisprovedLimits } from "../../dist/scan/roots.js";

test.for([
  ["a", "あ".repeat(47), 143],
  ["a", "あ".repeat(48), undefined],
  [`a/${"b".repeat(144)}`, "c", undefined],
])("a limit on names holds until a longer one is found: %#", ([dir, name, longestName]) => {
  const volume = { longestName: 143 };
  liftDisprovedLimits([{ folder: { root: { volume }, dir }, items: [{ name }] }]);
  expect(volume.longestName).toBe(longestName);
});
