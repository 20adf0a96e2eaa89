// Has ajv turn the schemas into code now, which spares each command loading ajv and compiling them.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";

export async function compileShapes() {
  const { buildSchema } = await import("../dist/config/schema.js");
  const folder = join(import.meta.dirname, "../dist/shapes");
  mkdirSync(folder, { recursive: true });
  for (const of of ["config", "pack"]) {
    const ajv = new Ajv({
      allErrors: true,
      verbose: true,
      coerceTypes: true,
      strict: false,
      inlineRefs: false,
      code: { source: true },
    });
    writeFileSync(join(folder, `${of}.cjs`), standaloneCode(ajv, ajv.compile(buildSchema(of, false))));
  }
}
