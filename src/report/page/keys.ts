import { OFFERS } from "./choices.js";
import { ask } from "./dialogs.js";
import { element } from "./dom.js";
import { IS_LIVE, OFFERS_CHOICES } from "./mode.js";

type Key = [keys: string, does: string];

const TO_LOOK: Key[] = [
  ["/", "Search. A word such as *.heic is a pattern for names"],
  ["← → ↑ ↓", "Go from file to file. Among copies, ↑ and ↓ change the second"],
  ["Enter, Esc", "Open a file, and close it"],
  ["+ − 0", "Zoom. Shift with an arrow moves the picture"],
  ["C, F, S", "Compare copies, flip them in place, set them side by side"],
];

const TO_CHOOSE: Key[] = [
  ["Space", "Select. Shift selects a range, and Ctrl+A all"],
  ["1 to 9", "Keep this copy"],
  ...Object.values(OFFERS).map(({ key, text }): Key => [key, text.replace("…", "")]),
];

export function showKeys(): void {
  const keys = [
    ...TO_LOOK,
    ...(OFFERS_CHOICES ? TO_CHOOSE : []),
    ...(IS_LIVE ? [["Z", "Take back the last choice"]] : []),
  ];
  const rows = keys.flatMap(([pressed, does]) => [element("dt", {}, pressed), element("dd", {}, does)]);
  void ask({ title: "Keys", content: [element("dl", {}, ...rows)] });
}
