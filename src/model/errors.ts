/** A failure that the user can act on. It is printed without a stack trace. */
export class UserError extends Error {
  override readonly name: string = "UserError";
  /** What to do about it, as a sentence. */
  readonly nextStep: string;

  constructor(message: string, nextStep: string, options?: { cause: unknown }) {
    super(message, options);
    this.nextStep = nextStep;
  }
}

/** The `errno` name of a failed system call, such as "ENOENT". */
export function errorCode(error: unknown): string | undefined {
  // An error from another context, such as a script's timeout, is no instance of this one's `Error`.
  const code = typeof error === "object" && error !== null && "code" in error ? error.code : undefined;
  return typeof code === "string" ? code : undefined;
}

const PLAIN_WORDS: Record<string, string> = {
  EACCES: "permission denied",
  EBUSY: "it is in use",
  EDQUOT: "the disk quota is used up",
  EEXIST: "the name is taken",
  EFBIG: "the file is too large for the volume",
  EIO: "the disk reported an input/output error",
  EISDIR: "it is a folder",
  ELOOP: "it is a symbolic link, or a loop of them",
  ENAMETOOLONG: "the path is too long",
  ENOENT: "it does not exist",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a folder",
  ENOTSUP: "the volume does not support that",
  EPERM: "the operation is not permitted",
  EROFS: "the volume is read-only",
  EXDEV: "the two places are on different volumes",
};

/** Says why something failed, in words that fit after a colon. */
export function describeError(error: unknown): string {
  const code = errorCode(error);
  const words = code === undefined ? undefined : PLAIN_WORDS[code];
  if (code !== undefined && words !== undefined) return `${words} (${code})`;
  return error instanceof Error ? error.message : String(error);
}

/** No config was named, and none was found. */
export class NoConfig extends UserError {}
