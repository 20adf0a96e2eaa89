import { nameOf, parentOf } from "../model/paths.js";

const PACKAGE_NAMES =
  /^(\.(cache|npm|pnpm-store|yarn|bun|nvm|m2|ivy2|gradle|nuget|cargo|rustup|gem|cpan|cabal|stack|pub-cache|conda|pyenv|composer|cocoapods|hex|opam)|node_modules|bower_components|(site|dist)-packages|npm-cache)$/i;
/** Beside "usr" and "etc". A user's own data lies in home, opt, root, srv and var. */
const OF_UNIX =
  /^(s?bin|boot|dev|etc|lib(32|64|x32)?|proc|run|snap|sys|usr|(vmlinuz|initrd\.img)(\.old)?|swapfile|swap\.img)$/;
const OF_WINDOWS =
  /^(Program Files( \(.*\))?|ProgramData|Recovery|PerfLogs|MSOCache|Boot|EFI|\$Win.*|(page|swap)file\.sys|hiberfil\.sys|bootmgr)$/i;
const OF_MACOS = /^(System|Library|private|cores|s?bin|usr)$/;

const hasAll = (names: readonly string[], ...wanted: string[]): boolean =>
  wanted.every((one) => names.some((name) => name.toLowerCase() === one));

/** The names that belong to the operating system in a folder with these names, if it is the top of a system's disk. */
function systemNames(names: readonly string[]): RegExp | undefined {
  if (hasAll(names, "system", "library", "users")) return OF_MACOS;
  if (hasAll(names, "usr", "etc")) return OF_UNIX;
  return hasAll(names, "windows", "users") || hasAll(names, "windows", "program files") ? OF_WINDOWS : undefined;
}

/** Gives the test for the entries of one folder. `inside` has the names in an entry, which a file lacks. */
export function knownAmong(
  beside: readonly string[],
): (path: string, inside?: readonly string[]) => "packages" | "system" | undefined {
  const system = systemNames(beside);
  return (path, inside) => {
    const name = nameOf(path);
    if (system?.test(name)) return "system";
    if (!inside) return undefined;
    if (/^(windows(\.old)?|winnt)$/i.test(name) && (system || hasAll(inside, "system32"))) return "system";
    if (/^Program Files( \(.*\))?$/i.test(name)) return "system";
    const isPackages =
      PACKAGE_NAMES.test(name) ||
      /\/(var\/cache|var\/lib\/(apt|dpkg|rpm|pacman|snapd|flatpak)|go\/pkg)$/.test(path) ||
      inside.includes("conda-meta") ||
      hasAll(inside, "cellar", "bin");
    return isPackages ? "packages" : undefined;
  };
}

const USUAL_PLACES =
  /^((my |eigene )?(desktop|documents|downloads?|pictures|photos|music|videos|movies|dokumente|dateien|bilder|musik)|schreibtisch|bureau|téléchargements|escritorio|descargas|documentos|imágenes|dcim|dropbox|onedrive|google drive|icloud drive|nextcloud)$/i;
const HOMES = /^(home|users|documents and settings)$/i;

/** Whether unrelated things gather in a folder, as in a home, in Downloads, or at the top of a system's disk. */
export function isGatheringPlace(path: string, names: readonly string[]): boolean {
  const name = nameOf(path).normalize("NFC");
  return (
    USUAL_PLACES.test(name) ||
    HOMES.test(name) ||
    HOMES.test(nameOf(parentOf(path))) ||
    names.filter((inside) => /^(desktop|documents|downloads)$/i.test(inside)).length > 1 ||
    systemNames(names) !== undefined ||
    (name === "var" && hasAll(names, "lib", "log")) ||
    path.endsWith("/var/lib")
  );
}
