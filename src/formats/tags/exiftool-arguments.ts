import { isRough, startOf, timeOf, WALL_TIME_LENGTH } from "../../model/moment.js";
import type { TagEdit, Tags } from "../../model/tags.js";
import { asXmlText, isList, type Property, propertiesOf } from "./xmp-properties.js";

type Assignment = [tag: string, value: string];

const asExifDate = (date: string): string => date.slice(0, 10).replaceAll("-", ":") + date.slice(10).replace("T", " ");

/** EXIF has no way to leave out a day, so a rough date is its first second there. */
function exifOf({ taken, position, description }: Tags): Assignment[] {
  const all: Assignment[] = [];
  if (taken !== undefined)
    all.push(
      ["EXIF:DateTimeOriginal", asExifDate(startOf(taken).slice(0, WALL_TIME_LENGTH))],
      ["EXIF:OffsetTimeOriginal", taken.slice(WALL_TIME_LENGTH)],
    );
  if (position)
    all.push(
      ["GPS:GPSLatitude", Math.abs(position[0]).toFixed(7)],
      ["GPS:GPSLatitudeRef", position[0] < 0 ? "S" : "N"],
      ["GPS:GPSLongitude", Math.abs(position[1]).toFixed(7)],
      ["GPS:GPSLongitudeRef", position[1] < 0 ? "W" : "E"],
    );
  if (description !== undefined) all.push(["EXIF:ImageDescription", description]);
  return all;
}

function quickTimeOf({ taken, position, description }: Tags): Assignment[] {
  const all: Assignment[] = [];
  if (taken !== undefined) {
    const whole = isRough(taken) ? `${startOf(taken)}+00:00` : taken;
    all.push(["Keys:CreationDate", asExifDate(whole)]);
    // Programs take an earlier time in this field for one that counts from 1970.
    if (timeOf(whole) > 0)
      all.push(["QuickTime:CreateDate", asExifDate(new Date(timeOf(whole)).toISOString().slice(0, WALL_TIME_LENGTH))]);
  }
  const coordinates = position?.map((degrees) => degrees.toFixed(5)).join(" ");
  if (coordinates) all.push(["Keys:GPSCoordinates", coordinates], ["UserData:GPSCoordinates", coordinates]);
  if (description !== undefined) all.push(["Keys:Description", description]);
  return all;
}

const nameOf = ({ prefix, name }: Property): string => `XMP-${prefix === "Iptc4xmpExt" ? "iptcExt" : prefix}:${name}`;

function xmpOf(tags: Tags): Assignment[] {
  const singles = propertiesOf({ ...tags, taken: tags.taken && asExifDate(tags.taken) }).filter(
    (each) => !isList(each),
  );
  // With "#", exiftool takes a rough date as it is. Unless a language is named, it deletes the text in all others.
  const endingOf = ({ name, form }: Property): string =>
    form === "Alt" ? "-x-default" : name.startsWith("Date") ? "#" : "";
  return singles.map((each) => [nameOf(each) + endingOf(each), each.values[0] ?? ""]);
}

/** With `-E`, exiftool reads HTML's entities. So no text can end its line, or mean anything to exiftool. */
const encoded = (text: string): string =>
  asXmlText(text).replace(/[^A-Za-z\d]/gu, (each) => `&#${each.codePointAt(0) ?? 0};`);

/** The arguments that make an edit in a picture or a video, each of them one line. */
export function argumentsFor({ drop, put }: TagEdit, isVideo: boolean): string[] {
  const singlesOf = (tags: Tags): Assignment[] => [...(isVideo ? quickTimeOf : exifOf)(tags), ...xmpOf(tags)];
  const singles = new Map([...singlesOf(drop).map(([tag]): Assignment => [tag, ""]), ...singlesOf(put)]);
  const changeLists = (tags: Tags, sign: string): string[] =>
    propertiesOf(tags)
      .filter(isList)
      .flatMap((each) => each.values.map((value) => `-${nameOf(each)}${sign}=${encoded(value)}`));
  return [
    "-E",
    ...[...singles].map(([tag, value]) => `-${tag}=${encoded(value)}`),
    // What is added is first removed, so that no list has it twice.
    ...changeLists(drop, "-"),
    ...changeLists(put, "-"),
    ...changeLists(put, "+"),
  ];
}
