// JPEGs as text, one character for each byte. No program could show them, but their tags and picture are where they belong.

const comment = (text) => `\xff\xfe\0${String.fromCharCode(text.length + 2)}${text}`;

export const jpegOf = (picture, tag = "") => Buffer.from(`\xff\xd8${comment(tag)}\xff\xda${picture}\xff\xd9`, "latin1");

/** The same JPEG with another tag. Gives `undefined` for any other file. */
export function retagged(bytes, tag) {
  const [, picture] = /^\xff\xd8.*\xff\xda(.*)\xff\xd9$/s.exec(bytes.toString("latin1")) ?? [];
  return picture === undefined ? undefined : jpegOf(picture, tag);
}
