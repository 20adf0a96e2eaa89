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

/** A codec that is not in the table keeps the container's name for it. */
export function codecName(alias: string): string | undefined {
  const name = alias.trim().toLowerCase();
  return BY_ALIAS.get(name) ?? (/^[\w./ -]+$/.test(name) ? name : undefined);
}
