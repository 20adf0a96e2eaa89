/** The broad classes of files. */
export const KINDS = [
  "image",
  "video",
  "audio",
  "document",
  "archive",
  "code",
  "executable",
  "folder",
  "other",
] as const;
export type Kind = (typeof KINDS)[number];
