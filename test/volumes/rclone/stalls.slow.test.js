// A WebDAV server that lists its files, but stalls or refuses at some requests.
import { once } from "node:events";
import fs from "node:fs";
import { createServer, request } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { follow } from "../../support/running.js";
import { contents, createSandbox } from "../../support/sandbox.js";
import { until } from "../../support/servers.js";
import { createRemoteSandbox } from "./setup.js";

/** `server.fault(request)` gives a status to refuse with, "stall", or nothing to let the request through. */
async function behindProxy(context, tree) {
  const { remote, servers, wire } = await createRemoteSandbox(context, "webdav");
  const server = { fault: () => undefined, stalled: 0 };
  const proxy = createServer((asked, answer) => {
    const { method, url: path, headers } = asked;
    const fault = server.fault(asked);
    if (fault === "stall") server.stalled++;
    else if (fault) answer.writeHead(fault).end();
    else {
      const passOn = (got) => got.pipe(answer.writeHead(got.statusCode, got.headers));
      const onward = request({ host: "127.0.0.1", port: wire.port, method, path, headers }, passOn);
      asked.pipe(onward.on("error", () => answer.destroy()));
    }
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  onTestFinished(() => proxy.close().closeAllConnections());
  const url = `http://127.0.0.1:${proxy.address().port}`;
  const sandbox = createSandbox({
    tree,
    config: {
      sources: [{ path: "inbox", transfer: "move" }],
      target: { rclone: `dav:${remote.name}` },
      rules: [{ layout: "{{name}}" }],
    },
    env: { ...servers.env, RCLONE_CONFIG_DAV_URL: url, RCLONE_LOW_LEVEL_RETRIES: "1" },
  });
  /** The command, and all that it has started, has the proxy's address in its environment. */
  const processes = () =>
    fs.readdirSync("/proc").filter((pid) => {
      try {
        return fs.readFileSync(`/proc/${pid}/environ`, "utf8").includes(`=${url}\0`);
      } catch {
        return false;
      }
    });
  return { ...sandbox, remote, server, processes };
}

const tree = { "inbox/a.txt": "0123456789", "inbox/b.txt": "longer than rclone's words for a refusal" };
const at = (method, pattern, fault) => (asked) =>
  asked.method === method && pattern.test(asked.url) ? fault : undefined;

async function stalledIn(sandbox, command, fault) {
  sandbox.server.fault = fault;
  const running = follow(sandbox.start(...command.split(" ")));
  await until(() => sandbox.server.stalled > 0 || running.child.exitCode !== null);
  expect(sandbox.processes().length, running.output()).toBeGreaterThan(1);
  return running;
}

// The main thread waits for the mark and for folders, and other threads wait for files.
test.for([
  ["plan", "GET", /refinery-id/],
  ["verify", "GET", /a\.txt/],
  ["apply --yes", "PUT", /refinery-new/],
  ["undo --yes", "GET", /a\.txt/],
])("one Ctrl-C stops `%s` while %s stalls, and nothing is lost", async ([command, method, pattern], context) => {
  const sandbox = await behindProxy(context, tree);
  await sandbox.run("apply", "--yes");
  sandbox.write({ "inbox/c.txt": "new" });
  const roots = [sandbox.root, sandbox.remote.folder];
  const all = () => new Set(roots.flatMap((root) => (fs.existsSync(root) ? [...contents(root)] : [])));
  const before = all();
  const { child, result } = await stalledIn(sandbox, command, at(method, pattern, "stall"));
  child.kill("SIGINT");
  expect(await result).toMatchObject({ code: 130, stderr: expect.stringContaining("Stopped waiting for dav") });
  await until(() => sandbox.processes().length === 0);
  expect([...all()]).toEqual(expect.arrayContaining([...before]));

  sandbox.server.fault = () => undefined;
  await sandbox.run(...command.split(" "));
  expect(all()).toEqual(before);
  expect(Object.keys(sandbox.remote.readTree() ?? {}).filter((name) => name.startsWith("."))).toEqual([]);
});

test("a second Ctrl-C quits without waiting, also while the main thread waits", async (context) => {
  const sandbox = await behindProxy(context, tree);
  await sandbox.run("apply", "--yes");
  const { child, result } = await stalledIn(sandbox, "plan", at("GET", /refinery-id/, "stall"));
  child.kill("SIGINT");
  // Two signals that come at once count as one. The first is dealt with when it is not pending and no thread is busy.
  const threads = `/proc/${child.pid}/task`;
  const isAtRest = (id) => /^State:\tS.*^ShdPnd:\t0+$/ms.test(fs.readFileSync(`${threads}/${id}/status`, "utf8"));
  const areAtRest = () => fs.readdirSync(threads).every(isAtRest);
  // A thread can wake another that has just been looked at.
  await expect.poll(() => areAtRest() && areAtRest()).toBe(true);
  child.kill("SIGINT");
  expect(await result).toMatchObject({ code: 130, stderr: expect.not.stringContaining("Stopped waiting") });
  await until(() => sandbox.processes().length === 0);
});

test.for([
  ["GET", 403],
  ["GET", 404],
  ["GET", 503],
  ["PROPFIND", 404],
])("a listed file whose %s gets %i is unreadable, not deleted", async ([method, status], context) => {
  const sandbox = await behindProxy(context, tree);
  await sandbox.run("apply", "--yes");
  sandbox.server.fault = at(method, /\.txt/, status);
  const { code, stdout } = await sandbox.attempt("verify", "--json");
  expect([code, JSON.parse(stdout).findings.map(({ state }) => state)]).toEqual([1, ["unreadable", "unreadable"]]);
});

test("a mark that is not handed out is not taken for a missing one", async (context) => {
  const sandbox = await behindProxy(context, tree);
  await sandbox.run("apply", "--yes");
  sandbox.server.fault = at("GET", /refinery-id/, 403);
  const { code, stderr } = await sandbox.attempt("plan");
  expect([code, stderr]).toEqual([1, expect.stringContaining("the remote lists it, but does not hand it out")]);
});
