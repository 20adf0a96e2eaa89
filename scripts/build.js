// Compiles src/ into dist/. With --prepare it first fetches the compiler, which an install from git lacks.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const compiler = join(root, "node_modules/typescript/bin/tsc");
const run = (program, ...args) => execFileSync(program, args, { cwd: root, stdio: ["ignore", 2, 2] });

if (process.argv.includes("--prepare") && !existsSync(compiler)) {
  // On Windows npm is a batch file, which only a shell can start. It says where its script is.
  const npm = process.env.npm_execpath?.endsWith("npm-cli.js") ? [process.execPath, process.env.npm_execpath] : ["npm"];
  run(...npm, "ci", "--global=false", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund");
}
// Types are checked by `npm run check`, which leaves this quick.
run(process.execPath, compiler, "--noCheck");

for (const name of readdirSync(join(root, "dist"), { recursive: true })) {
  const source = name.replace(/\.(d\.ts|js)$/, ".ts");
  if (!existsSync(join(root, "src", source))) rmSync(join(root, "dist", name), { recursive: true, force: true });
}
// These need packages that may have been installed only just now.
await (await import("./compile-shapes.js")).compileShapes();
await (await import("./compile-towns.js")).compileTowns();
await (await import("./bundle.js")).bundle();
chmodSync(join(root, "dist/cli.js"), 0o755);
