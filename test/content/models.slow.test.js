import { expect, test } from "vitest";
import { song } from "../support/media.js";
import { needProgram } from "../support/needs.js";
import { freePort } from "../support/servers.js";
import { CARD, documents, modelServer } from "./setup.js";

const chat = (content) => ({
  json: { object: "chat.completion", choices: [{ index: 0, message: { role: "assistant", content } }] },
});
const described = (more) => chat(JSON.stringify({ topics: ["Bread"], summary: "A bill.", label: "bills", ...more }));
const RULES = [{ layout: "{{label}}/{{topics}}/{{name}}" }];

function withModel({ url }, files = { "a.txt": "Rye bread, 12.50" }, llm = {}) {
  const content = { llm: { url, model: "small", labels: ["Bills", "Letters"], apiKeyEnv: "MODEL_KEY", ...llm } };
  return documents(files, { rules: RULES, content }, { MODEL_KEY: "the-key" });
}

test("the model gets the text and no name, and is asked once", async () => {
  const server = await modelServer(() => described());
  const sandbox = withModel(server, { "private-name.txt": "Rye bread, 12.50" });
  for (let round = 0; round < 2; round++)
    expect(await sandbox.places()).toEqual({ "private-name.txt": "Bills/bread/private-name.txt" });
  const [{ url, headers, body }, ...others] = server.requests;
  expect([url, headers.authorization, others]).toEqual(["/v1/chat/completions", "Bearer the-key", []]);
  expect(JSON.parse(body)).toMatchObject({
    model: "small",
    messages: [{ role: "system" }, { content: "Rye bread, 12.50" }],
  });
  expect(String(body)).not.toContain("private-name");
});

test("a file with pii is held back, unless the config allows it", async () => {
  const server = await modelServer(() => described());
  const files = { "a.txt": `Card ${CARD}` };
  expect((await withModel(server, files, { allowPii: ["email"] }).run("plan")).stderr).toContain("held back");
  expect(server.requests).toEqual([]);
  expect(await withModel(server, files, { allowPii: true }).places()).toEqual({ "a.txt": "Bills/bread/a.txt" });
});

test("a reply is only data", async () => {
  const replies = {
    up: described({ label: "../../etc" }),
    topic: described({ topics: ["../../{{name}}"] }),
    prose: chat("Sure!"),
  };
  const server = await modelServer(({ body }) => replies[JSON.parse(body).messages[1].content]);
  const sandbox = withModel(server, { "up.txt": "up", "topic.txt": "topic", "prose.txt": "prose" });
  const { code, stdout, stderr } = await sandbox.attempt("plan", "--json");
  const places = stdout
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => JSON.parse(line).to.slice(sandbox.root.length));
  expect([code, places]).toEqual([1, [expect.stringMatching(/^\/out\/Bills\/[^/]+\/topic\.txt$/)]]);
  expect(stderr).toMatch(/prose\.txt.*not the JSON/);
});

test("a timeout, a dropped connection, 429 and 503 are tried again, as late as Retry-After asks", async () => {
  const replies = [
    undefined,
    { drop: true },
    { status: 429, headers: { "retry-after": "1" } },
    { status: 503, headers: { "retry-after": "0" } },
    described(),
  ];
  const server = await modelServer((_, number) => replies[number - 1]);
  expect(await withModel(server, undefined, { timeout: "1s" }).places()).toEqual({ "a.txt": "Bills/bread/a.txt" });
  expect(server.requests[3].at - server.requests[2].at).toBeGreaterThan(950);
});

test("a server that knows no schemas is asked without one", async () => {
  const server = await modelServer(({ body }) => (JSON.parse(body).response_format ? { status: 400 } : described()));
  expect(await withModel(server).places()).toEqual({ "a.txt": "Bills/bread/a.txt" });
});

test.for([
  ["stays down", { status: 500 }, /gave no answer in 2 tries: HTTP 500/, 3],
  ["denies the key", { status: 401, json: { error: { message: "the-key is wrong" } } }, /denies access/, 1],
  ["redirects", { status: 307, headers: { location: "/elsewhere" } }, /redirects/, 1],
  ["is not there", undefined, /ECONNREFUSED/, 0],
])("a server that %s is an error, and nothing is applied", async ([, reply, message, tries]) => {
  const server = reply ? await modelServer(() => reply) : { url: `http://127.0.0.1:${await freePort()}`, requests: [] };
  const sandbox = withModel(server, undefined, { retries: 1 });
  const { code, stderr } = await sandbox.attempt("apply", "--yes");
  expect([code, stderr, server.requests.length]).toEqual([1, expect.stringMatching(message), tries]);
  expect(stderr).not.toContain("the-key");
  expect(Object.keys(sandbox.readTree())).toEqual(["in/a.txt"]);
});

test.for([500, 400])(
  "files that always draw %i get a warning, also when no others are left to ask about",
  async (status) => {
    const server = await modelServer(({ body }) => (body.includes("awkward") ? { status } : described()));
    const odd = Object.fromEntries([1, 2, 3, 4, 5, 6].map((number) => [`odd${number}.txt`, `awkward ${number}`]));
    const sandbox = withModel(server, { ...odd, "z.txt": "Rye bread" }, { retries: 0 });
    expect(await sandbox.places()).toEqual({ "z.txt": "Bills/bread/z.txt" });
    const { stderr } = await sandbox.run("plan");
    expect(stderr.match(/(?<=Warning: The model gave no answer for .*)odd\d\.txt/g)).toEqual(Object.keys(odd));
  },
);

test("speech is sent as a form with a WAV file, tried again, and transcribed once", async (context) => {
  needProgram(context, "ffmpeg");
  const server = await modelServer((_, number) =>
    number === 1 ? { status: 502 } : { json: { text: " Buy more bread. " } },
  );
  const sandbox = documents(
    { "memo.mp3": song("memo.mp3") },
    {
      rules: [{ when: { text: { matches: "buy more (?<what>\\w+)" } }, layout: "{{match.what}}/{{name}}" }],
      content: { speech: { url: server.url, language: "en" } },
    },
  );
  for (let round = 0; round < 2; round++) expect(await sandbox.places()).toEqual({ "memo.mp3": "bread/memo.mp3" });
  const [, { url, headers, body }, ...others] = server.requests;
  const form = await new Response(body, { headers }).formData();
  expect([url, form.get("model"), form.get("language"), others]).toEqual([
    "/v1/audio/transcriptions",
    "whisper-1",
    "en",
    [],
  ]);
  expect(await form.get("file").text()).toMatch(/^RIFF[^]{1,4}WAVE/);
});

test.for([
  ["/inference", "auto"],
  ["/v1", null],
])("with no language in the config, %s is sent the language %s", async ([path, language], context) => {
  needProgram(context, "ffmpeg");
  const server = await modelServer(() => ({ json: { text: "Hallo" } }));
  const content = { speech: { url: new URL(path, server.url).href } };
  await documents({ "memo.mp3": song("memo.mp3") }, { rules: [{ layout: "{{topics}}" }], content }).places();
  const [{ headers, body }] = server.requests;
  expect((await new Response(body, { headers }).formData()).get("language")).toBe(language);
});

test("with no server, topics and summary come from the text itself", async () => {
  const text = "The glacier moved. This glacier carries boulders down the valley, as each glacier does. It was a day.";
  const sandbox = documents(
    { "a.txt": text },
    { rules: [{ when: { topics: "glacier", summary: { contains: "glacier" } }, layout: "Ice/{{name}}" }] },
  );
  expect(await sandbox.places()).toEqual({ "a.txt": "Ice/a.txt" });
});

test("learn gives labels from a sorted folder, and none to a file that is like no other", async () => {
  const WORDS = {
    Recipes: "flour oven butter dough sugar whisk bake salt",
    Taxes: "income refund deduction return wages filing levy audit",
  };
  const textOf = (label, seed) =>
    WORDS[label]
      .split(" ")
      .filter((_, at) => (seed * 37 + 11) & (1 << at) || at === seed % 8)
      .join(" ");
  const sandbox = documents(
    {
      "1.txt": "Whisk the butter and sugar, then bake the dough.",
      "2.txt": "Your refund on the income return, after audit.",
      "3.txt": "Nothing known.",
    },
    { rules: [{ layout: "{{label}}/{{name}}" }] },
  );
  expect((await sandbox.attempt("plan")).stderr).toContain("refinery learn");
  for (const label in WORDS)
    for (let n = 0; n < 20; n++) sandbox.write({ [`sorted/${label}/${n}.txt`]: textOf(label, n) });
  expect((await sandbox.run("learn", "sorted")).stdout).toMatch(/100(\.0)?%/);
  expect(await sandbox.places()).toEqual({ "1.txt": "Recipes/1.txt", "2.txt": "Taxes/2.txt" });
});
