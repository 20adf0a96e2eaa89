/** The index of a DVD, a Blu-ray, an HD DVD or a Video CD. A camcorder's card has INDEX.BDM, and clips that play alone. */
const INDEX = /^(VIDEO_TS\.IFO|AUDIO_TS\.IFO|VR_MANGR\.IFO|HV000I01\.IFO|index\.bdmv|INFO\.(VCD|SVD))$/i;
const MAIN_FOLDER = /^(VIDEO_TS|DVD_RTAV|HVDVD_TS|BDMV|BDAV|S?VCD)$/i;
/** What else lies at the top of a disc, or is put there by a media center. */
const EXTRA =
  /^(AUDIO_TS|JACKET_P|CERTIFICATE|AACS|ANY!|MAKEMKV|FAB!|ADV_OBJ|MPEG(AV|2)|SEGMENT|EXT|CDI|KARAOKE|\..*|Thumbs\.db|(.*[-_ ])?(cover|folder|poster|fanart|thumb|banner|disc|front|back)\.(jpg|png)|.*\.(nfo|xml|inf|ini|srt|txt|log))$/i;

/** Whether a folder with these names in it is a copy of a video disc, or the part of one that a player opens. */
export function isDisc(name: string, names: readonly string[]): boolean {
  if (names.some((inside) => INDEX.test(inside))) return true;
  if (/^AVCHD$/i.test(name) || !names.some((inside) => MAIN_FOLDER.test(inside))) return false;
  return names.every((inside) => MAIN_FOLDER.test(inside) || EXTRA.test(inside));
}
