import { parentPort } from "node:worker_threads";
import { errorCode } from "../../model/errors.js";
import { damaged, NoText } from "./builder.js";
import type { Parsed } from "./notes.js";
import { type ParsedFormat, parseDocument } from "./parse.js";

export interface ParseOrder {
  format: ParsedFormat;
  bytes: Uint8Array;
}
export type ParseAnswer = Parsed | { fault: string } | { failure: string };

// What a parser prints or throws can quote the document.
for (const level of ["log", "info", "warn", "error"] as const) console[level] = () => undefined;
// pdf.js leaves promises behind when it gives up on a file.
process.on("unhandledRejection", () => undefined);

function explain(error: unknown): ParseAnswer {
  if (errorCode(error)?.includes("MODULE_NOT_FOUND")) return { failure: (error as Error).message };
  return { fault: (error instanceof NoText ? error : damaged()).message };
}

parentPort?.on("message", ({ format, bytes }: ParseOrder) => {
  void parseDocument(format, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
    .catch(explain)
    .then((answer) => parentPort?.postMessage(answer));
});
parentPort?.postMessage("ready");
