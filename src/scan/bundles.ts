import { UserError } from "../model/errors.js";
import type { Root } from "../model/item.js";
import { extensionOf, nameOf, parentOf, printable } from "../model/paths.js";
import { isBundleName } from "./known-names.js";

/** Where libraries of photos keep the files that were put into them. All else in there is previews and databases. */
const ORIGINALS: Record<string, string> = {
  photoslibrary: "{originals,Masters}",
  photolibrary: "Masters",
  aplibrary: "Masters",
  cocatalog: "Originals",
};

function outermostBundle(path: string): string | undefined {
  if (path === "/") return undefined;
  return outermostBundle(parentOf(path)) ?? (isBundleName(nameOf(path)) ? path : undefined);
}

function betterWay(bundle: string, source: string): string {
  const originals = ORIGINALS[extensionOf(nameOf(bundle))];
  const only = originals !== undefined && bundle === source ? ` and 'include: ["${originals}/**"]'` : "";
  const exporting = originals === undefined ? "" : "Export the originals with its program, which knows their names. ";
  return (
    `${exporting}To take copies out of it, use 'transfer: copy'${only}. ` +
    "To move it whole, make the folder above it the source. If it is a plain folder, give its name another ending."
  );
}

/** A source's root is never a unit, so files would be moved out of the bundle one by one. */
export function refuseMovesOutOfBundles(roots: readonly Root[]): void {
  for (const { path, source, isArchive } of roots) {
    const bundle = source?.transfer === "move" && !isArchive ? outermostBundle(path) : undefined;
    if (bundle === undefined) continue;
    const what = bundle === path ? "is a bundle" : `lies inside the bundle ${printable(bundle)}`;
    throw new UserError(
      `The source ${printable(path)} ${what}, and moving files out of that would break it for its program.`,
      betterWay(bundle, path),
    );
  }
}
