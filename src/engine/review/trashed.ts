import type { Settings } from "../../config/settings.js";
import { fileType } from "../../formats/file-types.js";
import { extensionOf, nameOf } from "../../model/paths.js";
import type { Session } from "../session.js";
import { listTrashed } from "../trash.js";
import { UNDESCRIBED } from "./describe.js";
import type { ReviewedFile } from "./reviewed.js";

/** What lies in the trash, the last first. No file is opened, so each is known by its name alone. */
export async function reviewTrash(settings: Settings, session: Session): Promise<ReviewedFile[]> {
  return (await listTrashed(settings, session)).reverse().map(({ path, at, run, reason, size, when }) => {
    const { kind, mime } = fileType(extensionOf(nameOf(path)), "");
    const content = { path: at, size, mtime: Date.parse(when) };
    return {
      op: "none",
      fate: "remove",
      countedAs: undefined,
      verb: "trash",
      now: "in the trash",
      path: undefined,
      from: path,
      to: at,
      size,
      reason,
      rule: undefined,
      isFurther: false,
      main: undefined,
      choices: undefined,
      concerns: [],
      about: { ...UNDESCRIBED, kind, facts: { mime }, content },
      trashed: { run, at: content.mtime },
    };
  });
}
