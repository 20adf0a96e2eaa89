// Scores `pii` on the model-labelled set, and times a search: node bench/content.js [DOCUMENTS]
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { findPii, kindsOf } from "../dist/content/pii/find.js";
import { PII_SET, scorePii } from "../test/content/pii-set.js";
import { describeMachine, inTurn, measure, refinery } from "./measure.js";
import { madeOnce, seededRandom } from "./trees.js";

const count = Number(process.argv[2] ?? 100_000);
const SYLLABLES = ["ba", "ke", "li", "mo", "nu", "ra", "se", "ti", "vo", "zu"];
const wordOf = (rank) => [...String(rank)].map((digit) => SYLLABLES[digit]).join("");

function printPiiScores() {
  console.log(`pii on ${PII_SET.length} snippets:`);
  const rows = Object.entries(scorePii((text) => kindsOf(findPii(text))));
  for (const [kind, { right, wrong, missed }] of rows) {
    console.log(`${kind}: precision ${right}/${right + wrong.length}, recall ${right}/${right + missed.length}`);
    for (const text of wrong) console.log(`  false: ${JSON.stringify(text.slice(0, 70))}`);
    for (const text of missed) console.log(`  missed: ${JSON.stringify(text.slice(0, 70))}`);
  }
}

/** Each has 200 words out of 50,000, which are as unevenly common as those of a language. */
function writeDocuments(folder) {
  const random = seededRandom(9);
  for (let number = 0; number < count; number++) {
    const parent = join(folder, "documents", String(Math.floor(number / 1000)));
    if (number % 1000 === 0) fs.mkdirSync(parent, { recursive: true });
    const words = Array.from({ length: 200 }, () => wordOf(Math.floor(50_000 ** random())));
    fs.writeFileSync(join(parent, `${number}.txt`), `${words.join(" ")} ${number === 7 ? "needle" : ""}`);
  }
  fs.writeFileSync(join(folder, "refinery.config.yaml"), "{ version: 1, sources: [documents] }");
}

function timeSearches() {
  const { path: cwd } = madeOnce(`documents-${count}`, writeDocuments);
  const run = (...args) => measure([...refinery, ...args], { cwd });
  fs.rmSync(join(cwd, ".refinery"), { recursive: true, force: true });
  const indexing = { index: run("index"), "index again": run("index") };
  assert.match(run("search", "needle").stdout, /^documents\/0\/7\.txt[^]*\n1 file found/);
  const queries = {
    "a rare word": wordOf(40_000),
    "two common words": `${wordOf(50)} ${wordOf(70)}`,
    "a phrase": `"${wordOf(20)} ${wordOf(30)}"`,
    "a word that is in all": wordOf(1),
  };
  const searches = Object.entries(queries).map(([name, query]) => [name, () => run("search", query)]);
  const results = inTurn({ "--help": () => run("--help"), ...Object.fromEntries(searches) }, 9);
  for (const name in queries) assert.match(results[name].stdout, /\.txt/);
  console.log(`\n${count} documents; ${describeMachine()}.`);
  for (const [name, { seconds, megabytes }] of Object.entries({ ...indexing, ...results })) {
    const ratio = (seconds / results["--help"].seconds).toFixed(1);
    console.log(`${name}: ${seconds.toPrecision(3)} s, ${ratio} times --help, ${Math.round(megabytes)} MB`);
  }
}

printPiiScores();
if (count > 0) timeSearches();
