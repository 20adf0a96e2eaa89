import type { Settings } from "../config/settings.js";
import { CAPTIONS_JOB, EXTRACT_JOB } from "../content/jobs.js";
import { COMPARE_CHUNKS_JOB, COMPARE_JOB, PARTITION_JOB } from "../duplicates/jobs.js";
import { READ_JOB } from "../facts/jobs.js";
import { targetPaths } from "../scan/roots.js";
import { rootPath } from "../volumes/local/spelling.js";
import type { Fleet } from "../workers/fleet/fleet.js";
import type { FleetServer, ServerOptions } from "../workers/fleet/server.js";
import type { Session } from "./session.js";

/** All that other machines will do. Each only reads. */
const FLEET_JOBS = [READ_JOB, EXTRACT_JOB, CAPTIONS_JOB, PARTITION_JOB, COMPARE_JOB, COMPARE_CHUNKS_JOB];

/** The workers that a config names, unless a number of local threads was asked for. */
export async function openFleet(settings: Settings, { workers, progress }: Session): Promise<Fleet | undefined> {
  if (settings.redis === undefined || workers !== undefined) return undefined;
  const { Fleet } = await import("../workers/fleet/fleet.js");
  const folders = [...settings.sources.map(({ path }) => path), ...targetPaths(settings)].map(rootPath);
  return Fleet.open(settings.redis, FLEET_JOBS, folders, progress);
}

/** `roots` are as written on the command line. */
export async function serveFleet(
  roots: string[],
  options: Omit<ServerOptions, "roots" | "jobs">,
): Promise<FleetServer> {
  const [{ FleetServer }, { parseRoot }] = await Promise.all([
    import("../workers/fleet/server.js"),
    import("../workers/fleet/served-roots.js"),
  ]);
  return FleetServer.start({ ...options, jobs: FLEET_JOBS, roots: roots.map(parseRoot) });
}
