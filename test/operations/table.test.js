import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { Bounds } from "../../dist/executor/bounds.js";
import { OPERATION_KINDS } from "../../dist/operations/operation.js";
import { decodeOperation } from "../../dist/operations/plan-lines.js";

const file = { from: "/in/a", size: 1 };
const transfer = { ...file, to: "/out/a" };
/** A line of each kind, and whether its `from` may lie in a read-only source. */
const LINES = {
  copy: [transfer, true],
  hardlink: [transfer, true],
  reflink: [transfer, true],
  symlink: [{ ...transfer, link: "../in/a" }, true],
  relink: [{ from: "/in/a", to: "/out/a", link: "../in/a" }, true],
  restore: [{ ...transfer, from: "/in/.refinery-trash/1/a" }, false],
  extract: [{ ...transfer, mtime: 1, entry: 0, name: "a", sha256: "0" }, true],
  write: [{ to: "/out/a", text: "" }, true],
  sidecar: [{ to: "/out/a.xmp", record: { origins: [] } }, true],
  embed: [{ ...transfer, tags: { drop: {}, put: {}, written: { tags: {} } } }, true],
  backup: [file, false],
  note: [file, true],
  move: [transfer, false],
  trash: [file, false],
  unlink: [{ from: "/in/a", link: "b" }, false],
  touch: [{ ...file, modified: 1 }, false],
};
const decode = (op, more) => decodeOperation(JSON.stringify({ op, reason: "", ...LINES[op]?.[0], ...more }));

test.each(OPERATION_KINDS)("a %s reaches into a read-only source only if it changes nothing there", (op) => {
  const roots = [
    { path: "/in", writable: false },
    { path: "/out", writable: true },
  ];
  const fault = new Bounds({ roots, protected: [] }).faultOf(decode(op));
  expect(fault).toBe(LINES[op][1] ? undefined : `${op === "restore" ? "/in" : "/in/a"} lies in a read-only source`);
});

test.each(["/in/a", "/in/.refinery-id", "/in/.refinery-trash/1", "/in/.refinery-trash/1/.refinery-manifest.jsonl"])(
  "no restore takes %s",
  (from) => {
    const bounds = new Bounds({ roots: [{ path: "/in", writable: true }], protected: [] });
    expect(bounds.faultOf(decode("restore", { from, to: "/in/b" }))).toBe(`${from} is no file in the trash`);
  },
);

test("a plan can neither ask for a removal nor lend a kind the keys of another", () => {
  expect(() => decode("remove", file)).toThrow('its "op" is not one');
  expect(() => decode("toString")).toThrow('its "op" is not one');
  for (const [op, more] of [
    ["trash", { to: "/elsewhere" }],
    ["trash", { omit: ["a"] }],
    ["note", { modified: 1 }],
    ["hardlink", { modified: 1 }],
    ["write", { from: "/in/a" }],
    ["move", { tags: {} }],
    ["move", { keeper: "/in/b" }],
  ])
    expect(() => decode(op, more)).toThrow(`its "${Object.keys(more)[0]}" is not valid`);
});

test("a kind compiles only with all its answers, and only if they agree", () => {
  const answers = "line source expects waitsIfInUse keeper space staging recovery reverse mapOtherPaths".split(" ");
  const without = (kind, key) => `{ const { ${key}: _, ...rest } = ${kind}; rest satisfies typeof ${kind}; }`;
  const changed = (kind, keys) => `({ ...${kind}, ${keys} }) satisfies typeof ${kind};`;
  const wrong = [
    ...answers.map((key) => without("copy", key)),
    without("unlink", "proof"),
    changed("move", 'source: "read"'),
    changed("copy", 'source: "removed"'),
    changed("copy", 'recovery: "drop"'),
    changed("touch", 'source: "recorded", recovery: "drop"'),
    changed("note", 'source: "removed", recovery: "old name"'),
  ];
  const lines = [
    'import { copy, move, note, touch, unlink } from "./table.js";',
    changed("copy", 'verb: "x"'),
    ...wrong,
  ];
  const probe = resolve(import.meta.dirname, "../../src/operations/probe.ts");
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: [] };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => (path === probe ? lines.join("\n") : readFile(path));
  const program = ts.createProgram([probe], options, host);
  const source = program.getSourceFile(probe);
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => lines[source.getLineAndCharacterOfPosition(start).line]);
  expect([...new Set(refused)]).toEqual(wrong);
});
