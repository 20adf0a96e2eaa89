// JSON leaves these as they are, but they would act on a terminal or hide in a diff.
const INVISIBLE = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

/** One line of JSON that is safe to print. */
export function encodeLine(value: unknown, indent?: number): string {
  const json = JSON.stringify(value, undefined, indent);
  return `${json.replace(INVISIBLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`;
}
