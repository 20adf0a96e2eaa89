import type { PageChoice, PageFile } from "./data.js";

const quoted = (text: string): string => (/^[\w./:@+=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

/** A path that is written as in a URL, as one word of a shell. */
function quotedPath(url: string): string {
  try {
    const path = decodeURIComponent(url);
    if (!/[\p{C}\u2028\u2029]/u.test(path)) return quoted(path);
  } catch {
    // It is not UTF-8, and only escapes can spell it.
  }
  return `$'${url.replaceAll("%", "\\x")}'`;
}

/** The command that makes a choice, whatever folder it is run in. */
export function decideCommand(files: readonly PageFile[], choice: PageChoice, value: string | undefined): string {
  const { config = "", profile } = document.body.dataset;
  return [
    `refinery decide --config ${quotedPath(config)}`,
    ...(profile ? [`--profile=${quoted(profile)}`] : []),
    ...files.map(({ urlFolder = "", urlName = "" }) => quotedPath(`${urlFolder}/${urlName}`)),
    value === undefined ? `--${choice}` : `--${choice}=${quoted(value)}`,
  ].join(" ");
}
