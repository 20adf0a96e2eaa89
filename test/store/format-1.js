// What the fixtures of format 1 were taken from.
import { join } from "node:path";

export const FIXTURES = join(import.meta.dirname, "../fixtures/format-1");
/** Journals and plans hold absolute paths, so the fixtures are used unchanged only in this place. */
export const ROOT = "/tmp/refinery-format-1";
export const JOURNAL = ".refinery/refinery.config.yaml/journal.mdb";

const file = (content, mode = 0o644) => ({ content, mode, mtime: 1.5e12 });

export const TREE = {
  "in/a.txt": file("same"),
  "in/sub/a copy.txt": file("same", 0o600),
  "in/caf\udce9.txt": file("not UTF-8"),
  "in/link": { link: "a.txt", mtime: 1.5e12 },
  "in/p.jpg": file("picture"),
  "in/p.xmp": file("sidecar"),
  "in/repo/.git/HEAD": file("ref"),
  "card/c.txt": file("copied"),
};

export const CONFIG = {
  version: 1,
  sources: [{ path: "in", transfer: "move" }, "card"],
  target: "out",
  rules: [{ name: "all", layout: "{{source}}/{{name}}" }],
  duplicates: { exact: "trash" },
};
