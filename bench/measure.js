import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";

// Each Node process would load these certificates as it starts, which triples the time of `node -e 0`.
delete process.env.NODE_EXTRA_CA_CERTS;

/** Where benchmarks keep their files between runs. */
export const benchFolder = process.env.REFINERY_BENCH ?? join(import.meta.dirname, "../.bench");
export const ROUNDS = Number(process.env.REFINERY_ROUNDS ?? 3);
export const refinery = [process.execPath, join(import.meta.dirname, "../dist/cli.js")];

export function requirePrograms(sources) {
  const missing = Object.entries(sources).filter(
    ([program]) => spawnSync("sh", ["-c", 'command -v "$1"', "sh", program]).status !== 0,
  );
  for (const [program, source] of missing)
    console.error(`This benchmark needs ${program} on the PATH. It comes from ${source}.`);
  if (missing.length > 0) process.exit(1);
}

/** Runs a command to its end. Gives its time on the clock and on the processor, its peak memory, and its output. */
export function measure([program, ...args], { exitCode = 0, ...options } = {}) {
  fs.mkdirSync(benchFolder, { recursive: true });
  const [usage, output] = ["usage", "output"].map((name) => join(benchFolder, `${name}-${process.pid}`));
  const descriptor = fs.openSync(output, "w");
  const started = performance.now();
  const result = spawnSync("/usr/bin/time", ["-q", "-f", "%M %U %S", "-o", usage, program, ...args], {
    stdio: ["ignore", descriptor, "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    ...options,
  });
  const seconds = (performance.now() - started) / 1000;
  fs.closeSync(descriptor);
  if (result.error) throw new Error("Benchmarks need GNU time, from Debian's package `time`.", { cause: result.error });
  if (result.status !== exitCode)
    throw new Error(`${[program, ...args].join(" ")} exited with ${result.status}:\n${result.stderr}`);
  const [kibibytes, user, system] = fs.readFileSync(usage, "utf8").trim().split(" ").map(Number);
  const stdout = fs.readFileSync(output, "utf8");
  for (const file of [usage, output]) fs.rmSync(file);
  return { seconds, cpuSeconds: user + system, megabytes: (kibibytes * 1024) / 1e6, stdout };
}

/** Runs the contestants in turn, `rounds` times. Each gives a measurement; the result has each one's median time and highest peak. */
export function inTurn(contestants, rounds = 3) {
  const runs = Object.fromEntries(Object.keys(contestants).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, run] of Object.entries(contestants)) runs[name].push(run());
  const summarize = (all) => ({
    ...all.toSorted((a, b) => a.seconds - b.seconds)[Math.floor(all.length / 2)],
    megabytes: Math.max(...all.map(({ megabytes }) => megabytes)),
  });
  return Object.fromEntries(Object.entries(runs).map(([name, all]) => [name, summarize(all)]));
}

export function describeMachine() {
  return `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}`;
}

export function printRow(work, ours, peerName, peer) {
  const time = ({ seconds }) => `${seconds.toPrecision(3)} s`;
  const beside = peer ? [`${peerName}: ${time(peer)}`, `${(ours.seconds / peer.seconds).toFixed(2)}×`] : ["", ""];
  const cells = [
    work,
    time(ours),
    ours.cpuSeconds === undefined ? "" : `${ours.cpuSeconds.toFixed(1)} s`,
    ...beside,
    `${Math.round(ours.megabytes)} MB`,
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
