// Reads a whole store. It runs as a process of its own, because LMDB meets some damage with SIGBUS or abort().
import { inflateSync } from "node:zlib";
import { ABORT } from "lmdb";
import { openEnvironment, openTable, statistic, type StoreKind, TABLES } from "./tables.js";
import { checkedJson } from "./values.js";

const [kind, file = "", leastTransaction] = process.argv.slice(2);
const environment = openEnvironment(file);
if (statistic(environment, "lastTxnId") < Number(leastTransaction)) throw new Error("its latest changes are missing");
const names = new Set(environment.getKeys());
for (const name of TABLES[kind as StoreKind]) {
  // The cache of the first release has no table of results.
  if (!names.has(name) && name !== "results") throw new Error("a table is missing");
  const table = openTable<string | Buffer>(environment, name);
  let count = 0;
  for (const { key, value } of table.getRange()) {
    if (typeof value === "string") checkedJson(key, value);
    else inflateSync(value);
    if (!table.doesExist(key)) throw new Error("an index is damaged");
    count++;
  }
  if (count !== statistic(table, "entryCount")) throw new Error("records are missing");
}
// Only a write reads the list of free pages.
environment.transactionSync(() => {
  environment.putSync("trial", Buffer.alloc(1024 * 1024));
  return ABORT;
});
await environment.close();
