/** Where a date came from. The dashboard and the pages share these. */
export const DATE_SOURCE_WORDS: Record<string, string> = {
  embedded: "the file itself",
  sidecar: "a sidecar",
  copy: "a similar copy",
  "copy-name": "the name of a copy",
  filename: "the name",
  folder: "the folder",
  uploaded: "the upload time",
  modified: "the file's time",
  config: "the config",
  decision: "your choice",
  none: "no date",
};
