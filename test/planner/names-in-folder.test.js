import { expect, test } from "vitest";
import { NamesInFolder } from "../../dist/planner/names-in-folder.js";

test("names that were packed can still be found, given and taken back", () => {
  const names = new NamesInFolder();
  names.set("a", 1);
  names.set("b", 2);
  names.pack();
  names.delete("a");
  names.set("c", 3);
  names.pack();
  expect(["a", "b", "c"].map((name) => names.get(name))).toEqual([undefined, 2, 3]);
});
