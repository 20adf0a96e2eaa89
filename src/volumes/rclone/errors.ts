import { describeError, errorCode, UserError } from "../../model/errors.js";

/** An error with the `errno` name that a local disk would give. */
export function remoteError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** The code of an error that says nothing of its cause, and so may come from a dropped connection. */
export const UNEXPLAINED = "EREMOTEIO";

/** A remote cannot be used at all. It ends the command, and no single file is blamed for it. */
export class Unreachable extends UserError {
  readonly code = "ENOTCONN";
}

/** Removes from rclone's messages what may be a secret: the `known` values, and the login and query of any URL. */
export function withoutSecrets(text: string, known: readonly string[]): string {
  const cleaned = text.replace(/(?<=:\/\/)[^\s/"]*@/g, "").replace(/(?<=:\/\/[^\s?"]*)\?[^\s"]*/g, "");
  return known.reduce((rest, secret) => rest.replaceAll(secret, "***"), cleaned);
}

/** How S3, WebDAV, Dropbox, Google Drive and OneDrive ask to slow down. */
const THROTTLING =
  /status ?code: (429|503),|429 Too Many Requests|too_many_(requests|write_operations)|rateLimitExceeded|activityLimitReached/i;

export function isThrottling(error: unknown): boolean {
  return errorCode(error) === UNEXPLAINED && THROTTLING.test(describeError(error));
}

/** rclone gives a status only for what is not found. Its text can hold file names, so only the end is matched. */
export function errorFromAnswer(status: number, text: string): Error {
  if (THROTTLING.test(text)) return remoteError(UNEXPLAINED, text);
  if (status === 404 || /(not found|does not exist|no such file or directory)$/.test(text))
    return remoteError("ENOENT", text);
  if (/(permission denied|403 Forbidden)$|status ?code: 403,/i.test(text)) return remoteError("EACCES", text);
  if (/(no space left on device|507 Insufficient Storage)$/.test(text)) return remoteError("ENOSPC", text);
  if (text.endsWith(": not a directory")) return remoteError("ENOTDIR", text);
  if (/(is a directory not a file|is not a regular file)$/.test(text)) return remoteError("EISDIR", text);
  return remoteError(UNEXPLAINED, text);
}

export function isRefusedLogin({ message }: Error): boolean {
  return /unable to authenticate|private key|ssh.agent|401 Unauthorized|InvalidAccessKeyId|SignatureDoesNotMatch/.test(
    message,
  );
}

/** The error for a failure to connect that no waiting mends, if it is one. */
export function lastingFault(name: string, error: Error): Unreachable | undefined {
  const { message } = error;
  if (message.includes("knownhosts: key mismatch")) {
    return new Unreachable(
      `The host key of ${name} is not one that known_hosts lists for it.`,
      "Log in with `ssh -o UpdateHostKeys=yes`: that warns if the key has changed, and else adds the server's other keys.",
    );
  }
  if (/known_?hosts/.test(message)) {
    return new Unreachable(
      `The host key of ${name} cannot be checked: ${message}.`,
      "Log in once with ssh, and compare the fingerprint that it shows. Or give the remote a known_hosts_file.",
    );
  }
  if (isRefusedLogin(error)) {
    const nextStep = "Check the user and the key or password. A key with a passphrase must be in ssh-agent.";
    return new Unreachable(`Cannot log in to ${name}: ${message}.`, nextStep);
  }
  if (message.includes("didn't find section in config file"))
    return new Unreachable(
      `rclone has no remote "${name}".`,
      "`rclone listremotes` lists them, and `rclone config` adds one.",
    );
  return undefined;
}
