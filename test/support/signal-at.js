// Loaded into the command with --import. It sends the process a signal at a given call, so that no test must time one.
import fs from "node:fs";

const [signal, name, count, when = "after"] = process.env.SIGNAL_AT.split(" ");
const call = fs[name];
let calls = 0;
fs[name] = (...args) => {
  const isUsersFile = !/\/\.refinery(-locks\/|\/|-(new-)?id$)/.test(String(args[0]));
  const isDue = isUsersFile && ++calls === Number(count);
  if (isDue && when === "before") process.kill(process.pid, signal);
  const result = call(...args);
  if (isDue && when === "after") process.kill(process.pid, signal);
  return result;
};
