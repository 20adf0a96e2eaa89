import { setTimeout as sleep } from "node:timers/promises";
import { describeError, errorCode } from "../../model/errors.js";
import { joinPath } from "../../model/paths.js";
import { MARK_FILE } from "../../model/reserved-names.js";
import { systemPath } from "../../model/system-paths.js";
import { isRefusedLogin, isThrottling, lastingFault, UNEXPLAINED, Unreachable } from "./errors.js";
import { type Login, namedLogin } from "./login.js";
import type { Address } from "./paths.js";
import { Rclone } from "./rclone.js";
import { sshLogins } from "./ssh-login.js";

/** An rclone that has reached its remote, and what it says that the remote can do. */
export interface Remote {
  rclone: Rclone;
  /** What rclone calls the folder at which the remote's paths start. */
  fs: string;
  /** On SFTP, the same with the symlinks that `fs` leaves out. */
  fsWithLinks: string | undefined;
  features: Partial<Record<Feature, boolean>>;
  hashes: string[];
  /** It keeps objects in buckets, as S3, B2, Azure and Google Cloud Storage do. */
  isBucket: boolean;
  /** The first name of each path is that of a bucket. */
  startsAtBuckets: boolean;
  /** A bucket that keeps modification times in its objects' metadata. So may one behind `crypt`, which does not say. */
  isS3: boolean;
  /** A private local folder, as the system writes it. */
  scratch: string;
}

type Feature =
  | "About"
  | "BucketBased"
  | "BucketBasedRootOK"
  | "CanHaveEmptyDirectories"
  | "Copy"
  | "DirMove"
  | "Move"
  | "ReadMetadata"
  | "SlowModTime"
  | "UnWrap";

async function describeRemote(rclone: Rclone, fs: string, scratch: string): Promise<Remote> {
  type Info = { Features: Remote["features"]; Hashes: string[] | null; Name: string; Root: string; String: string };
  const {
    Features: features,
    Hashes,
    Name,
    Root,
    String: title,
  } = await rclone.call<Info>("operations/fsinfo", { fs });
  const { BucketBased: isBucket = false, BucketBasedRootOK, ReadMetadata, SlowModTime, UnWrap } = features;
  const isS3 = isBucket && ReadMetadata === true && (SlowModTime === true || UnWrap === true);
  // Else rclone would ask for the time of each object in each listing.
  if (isS3) await rclone.call("options/set", { main: { UseServerModTime: true } });
  const startsAtBuckets = isBucket && BucketBasedRootOK === true && Root === "";
  // The name is that of the remote behind any alias. What rclone adds to it in braces is not part of it.
  const fsWithLinks = title.startsWith("sftp://") ? `${Name.replace(/\{.*/, "")},skip_links=false:${Root}` : undefined;
  return {
    rclone,
    fs,
    fsWithLinks,
    features,
    hashes: Hashes ?? [],
    isBucket,
    startsAtBuckets,
    isS3,
    scratch: systemPath(scratch),
  };
}

const USUAL_PATIENCE_SECONDS = 30;
const IDLE_MS = 60_000;
const LONGEST_PAUSE_MS = 2000;
/** How often one call is tried while the remote answers in between. */
const ATTEMPTS = { dropped: 8, unexplained: 2 };
const DROPPED = /connect|broke off|broken pipe|EOF|timeout|closed|handshake|\b50[234]\b/i;

const IF_THROTTLED =
  "Try again later. RCLONE_TPSLIMIT sets the requests for each second, and REFINERY_REMOTE_PATIENCE the seconds to wait.";

function patienceMs(): number {
  const seconds = Number.parseFloat(process.env.REFINERY_REMOTE_PATIENCE ?? "");
  return 1000 * (seconds >= 0 ? seconds : USUAL_PATIENCE_SECONDS);
}

/** The connection to one remote. It starts rclone when that is needed, and reconnects after a drop. */
export class Connection {
  /** Set once the remote has been given up. Every call then fails at once, until the roots are opened again. */
  loss: Unreachable | undefined;
  readonly #address: Address;
  readonly #target: string;
  readonly #scratch: string;
  #remote: Promise<Remote> | undefined;
  #waiting: Promise<void> | undefined;
  /** The rclone that was started last. It may still be logging in. */
  #rclone: Rclone | undefined;
  /** The bytes that had moved when `giveUpIfSilent` last found a call waiting. */
  #lastTraffic: number | undefined;
  #calls = 0;
  #idleTimer: NodeJS.Timeout | undefined;

  /** `target` is a folder on the remote that the user may read. It serves to test the connection. */
  constructor(address: Address, target: string, scratch: string) {
    this.#address = address;
    this.#target = target;
    this.#scratch = scratch;
  }

  /** Runs `work`, and again after a failure that may pass. `isRepeat` tells it that its effect may be there already. */
  async use<Result>(work: (remote: Remote, isRepeat: boolean) => Promise<Result>): Promise<Result> {
    this.#calls++;
    try {
      for (let attempt = 1; ; attempt++) {
        await this.#waiting;
        this.#checkLoss();
        const remote = await (this.#remote ??= this.#unthrottled(() => this.#open()).catch((error: unknown) =>
          this.#giveUp(error, "Cannot reach"),
        ));
        try {
          return await this.#unthrottled((isRepeat) => work(remote, isRepeat || attempt > 1));
        } catch (error) {
          if (errorCode(error) !== UNEXPLAINED) throw error;
          await (this.#waiting ??= this.#reconnect(remote).finally(() => (this.#waiting = undefined)));
          this.#checkLoss();
          if (attempt >= ATTEMPTS[DROPPED.test(describeError(error)) ? "dropped" : "unexplained"]) throw error;
        }
      }
    } finally {
      this.#calls--;
      this.#idleTimer ??= setTimeout(() => this.#calls === 0 && this.close(), IDLE_MS).unref();
      this.#idleTimer.refresh();
    }
  }

  /** Fails the calls that wait if no byte has moved since it was last called. They fail as for a lost connection. */
  async giveUpIfSilent(): Promise<void> {
    const traffic = this.#calls === 0 ? undefined : ((await this.#rclone?.traffic()) ?? 0);
    const isSilent = traffic !== undefined && traffic === this.#lastTraffic;
    this.#lastTraffic = traffic;
    if (!isSilent) return;
    const message = `Stopped waiting for ${this.#address.name}, which does not answer.`;
    this.loss ??= new Unreachable(message, "Check the server and the network.");
    this.#rclone?.stop();
    this.close();
  }

  /** Stops rclone. The next call starts it again. */
  close(): void {
    this.#remote?.then(
      ({ rclone }) => rclone.stop(),
      () => undefined,
    );
    this.#remote = undefined;
  }

  #checkLoss(): void {
    if (this.loss) throw this.loss;
  }

  /** Tries `work` again, after ever longer pauses, for as long as the remote asks to slow down and patience lasts. */
  async #unthrottled<Result>(work: (isRepeat: boolean) => Promise<Result>): Promise<Result> {
    let deadline: number | undefined;
    for (let pause = 250; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      try {
        return await work(deadline !== undefined);
      } catch (error) {
        if (!isThrottling(error)) throw error;
        deadline ??= Date.now() + patienceMs();
        if (Date.now() >= deadline) this.#giveUp(error, "Cannot reach");
        await sleep(pause);
        this.#checkLoss();
      }
    }
  }

  #faultOf(error: unknown): Unreachable | undefined {
    if (error instanceof Unreachable) return error;
    return error instanceof Error ? lastingFault(this.#address.name, error) : undefined;
  }

  #giveUp(cause: unknown, what: string): never {
    this.close();
    const { name } = this.#address;
    const [message, nextStep] = isThrottling(cause)
      ? [`${name} keeps asking to slow down`, IF_THROTTLED]
      : [`${what} ${name}`, "Check the server and the network."];
    throw (this.loss ??=
      this.#faultOf(cause) ?? new Unreachable(`${message}: ${describeError(cause)}.`, nextStep, { cause }));
  }

  async #open(): Promise<Remote> {
    const { kind, name } = this.#address;
    const logins = kind === "sftp" ? await sshLogins(name, this.#scratch) : [await namedLogin(name)];
    let refusal: unknown;
    for (const login of logins) {
      try {
        return await this.#logIn(login);
      } catch (error) {
        if (!(error instanceof Error && isRefusedLogin(error))) throw error;
        refusal = error;
      }
    }
    throw refusal;
  }

  async #logIn(login: Login): Promise<Remote> {
    const rclone = (this.#rclone = await Rclone.start(login));
    const fs = `${login.remote}:${this.#address.isFromRoot ? "/" : ""}`;
    try {
      const remote = await describeRemote(rclone, fs, this.#scratch);
      await this.#ping(remote);
      return remote;
    } catch (error) {
      rclone.stop();
      throw error;
    }
  }

  /** Asks something small. Any clear answer shows that the remote is there. */
  async #ping({ rclone, fs, isBucket }: Remote): Promise<void> {
    try {
      await rclone.call("operations/stat", { fs, remote: joinPath(this.#target, MARK_FILE), opt: { filesOnly: true } });
    } catch (error) {
      if (errorCode(error) === UNEXPLAINED) throw error;
      if (isBucket && errorCode(error) === "EACCES") await this.#checkKeys(rclone, fs);
    }
  }

  /** A bucket says why it refuses only when it is asked for a listing. */
  async #checkKeys(rclone: Rclone, fs: string): Promise<void> {
    await rclone.call("operations/list", { fs, remote: this.#target }).catch((error: unknown) => {
      if (error instanceof Error && isRefusedLogin(error)) throw error;
    });
  }

  async #reconnect(failed: Remote): Promise<void> {
    const deadline = Date.now() + patienceMs();
    for (let pause = 50; !this.loss; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      try {
        const remote = (await this.#remote) ?? failed;
        if (remote.rclone.isRunning) await this.#ping(remote);
        else this.#remote = Promise.resolve(await this.#open());
        return;
      } catch (error) {
        if (this.#faultOf(error) || Date.now() >= deadline) this.#giveUp(error, "Lost the connection to");
        await sleep(pause);
      }
    }
  }
}
