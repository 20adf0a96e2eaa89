import { tmpdir } from "node:os";
import { join } from "node:path/posix";
import { systemPath } from "../../model/system-paths.js";
import { mkdtempSync, readFileSync, rmSync } from "../../volumes/local/fs.js";
import { ONLY_VIDEO_FILES, withInput } from "./ffmpeg.js";
import { errorFrom } from "./ffprobe.js";
import { runProgram } from "./programs.js";

const SECONDS = 15;
const TIMEOUT = 120;
const FITTED = "scale='min(1280,iw)':'min(1280,ih)':force_original_aspect_ratio=decrease:force_divisible_by=2";

/** The start of a video as WebM, which all browsers play and every build of ffmpeg can write. */
export async function makeClip(path: string): Promise<Buffer> {
  const scratch = mkdtempSync(join(tmpdir(), "refinery-"));
  const clip = join(scratch, "clip.webm");
  try {
    return await withInput(path, { timeout: TIMEOUT, isStopped: () => false }, async (input) => {
      const args = [
        ...["-v", "error", "-nostdin", ...ONLY_VIDEO_FILES, "-i", input.name, "-t", String(SECONDS)],
        ...["-map", "0:V:0", "-map", "0:a:0?", "-vf", FITTED, "-pix_fmt", "yuv420p", "-ac", "2"],
        ...["-c:v", "libvpx", "-deadline", "realtime", "-cpu-used", "8", "-b:v", "4M", systemPath(clip)],
      ];
      const { failed, stderr } = await runProgram("ffmpeg", args, TIMEOUT);
      if (failed) throw errorFrom(stderr, input);
      return readFileSync(clip);
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
