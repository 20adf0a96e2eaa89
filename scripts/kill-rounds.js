// Kills a large run with SIGKILL again and again: node scripts/kill-rounds.js [--rounds 200] [--files 5000] [--seed 1]
// The files lie in /dev/shm, and a second target in the folder for temporary files. A failed round leaves both.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { KillRounds } from "../test/faults/kill.js";

const option = (value) => ({ type: "string", default: value });
const { values } = parseArgs({ options: { rounds: option("200"), files: option("5000"), seed: option("1") } });
const folders = ["/dev/shm", tmpdir()].map((parent) => realpathSync(mkdtempSync(join(parent, "refinery-kill-"))));
console.log(`Working in ${folders.join(" and ")}`);

const rounds = new KillRounds(...folders);
await rounds.prepare(Number(values.files));
for (let round = 1; round <= Number(values.rounds); round++) {
  await rounds.play(`${values.seed} ${round}`);
  console.log(JSON.stringify(rounds.tally));
}
for (const folder of folders) rmSync(folder, { recursive: true });
console.log(`All ${values.rounds} rounds passed.`);
