import { join } from "node:path/posix";
import { homeFolder } from "../../model/home.js";
import { systemPath } from "../../model/system-paths.js";
import { Unreachable, withoutSecrets } from "./errors.js";
import { askProgram } from "./programs.js";

/** How to start an rclone that reaches one remote. */
export interface Login {
  /** The remote's name in that rclone. */
  remote: string;
  env: NodeJS.ProcessEnv;
  /** Values that no message may show. */
  secrets: string[];
}

/** Settings that would hide files from a listing, change what a copy or a rename does, or open the control port. */
const MEDDLING =
  /^RCLONE_(RC($|_)|DRY_RUN|INTERACTIVE|(IN|EX)CLUDE|FILTER|FILES_FROM|HASH_FILTER|(MIN|MAX)_(AGE|SIZE|DEPTH|TRANSFER|DURATION|DELETE)|BACKUP_DIR|SUFFIX|(COMPARE|COPY)_DEST|UPDATE|CHECKSUM|SIZE_ONLY|IGNORE_|NO_CHECK_DEST|IMMUTABLE|NAME_TRANSFORM|USE_SERVER_MODTIME|METADATA|(COPY_)?LINKS|LOG_|SYSLOG|USE_JSON_LOG|DUMP|QUIET|VERBOSE|PROGRESS)/;
const SECRET_KEY = /pass|secret|token|key|sas_url|credentials|auth|cookie|headers/i;
/** A shorter value would blank out parts of ordinary words. */
const SHORTEST_SECRET = 6;

/**
 * How often rclone tries a request, by type of remote. Others need its usual ten tries for their rate limits. On SFTP
 * those would only delay each refusal, and on S3 their pauses grow to minutes.
 */
const TRIES: Partial<Record<string, string>> = { sftp: "1", s3: "2" };

export function baseEnvironment(type = ""): NodeJS.ProcessEnv {
  return {
    RCLONE_CONTIMEOUT: "20s",
    RCLONE_TIMEOUT: "2m",
    // Renaming a folder opens connections of its own, which would pile up.
    RCLONE_SFTP_IDLE_TIMEOUT: "15s",
    RCLONE_LOW_LEVEL_RETRIES: TRIES[type],
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !MEDDLING.test(name))),
    RCLONE_ASK_PASSWORD: "false",
    RCLONE_SFTP_SKIP_LINKS: "true",
  };
}

type Sections = Record<string, Record<string, string> | undefined>;

/** The server that the remote is, or that it wraps, as `crypt` and `alias` can. */
function serverUnder(sections: Sections, name: string): Sections[string] {
  const chain = new Set([name]);
  for (const each of chain) chain.add(sections[each]?.remote?.split(":")[0] ?? name);
  return [...chain].map((each) => sections[each]).findLast((section) => section !== undefined);
}

/** rclone checks no host key unless it is given a file of them. Each remote keeps its own, and the rest get ssh's. */
function knownHostsOf(sections: Sections, server: Sections[string]): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = {
    RCLONE_SFTP_KNOWN_HOSTS_FILE: server?.known_hosts_file || systemPath(join(homeFolder() ?? "/", ".ssh/known_hosts")),
  };
  for (const [name, section] of Object.entries(sections))
    if (section?.known_hosts_file)
      env[`RCLONE_CONFIG_${name.toUpperCase()}_KNOWN_HOSTS_FILE`] = section.known_hosts_file;
  return env;
}

/** For a remote of the user's own rclone config. */
export async function namedLogin(name: string): Promise<Login> {
  const { output, fault } = await askProgram("rclone", ["config", "dump"], baseEnvironment());
  if (fault !== undefined) {
    throw new Unreachable(
      `rclone cannot read its config: ${withoutSecrets(fault.replace(/(?<=could not parse line).*/, ""), [])}.`,
      "Check it with `rclone config`. If it is encrypted, set RCLONE_CONFIG_PASS or RCLONE_PASSWORD_COMMAND.",
    );
  }
  const sections = JSON.parse(output) as Sections;
  const settings = [
    ...Object.values(sections).flatMap((section) => Object.entries(section ?? {})),
    ...Object.entries(process.env).filter(([key]) => key.startsWith("RCLONE_")),
  ];
  const secrets = settings.flatMap(([key, value = ""]) =>
    SECRET_KEY.test(key) && !/_file$/i.test(key) && value.length >= SHORTEST_SECRET ? [value] : [],
  );
  const server = serverUnder(sections, name);
  const type = server?.type ?? process.env[`RCLONE_CONFIG_${name.toUpperCase()}_TYPE`];
  return {
    remote: name,
    env: { ...knownHostsOf(sections, server), ...baseEnvironment(type) },
    secrets,
  };
}
