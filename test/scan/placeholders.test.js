// iCloud, OneDrive and Dropbox show a file that they have not downloaded with its size and no blocks.
import { expect, test } from "vitest";
import { loadSettings } from "../../dist/config/load.js";
import { applyMade } from "../../dist/engine/apply.js";
import { createPlan } from "../../dist/engine/plan.js";
import { Progress } from "../../dist/model/progress.js";
import { localDisk } from "../../dist/volumes/local/disk.js";
import { macDisk } from "../../dist/volumes/local/macos/disk.js";
import { intercepted } from "../faults/disks.js";
import { onWindows } from "../faults/windows-disk.js";
import { createSandbox } from "../support/sandbox.js";

const SYSTEMS = { Windows: onWindows, macOS: (disk) => macDisk(disk, () => ({ path: "/", type: "apfs" })) };
const SAME = "same".repeat(1000);

/** The files whose paths are in `inCloud` have no blocks, and opening one is noted as a download. */
function cloudOf(system, tree, config) {
  const rules = [{ name: "all", layout: "{{name}}" }];
  const sources = [{ path: "in", transfer: "move", exclude: ["**/.*", "*.iso"] }];
  const sandbox = createSandbox({ tree, config: { sources, target: "lib", rules, ...config } });
  const [inCloud, downloads] = [new Set(), []];
  const calls = intercepted(localDisk, ({ name, paths: [path] }, proceed) => {
    const result = proceed();
    if (!inCloud.has(path.slice(sandbox.root.length + 1))) return result;
    if (name === "open") downloads.push(path);
    return name === "stat" || name === "scan" ? { ...result, allocated: 0 } : result;
  });
  async function organize() {
    const session = { progress: new Progress({}), disk: SYSTEMS[system](calls) };
    const made = await createPlan(await loadSettings({ file: sandbox.configFile }), session);
    const operations = [...made.operations].map(({ op, from }) => `${op} ${from.slice(sandbox.root.length + 1)}`);
    await applyMade(made, session);
    const { notices, problems } = session.progress;
    return { operations, problems, said: notices.map(({ message }) => message).join("\n") };
  }
  return { sandbox, inCloud, downloads, organize };
}

test.for(Object.keys(SYSTEMS))("on %s, they are counted, and wait with all that belongs to them", async (system) => {
  const tree = {
    "in/here.txt": SAME,
    "in/online.txt": SAME,
    "in/p.jpg": `${SAME}p`,
    "in/p.xmp": "sidecar",
    "in/unwanted.iso": SAME,
    "in/repo/.git/HEAD": "head",
    "in/repo/large": SAME,
  };
  const { inCloud, downloads, organize } = cloudOf(system, tree, { duplicates: { exact: "trash" } });
  for (const name of ["online.txt", "p.jpg", "unwanted.iso", "repo/large"]) inCloud.add(`in/${name}`);
  const first = await organize();
  expect(first).toMatchObject({ operations: ["move in/here.txt"], problems: [] });
  expect(first.said).toMatch(/2 files \(8.* only in the cloud[^]*1 unit .* only in the cloud/);
  expect(downloads).toEqual([]);

  inCloud.clear();
  const { operations } = await organize();
  expect(operations.sort()).toEqual(["move in/p.jpg", "move in/p.xmp", "move in/repo", "trash in/online.txt"]);
});

test("a placed file that goes back to the cloud keeps its place and its views, and is no keeper", async () => {
  const config = { duplicates: { exact: "trash" }, views: [{ each: "origin", layout: "view/{{path}}", as: "copy" }] };
  const { sandbox, inCloud, downloads, organize } = cloudOf("Windows", { "in/a.txt": SAME }, config);
  await organize();
  inCloud.add("lib/a.txt");
  expect(await organize()).toMatchObject({ operations: [], problems: [] });
  sandbox.write({ "in/b.txt": SAME });
  expect((await organize()).operations).not.toContain("trash in/b.txt");
  expect(downloads).toEqual([]);
});

test("the stub of an older iCloud stands for its file", async () => {
  const tree = { "in/.p.jpg.icloud": "bplist00", "in/p.xmp": "sidecar", "in/.x.iso.icloud": "bplist00" };
  const { operations, said } = await cloudOf("macOS", tree).organize();
  expect(operations).toEqual([]);
  expect(said).toMatch(/1 file .* only in the cloud/);
});
