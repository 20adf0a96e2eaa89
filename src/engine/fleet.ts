import type { Settings } from "../model/config.js";
import { targetPaths } from "../scan/roots.js";
import { rootPath } from "../volumes/local/spelling.js";
import type { Fleet } from "../workers/fleet/fleet.js";
import type { FleetServer, ServerOptions } from "../workers/fleet/server.js";
import type { Session } from "./session.js";

/** The workers that a config names, unless a number of local threads was asked for. */
export async function openFleet(settings: Settings, { workers, progress }: Session): Promise<Fleet | undefined> {
  if (settings.redis === undefined || workers !== undefined) return undefined;
  const { Fleet } = await import("../workers/fleet/fleet.js");
  const folders = [...settings.sources.map(({ path }) => path), ...targetPaths(settings)].map(rootPath);
  return Fleet.open(settings.redis, folders, progress);
}

/** `roots` are as written on the command line. */
export async function serveFleet(roots: string[], options: Omit<ServerOptions, "roots">): Promise<FleetServer> {
  const [{ FleetServer }, { parseRoot }] = await Promise.all([
    import("../workers/fleet/server.js"),
    import("../workers/fleet/served-roots.js"),
  ]);
  return FleetServer.start({ ...options, roots: roots.map(parseRoot) });
}
