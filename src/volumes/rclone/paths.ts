// A file on a remote has an absolute path like any other, so plans, the journal and the catalog need no second form.
// Its first name says which remote, and ends in a colon if the rest starts at the server's root:
//   nas:photos -> /rclone:nas/photos      ann@nas:/srv/photos -> /sftp:ann@nas:/srv/photos

export function isRemote(path: string): boolean {
  return path.startsWith("/rclone:") || path.startsWith("/sftp:");
}

/** Characters, and whole names, that rclone would list in another form than it was given. */
export const ALTERED_BY_REMOTES = /[\p{Cc}\p{Cs}\u201b\u2400-\u2421\ufffd]|^\uff0e{1,2}$/gu;

/** A remote, as the first name of a path gives it. */
export interface Address {
  kind: "rclone" | "sftp";
  /** The name in rclone's config, or `user@host`. */
  name: string;
  isFromRoot: boolean;
}

/** Neither leaves room for options or a password. */
export const REMOTE_NAMES = {
  rclone: /^[\p{L}\p{N}_.+@][\p{L}\p{N}_.+@ -]*$/u,
  sftp: /^\w[\w.@$-]*@(\w[\w.-]*|\[[\da-f:.]+\])$/i,
};

export function remotePath({ kind, name, isFromRoot }: Address, below: string): string {
  return `/${kind}:${name}${isFromRoot ? ":" : ""}${below === "" ? "" : "/"}${below}`;
}

/** Splits a remote path into its first name, with the slash before it, and the rest. */
export function splitRemote(path: string): [base: string, below: string] {
  const slash = path.indexOf("/", 1);
  return slash < 0 ? [path, ""] : [path.slice(0, slash), path.slice(slash + 1)];
}

export function addressOf(base: string): Address | undefined {
  if (!isRemote(base)) return undefined;
  const kind = base.startsWith("/sftp:") ? "sftp" : "rclone";
  const isFromRoot = base.endsWith(":");
  const name = base.slice(kind.length + 2, isFromRoot ? -1 : undefined);
  return REMOTE_NAMES[kind].test(name) ? { kind, name, isFromRoot } : undefined;
}
