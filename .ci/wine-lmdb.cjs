// Stands in for the package `lmdb` under wine, which cannot make a mapped file grow. Each store gets its full size first.
const fs = require("node:fs");
const lmdb = require("lmdb-itself");

const STORE_BYTES = 16 * 1024 * 1024;

exports.ABORT = lmdb.ABORT;
exports.open = (given) => {
  const options = { ...given, mapSize: STORE_BYTES };
  if (!fs.existsSync(options.path)) fs.copyFileSync(require.resolve("./empty.mdb"), options.path);
  if (fs.statSync(options.path).size < STORE_BYTES) fs.truncateSync(options.path, STORE_BYTES);
  return lmdb.open(options);
};
