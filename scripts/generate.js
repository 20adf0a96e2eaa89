import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generatedFiles, root } from "./generated.js";

for (const [path, text] of Object.entries(await generatedFiles())) writeFileSync(join(root, path), text);
