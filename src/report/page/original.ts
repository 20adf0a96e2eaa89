import type { PageFile } from "./data.js";
import { element } from "./dom.js";
import { HOME } from "./mode.js";

/** A browser shows these, and runs no script in them. */
const HARMLESS = /\.(jpe?g|png|gif|webp|avif|hei[cf]|tiff?|dng|mp4|m4[av]|mov|webm|mkv|avi|mp3|flac|ogg|wav|pdf|txt)$/i;

export const servedAs = ({ id, thumbnail = "" }: PageFile, form: string): string =>
  `${HOME ?? ""}files/${id}/${form}?${thumbnail}`;

/** Where a report finds the file itself, if that lies on a disk of this machine. */
export function addressOnDisk({ urlFolder, urlName = "", access }: PageFile): string | undefined {
  const isRemote = /^\/(rclone|sftp)%3a/.test(urlFolder ?? "");
  return urlFolder === undefined || access === "archived" || isRemote ? undefined : `file://${urlFolder}/${urlName}`;
}

/** A link to the file. In a report, one that a browser could run as a page has a link to its folder instead. */
export function linkToOriginal(file: PageFile): HTMLElement | undefined {
  const link = (href: string, text: string): HTMLElement =>
    element("a.button", { href, target: "_blank", rel: "noreferrer" }, text);
  if (HOME !== undefined)
    return file.access && file.kind !== "folder" ? link(servedAs(file, "original"), "Open the original") : undefined;
  const address = addressOnDisk(file);
  if (address === undefined) return undefined;
  return HARMLESS.test(address)
    ? link(address, "Open the original")
    : link(address.replace(/[^/]*$/, ""), "Open its folder");
}
