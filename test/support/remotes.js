import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { serve } from "./servers.js";
import { startWire } from "./wire.js";

export const SSHD = "/usr/sbin/sshd";
export const USER = userInfo().username;
export const WEBDAV_PASSWORD = "correct-horse-battery";

export function makeKey(file, type = "ed25519", passphrase = "") {
  execFileSync("ssh-keygen", ["-q", "-t", type, "-N", passphrase, "-C", "", "-f", file]);
  return fs.readFileSync(`${file}.pub`, "utf8").trim();
}

function sshdCommand(home, port) {
  const options = {
    ListenAddress: `127.0.0.1:${port}`,
    HostKey: join(home, "host-key"),
    AuthorizedKeysFile: join(home, "user-key.pub"),
    PidFile: "none",
    StrictModes: "no",
    UsePAM: "no",
    PasswordAuthentication: "no",
    KbdInteractiveAuthentication: "no",
    MaxStartups: "100",
    SetEnv: `HOME=${home}`,
    Subsystem: `sftp internal-sftp -d ${join(home, "served")}`,
  };
  const file = join(home, "sshd_config");
  fs.writeFileSync(
    file,
    Object.entries(options)
      .map((option) => `${option.join(" ")}\n`)
      .join(""),
  );
  return [SSHD, "-D", "-e", "-f", file];
}

/**
 * Starts sshd and a WebDAV server, which has no hashes, both for the folder `served`. Keys and configs lie in a folder of
 * their own, and `env` points rclone and ssh at them. The rclone remotes are `sftp`, `dav` and `sealed`, which encrypts.
 * For ssh, the host is `nas`. With `wired`, each server is reached through a wire that can be cut.
 */
export async function startServers({ wired = true, parent = tmpdir() } = {}) {
  const home = fs.realpathSync(fs.mkdtempSync(join(parent, "refinery-servers-")));
  const [served, knownHosts, userKey] = ["served", ".ssh/known_hosts", "user-key"].map((name) => join(home, name));
  for (const folder of [served, join(home, ".ssh")]) fs.mkdirSync(folder);
  // sshd wants this empty folder when it runs as root.
  if (process.getuid() === 0) fs.mkdirSync("/run/sshd", { recursive: true });
  const hostKey = makeKey(join(home, "host-key"));
  makeKey(userKey);
  const env = {
    HOME: home,
    RCLONE_CONFIG: join(home, "rclone.conf"),
    REFINERY_SSH_CONFIG: join(home, "ssh_config"),
    SSH_AUTH_SOCK: "",
  };
  const own = { PATH: process.env.PATH, ...env };
  const webdav = ["rclone", "serve", "webdav", served, "--dir-cache-time=0", "--user=ann", `--pass=${WEBDAV_PASSWORD}`];
  const servers = await Promise.all([
    serve((port) => sshdCommand(home, port), /listening on/, own),
    serve((port) => [...webdav, `--addr=127.0.0.1:${port}`], /started on/, own),
  ]);
  const wires = wired ? await Promise.all(servers.map(({ port }) => startWire(port))) : [];
  const [sshPort, davPort] = (wired ? wires : servers).map(({ port }) => port);
  const obscured = execFileSync("rclone", ["obscure", WEBDAV_PASSWORD], { env: own, encoding: "utf8" }).trim();

  const sshConfig = (more = "") => `${more}
    Host nas
    HostName 127.0.0.1
    Port ${sshPort}
    IdentityFile ${userKey}
    UserKnownHostsFile ${knownHosts}
    GlobalKnownHostsFile /dev/null\n`;
  fs.writeFileSync(env.REFINERY_SSH_CONFIG, sshConfig());
  fs.writeFileSync(knownHosts, `[127.0.0.1]:${sshPort} ${hostKey}\n`);
  const rcloneConfig = [
    `[sftp]\ntype = sftp\nhost = 127.0.0.1\nport = ${sshPort}\nuser = ${USER}\nkey_file = ${userKey}`,
    `[dav]\ntype = webdav\nurl = http://127.0.0.1:${davPort}/\nuser = ann\npass = ${obscured}`,
    `[sealed]\ntype = crypt\nremote = sftp:sealed\npassword = ${obscured}\n`,
  ];
  fs.writeFileSync(env.RCLONE_CONFIG, rcloneConfig.join("\n"));

  async function stop() {
    await Promise.all(wires.map((wire) => wire.stop()));
    await Promise.all(servers.map(({ child }) => child.kill() && once(child, "exit")));
    fs.rmSync(home, { recursive: true, force: true });
  }
  const secrets = [WEBDAV_PASSWORD, obscured];
  return {
    home,
    served,
    env,
    sshPort,
    davPort,
    knownHosts,
    sshConfig,
    secrets,
    wires: { sftp: wires[0], webdav: wires[1] },
    stop,
  };
}
