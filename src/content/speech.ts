import { decodeSound, type Decoding, withInput } from "../formats/decoders/ffmpeg.js";
import { errorFrom } from "../formats/decoders/ffprobe.js";
import { findMissingProgram, HOW_TO_INSTALL } from "../formats/decoders/programs.js";
import { DecodeError } from "../formats/decoders/undecoded.js";
import { damaged, NoText } from "../formats/documents/builder.js";
import { isRecord } from "../model/collections.js";
import { UserError } from "../model/errors.js";
import type { Progress } from "../model/progress.js";
import { BadReply, EndpointClient, type Payload } from "./endpoint.js";
import type { SpeechSettings } from "./settings.js";

/** whisper.cpp's server listens at /inference unless it is told otherwise. */
const ROUTE = { path: "audio/transcriptions", whole: /\/(audio\/transcriptions|inference)$/ };
const RATE = 16_000;
const RECORDS_PER_SECOND = 10;
/** Ten minutes are 19 MB, and so stay under the 25 MB that OpenAI takes. */
const RECORDS_PER_PIECE = 600 * RECORDS_PER_SECOND;
const RECORDS_TRIED_FOR_A_CUT = 10 * RECORDS_PER_SECOND;
/** Of 32,767. Models make up words for a piece that never gets louder. */
const SILENCE = 16;
const TOO_LONG = "it plays for longer than `content.speech.maxDuration`";

function peakOf(record: Buffer): number {
  let peak = 0;
  for (let at = 0; at < record.length; at += 2) peak = Math.max(peak, Math.abs(record.readInt16LE(at)));
  return peak;
}

function asWav(records: readonly Buffer[]): Buffer {
  const wav = Buffer.concat([Buffer.from("RIFF....WAVEfmt ....................data...."), ...records]);
  const [pcmMono, twoBytesOf16Bits] = [0x0001_0001, 0x0010_0002];
  const fields = {
    4: wav.length - 8,
    16: 16,
    20: pcmMono,
    24: RATE,
    28: 2 * RATE,
    32: twoBytesOf16Bits,
    40: wav.length - 44,
  };
  for (const [at, value] of Object.entries(fields)) wav.writeUInt32LE(value, Number(at));
  return wav;
}

/** Each piece ends at the quietest moment of its last seconds, so that no word is cut in two. */
async function* piecesOf(decoding: Decoding, maxDuration: number): AsyncGenerator<Buffer[]> {
  const records: Buffer[] = [];
  for (let count = 1, record; (record = await decoding.next()); count++) {
    if (count > maxDuration * RECORDS_PER_SECOND) throw new NoText(TOO_LONG);
    if (records.push(record) < RECORDS_PER_PIECE) continue;
    const peaks = records.slice(-RECORDS_TRIED_FOR_A_CUT).map(peakOf);
    yield records.splice(0, records.length - peaks.length + peaks.lastIndexOf(Math.min(...peaks)) + 1);
  }
  if (records.length > 0) yield records;
}

/** Has a server write down what is said in a recording. It is sent only the sound, and no name or tag. */
export class Transcriber {
  readonly settings: SpeechSettings;
  readonly #client: EndpointClient;
  readonly #ffmpegTimeout: number;
  readonly #progress: Progress;

  private constructor(settings: SpeechSettings, ffmpegTimeout: number, progress: Progress) {
    // whisper.cpp assumes English unless it is told to listen, and OpenAI's API refuses that word.
    const usual = /\/inference\/*$/.test(new URL(settings.url).pathname) ? "auto" : undefined;
    this.settings = { ...settings, language: settings.language ?? usual };
    this.#client = new EndpointClient("speech", settings, ROUTE, progress);
    this.#ffmpegTimeout = ffmpegTimeout;
    this.#progress = progress;
  }

  /** Throws if ffmpeg or the key is missing. */
  static async create(settings: SpeechSettings, ffmpegTimeout: number, progress: Progress): Promise<Transcriber> {
    if (await findMissingProgram(ffmpegTimeout))
      throw new UserError("Transcribing speech needs ffmpeg, which was not found.", HOW_TO_INSTALL);
    return new Transcriber(settings, ffmpegTimeout, progress);
  }

  /** The key under which the transcript of some content is kept. */
  keyFor(sha256: string): string {
    return `speech:${sha256}:${JSON.stringify([this.settings.model, this.settings.language ?? ""])}`;
  }

  faultOfDuration(seconds: number): string | undefined {
    return seconds > this.settings.maxDuration ? TOO_LONG : undefined;
  }

  /** What is wrong with the recording rises as a `NoText`. */
  transcribe(path: string): Promise<string> {
    const limits = { timeout: this.#ffmpegTimeout, isStopped: () => this.#progress.signal?.aborted === true };
    return this.#client.forFile(
      () =>
        withInput(path, limits, async (input) => {
          const decoding = decodeSound(input, RATE, RATE / RECORDS_PER_SECOND);
          const said: string[] = [];
          try {
            for await (const piece of piecesOf(decoding, this.settings.maxDuration))
              said.push(piece.some((record) => peakOf(record) > SILENCE) ? await this.#ask(asWav(piece)) : "");
          } finally {
            decoding.close();
          }
          if (said.length > 0 || /^$|matches no streams/.test(decoding.complaints)) return said.join("\n");
          const error = errorFrom(decoding.complaints, input);
          if (!(error instanceof DecodeError)) throw error;
          throw error.undecoded.failure === "damaged" ? damaged() : new NoText("ffmpeg has no decoder for it");
        }),
      () => this.#form(asWav([Buffer.alloc(2 * RATE)])),
    );
  }

  async #ask(wav: Buffer): Promise<string> {
    const reply = await this.#client.post(await this.#form(wav));
    if (!isRecord(reply) || typeof reply.text !== "string") throw new BadReply("the server's reply holds no text");
    return reply.text.trim();
  }

  async #form(wav: Buffer): Promise<Payload> {
    const { model, language } = this.settings;
    const form = new FormData();
    form.set("file", new Blob([new Uint8Array(wav)], { type: "audio/wav" }), "sound.wav");
    form.set("model", model);
    form.set("response_format", "json");
    if (language !== undefined) form.set("language", language);
    const encoded = new Response(form);
    return { type: encoded.headers.get("content-type") ?? "", body: Buffer.from(await encoded.arrayBuffer()) };
  }
}
