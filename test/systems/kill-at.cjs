// Loaded into the command. KILL_AT is "CALL PATTERN": it kills the process after the third such call of `fs` with a
// path that fits, in whichever thread.
const fs = require("node:fs");

const [name, pattern] = process.env.KILL_AT.split(" ");
const call = fs[name];
let calls = 0;
fs[name] = (...args) => {
  const result = call(...args);
  if (args.some((path) => new RegExp(pattern).test(String(path))) && ++calls === 3)
    process.kill(process.pid, "SIGKILL");
  return result;
};
