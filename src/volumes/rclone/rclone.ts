import type { ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { Agent, type IncomingMessage, type OutgoingHttpHeaders, request } from "node:http";
import { describeError, errorCode } from "../../model/errors.js";
import { startServer, stopServer } from "../local/children.js";
import { errorFromAnswer, remoteError, UNEXPLAINED, Unreachable, withoutSecrets } from "./errors.js";
import type { Login } from "./login.js";
import { lastLine, missingProgram } from "./programs.js";

const OLDEST_MINOR_VERSION = 60;
const NOT_FOUND_BY_SHELL = 127;
const GROUP = "refinery";
const STATISTICS = "core/stats";
const FLAGS = [
  "--rc-addr=127.0.0.1:0",
  "--rc-serve",
  // One upload is one request.
  "--rc-server-read-timeout=1000h",
  "--rc-server-write-timeout=1000h",
];

function portOf(child: ChildProcess, secrets: readonly string[]): Promise<number> {
  return new Promise((resolve, reject) => {
    let log = "";
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      log = (log + text).slice(-4096);
      const port = /remote control on \[?http:\/\/127\.0\.0\.1:(\d+)\//.exec(log)?.[1];
      if (port !== undefined) resolve(Number(port));
    });
    child.on("error", (error) => reject(errorCode(error) === "ENOENT" ? missingProgram("rclone") : error));
    child.on("close", (code) => {
      const message = `rclone did not start: ${withoutSecrets(lastLine(log), secrets)}.`;
      const nextStep = `Check that it is version 1.${OLDEST_MINOR_VERSION} or later, and the RCLONE_ variables.`;
      reject(code === NOT_FOUND_BY_SHELL ? missingProgram("rclone") : new Unreachable(message, nextStep));
    });
  });
}

/** One rclone process, driven through its control port. That is on loopback, and takes a secret that only we know. */
export class Rclone {
  readonly #child: ChildProcess;
  readonly #port: Promise<number>;
  readonly #auth: string;
  readonly #secrets: readonly string[];
  readonly #agent = new Agent({ keepAlive: true });
  #received = 0;

  private constructor({ env, secrets }: Login) {
    const password = randomBytes(24).toString("hex");
    this.#auth = `refinery:${password}`;
    this.#secrets = [...secrets, password];
    // Other users can read a command line, but no environment.
    const login = { ...env, RCLONE_RC_USER: "refinery", RCLONE_RC_PASS: password };
    // An rclone that outlived a killed command could still rename files while the next one recovers.
    this.#child = startServer("rclone", ["rcd", ...FLAGS], login);
    this.#port = portOf(this.#child, this.#secrets);
  }

  static async start(login: Login): Promise<Rclone> {
    const rclone = new Rclone(login);
    try {
      await rclone.#port;
      const { version, decomposed } = await rclone.call<{ version: string; decomposed: number[] }>("core/version", {});
      const [major = 0, minor = 0] = decomposed;
      if (major > 1 || minor >= OLDEST_MINOR_VERSION) return rclone;
      throw new Unreachable(`rclone ${version} is too old.`, `Install version 1.${OLDEST_MINOR_VERSION} or later.`);
    } catch (error) {
      rclone.stop();
      throw error;
    }
  }

  get isRunning(): boolean {
    return this.#child.exitCode === null && this.#child.signalCode === null;
  }

  stop(): void {
    stopServer(this.#child);
    this.#agent.destroy();
  }

  /** A number that grows for as long as the remote answers, or takes an upload. */
  async traffic(): Promise<number> {
    const stats = await this.call<{ bytes: number }>(STATISTICS, { group: GROUP }).catch(() => undefined);
    return this.#received + (stats?.bytes ?? 0);
  }

  async call<Answer = unknown>(command: string, parameters: object): Promise<Answer> {
    // Without a group, rclone keeps statistics for each call.
    const body = JSON.stringify({ ...parameters, _group: GROUP });
    const chunks: Buffer[] = [];
    await this.#exchange(`/${command}`, { "content-type": "application/json" }, body, (chunk) => chunks.push(chunk));
    return JSON.parse(Buffer.concat(chunks).toString()) as Answer;
  }

  /** Hands a file's bytes to `take`, or those from the first to the last of `range`. */
  async fetch(fs: string, path: string, take: (chunk: Buffer) => unknown, range?: [number, number]): Promise<void> {
    const url = `/${encodeURIComponent(`[${fs}]`)}/${encodeURIComponent(path)}`;
    await this.#exchange(url, range ? { range: `bytes=${range.join("-")}` } : {}, undefined, take);
  }

  async #exchange(
    path: string,
    headers: OutgoingHttpHeaders,
    body: string | undefined,
    take: (chunk: Buffer) => unknown,
  ): Promise<void> {
    const method = body === undefined ? "GET" : "POST";
    const options = { host: "127.0.0.1", port: await this.#port, agent: this.#agent, auth: this.#auth };
    const refusal: Buffer[] = [];
    const status = await new Promise<number>((resolve, reject) => {
      const fail = (error: Error): void => reject(remoteError(UNEXPLAINED, `the transfer broke off: ${error.message}`));
      const receive = (answer: IncomingMessage): void => {
        const { statusCode = 500 } = answer;
        answer.on("data", statusCode < 300 ? take : (chunk: Buffer) => refusal.push(chunk));
        if (statusCode < 300 && path !== `/${STATISTICS}`)
          answer.on("data", (chunk: Buffer) => (this.#received += chunk.length));
        // rclone can send a refusal under the length of the file that it refuses, which makes it look cut off.
        answer.on("error", statusCode < 300 ? fail : () => resolve(statusCode)).on("end", () => resolve(statusCode));
      };
      request({ ...options, method, path, headers }, receive)
        .on("error", fail)
        .end(body);
    });
    if (status >= 300) throw errorFromAnswer(status, withoutSecrets(reasonIn(Buffer.concat(refusal)), this.#secrets));
  }
}

function reasonIn(body: Buffer): string {
  try {
    return describeError((JSON.parse(body.toString()) as { error: unknown }).error).replaceAll(/\s+/g, " ");
  } catch {
    return body.toString().trim();
  }
}
