import { join } from "node:path/posix";
import { PACKAGE_FOLDER } from "../model/own-names.js";
import { readFileSync } from "./local/fs.js";

export function packageVersion(): string {
  return (JSON.parse(readFileSync(join(PACKAGE_FOLDER, "package.json"), "utf8")) as { version: string }).version;
}
