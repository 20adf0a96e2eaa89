// Groups pictures by a plain threshold on Python's imagehash, and prints them as `refinery dupes --json` does.
// Usage: node bench/phash.js FOLDER BITS
import { execFileSync } from "node:child_process";

const GROUPING = `
import glob, json, sys
import imagehash
from PIL import Image, ImageOps
groups = []
for path in sorted(glob.glob(sys.argv[1] + "/*")):
    try:
        value = imagehash.phash(ImageOps.exif_transpose(Image.open(path)))
    except OSError:
        continue
    near = next((files for first, files in groups if first - value <= int(sys.argv[2])), None)
    near.append(path) if near else groups.append((value, [path]))
print(json.dumps({"groups": [{"files": files} for _, files in groups if len(files) > 1]}))`;

execFileSync("python3", ["-c", GROUPING, ...process.argv.slice(2)], { stdio: "inherit" });
