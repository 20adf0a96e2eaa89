import { randomUUID } from "node:crypto";
import { join } from "node:path/posix";
import { addTo } from "../../model/collections.js";
import { homeFolder } from "../../model/home.js";
import { systemPath } from "../../model/system-paths.js";
import { existsSync, writeFileSync } from "../local/fs.js";
import { SYSTEM } from "../local/system.js";
import { Unreachable } from "./errors.js";
import { baseEnvironment, type Login } from "./login.js";
import { askProgram } from "./programs.js";

type SshSettings = Map<string, string[]>;

const inHome = (path: string): string => path.replace(/^(~|%d)(?=\/)/, (written) => homeFolder() ?? written);

/** What ssh itself would use for this host, with the user's config and its `Host` blocks worked out. */
async function askSsh(user: string, host: string): Promise<SshSettings> {
  const file = process.env.REFINERY_SSH_CONFIG;
  const { output, fault } = await askProgram(
    "ssh",
    ["-G", ...(file ? ["-F", file] : []), "-l", user, host],
    process.env,
  );
  if (fault !== undefined) throw new Unreachable(`ssh cannot read its config: ${fault}.`, "Correct that file.");
  const settings: SshSettings = new Map();
  for (const [, key = "", value = ""] of output.matchAll(/^(\w+) (.*)$/gm)) addTo(settings, key, value);
  return settings;
}

/** The lines of known_hosts for one host, each as its marker (such as `@revoked`), key type and key. */
async function knownKeys(settings: SshSettings, listedAs: string): Promise<string[][]> {
  const files = ["userknownhostsfile", "globalknownhostsfile"]
    .flatMap((key) => settings.get(key)?.[0]?.split(/ (?=[/~]|[a-z]:[\\/])/i) ?? [])
    .map(inHome)
    .filter((file) => existsSync(file));
  const found = await Promise.all(
    files.map((file) => askProgram("ssh-keygen", ["-F", listedAs, "-f", systemPath(file)], process.env)),
  );
  return found.flatMap(({ output }) =>
    [...output.matchAll(/^(@\S+\s+)?[^#\s]\S*\s+(\S+)\s+(\S+)/gm)].map(([, marker = "", ...key]) => [marker, ...key]),
  );
}

/** Has the server show a key that can be checked. An rclone that lacks this option takes the server's choice. */
function algorithmsFor(keys: readonly string[][]): string {
  if (keys.some(([marker]) => marker?.startsWith("@cert-authority"))) return "";
  const algorithms = keys.map(([, type = ""]) => (type === "ssh-rsa" ? "rsa-sha2-512 rsa-sha2-256 ssh-rsa" : type));
  return [...new Set(algorithms)].join(" ");
}

/** The ways to log in as `user@host`, to be tried in turn: rclone takes one key file, or else the agent. */
export async function sshLogins(name: string, scratch: string): Promise<Login[]> {
  const at = name.lastIndexOf("@");
  const [user, alias] = [name.slice(0, at), name.slice(at + 1).replace(/^\[(.*)\]$/, "$1")];
  const settings = await askSsh(user, alias);
  const setting = (key: string): string | undefined => settings.get(key)?.find((value) => value !== "none");
  if (setting("proxyjump") ?? setting("proxycommand")) {
    throw new Unreachable(
      `ssh reaches ${name} through a proxy, which rclone's own SSH cannot do.`,
      "Forward a local port to it with `ssh -L`, or set up a remote with `rclone config` and name that.",
    );
  }
  const [host, port] = [setting("hostname") ?? alias, setting("port") ?? "22"];
  const keys = await knownKeys(settings, setting("hostkeyalias") ?? (port === "22" ? host : `[${host}]:${port}`));
  if (keys.length === 0) {
    throw new Unreachable(
      `The host key of ${name} is not in known_hosts.`,
      `Log in once with \`ssh ${user}@${alias}\`, and compare the fingerprint that it shows.`,
    );
  }
  const knownHosts = join(scratch, randomUUID());
  writeFileSync(
    knownHosts,
    keys.map(([marker = "", ...key]) => `${marker}[${host}]:${port} ${key.join(" ")}\n`).join(""),
  );

  const agentSetting = settings.get("identityagent")?.[0] ?? "SSH_AUTH_SOCK";
  const agent = agentSetting.includes("/") ? inHome(agentSetting) : process.env[agentSetting.replace(/^\$/, "")];
  const keyFiles = (settings.get("identityfile") ?? []).map(inHome).filter((file) => existsSync(file));
  const ways = [
    ...keyFiles.map((file) => ({ key_file: systemPath(file) })),
    ...(agent ? [{ key_use_agent: "true" }] : []),
  ];
  if (ways.length === 0) {
    const nextStep = `Make one with \`ssh-keygen\`, and install it with \`ssh-copy-id ${user}@${alias}\`.`;
    throw new Unreachable(`There is no SSH key with which to log in to ${name}.`, nextStep);
  }
  return ways.map((way) => {
    const options = {
      type: "sftp",
      host: host.includes(":") ? `[${host}]` : host,
      port,
      user,
      known_hosts_file: systemPath(knownHosts),
      host_key_algorithms: algorithmsFor(keys),
      ...way,
    };
    const variables = Object.entries(options).map(([key, value]) => [`RCLONE_CONFIG_SSH_${key.toUpperCase()}`, value]);
    // rclone notes in its config what it learns of a server, and this remote is not the user's to keep.
    const own = {
      ...(Object.fromEntries(variables) as NodeJS.ProcessEnv),
      RCLONE_CONFIG: SYSTEM === "windows" ? "NUL" : "/dev/null",
    };
    return { remote: "ssh", env: { ...baseEnvironment("sftp"), ...own, SSH_AUTH_SOCK: agent }, secrets: [] };
  });
}
