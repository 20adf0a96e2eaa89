import type { Region } from "./region.js";

/** Each codec by ffmpeg's name for it, with the names that MP4, AVI, ASF and Matroska have for it. */
const ALIASES = {
  h264: "avc1 avc3 x264 davc v_mpeg4/iso/avc",
  hevc: "hvc1 hev1 dvh1 dvhe h265 x265 v_mpegh/iso/hevc",
  av1: "av01 v_av1",
  vp8: "vp08 vp80 v_vp8",
  vp9: "vp09 vp90 v_vp9",
  mpeg4: "mp4v xvid divx dx50 fmp4 mp4s m4s2 v_mpeg4/iso/asp v_mpeg4/iso/sp v_mpeg4/iso/ap",
  msmpeg4v2: "mp42",
  msmpeg4v3: "mp43 div3 v_mpeg4/ms/v3",
  mpeg1video: "mpg1 m1v v_mpeg1",
  mpeg2video: "mpg2 m2v1 mp2v v_mpeg2",
  h263: "s263",
  mjpeg: "mjpg jpeg mjpa avrn dmb1 v_mjpeg",
  prores: "apch apcn apcs apco ap4h ap4x v_prores",
  dvvideo: "dvsd dvc dvcp dvpp dv25 dv50",
  vc1: "wvc1",
  theora: "v_theora",
  ffv1: "v_ffv1",
  aac: "mp4a a_aac",
  mp3: "a_mpeg/l3",
  opus: "a_opus",
  vorbis: "a_vorbis",
  flac: "a_flac",
  ac3: "ac-3 a_ac3",
};

const BY_ALIAS = new Map(
  Object.entries(ALIASES).flatMap(([codec, aliases]) => aliases.split(" ").map((alias) => [alias, codec] as const)),
);

/** The profiles of H.264 that allow more than 8 bits. Cameras and encoders use them for 10. */
const DEEP_H264_PROFILES = [110, 122];

/** Bits for each channel, from the record that configures a codec in MP4, HEIF and Matroska. */
export function bitDepthOf(codec: string | undefined, record: Region | undefined): number | undefined {
  if (codec === "prores") return 10;
  if (codec === "h264") return record && (DEEP_H264_PROFILES.includes(record.big(1, 1)) ? 10 : 8);
  if (codec === "hevc") return record && 8 + (record.big(17, 1) & 7);
  if (codec === "av1") return record && [8, 8, 10, 12][(record.big(2, 1) >> 5) & 3];
  return /^(mpeg|msmpeg|h263|mjpeg|vp8|dvvideo)/.test(codec ?? "") ? 8 : undefined;
}

/** A codec that is not in the table keeps the container's name for it. */
export function codecName(alias: string): string | undefined {
  const name = alias.trim().toLowerCase();
  return BY_ALIAS.get(name) ?? (/^[\w./ -]+$/.test(name) ? name : undefined);
}
