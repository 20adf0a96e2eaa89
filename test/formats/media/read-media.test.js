import fs from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { readCaptions, readMedia, readOrientation } from "../../../dist/formats/media/read-media.js";
import { clip, picture, song, withTags, xmpPacket } from "../../support/media.js";
import { needProgram, needShared } from "../../support/needs.js";

const sourceOf = (bytes) => ({ size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
/** All but what details.test.js checks. */
async function read(bytes) {
  const media = await readMedia(sourceOf(bytes));
  for (const detail of media ? ["fps", "bitDepth"] : []) delete media[detail];
  return media;
}

const EXIF = {
  IFD0: { Make: "Acme ", Model: "Box 1", DateTime: "2024:01:01 01:01:01" },
  IFD2: { DateTimeOriginal: "2019:04:12 15:30:08", DateTimeDigitized: "2020:02:02 02:02:02" },
  IFD3: { GPSLatitudeRef: "S", GPSLatitude: "33/1 51/1 36/1", GPSLongitudeRef: "W", GPSLongitude: "70/1 30/1 0/1" },
};
const INSTANT = Date.UTC(2019, 3, 12, 15, 30, 8);
const CREATED = { creation_time: "2019-04-12T15:30:08Z" };
const H264 = "-c:v libx264 -preset ultrafast";

test.each(["jpeg", "png", "webp", "avif"])("%s gives its EXIF, and its size as displayed", async (format) => {
  expect(await read(await picture({ format, exif: EXIF, orientation: 6 }))).toEqual({
    dates: ["2019-04-12T15:30:08", "2020-02-02T02:02:02"],
    make: "Acme",
    model: "Box 1",
    lat: -33.86,
    lon: -70.5,
    width: 32,
    height: 48,
  });
});

test.each(["jpeg", "png", "webp", "avif", "tiff"])("%s gives the date in its XMP", async (format) => {
  const xmp = xmpPacket('photoshop:DateCreated="2011-05-06T07:08:09+02:00"');
  expect(await read(await picture({ format, xmp }))).toEqual({ dates: ["2011-05-06T07:08:09"], width: 48, height: 32 });
});

test("GIF, TIFF, BigTIFF and ORF give their dates", async (context) => {
  needProgram(context, "exiftool");
  const expected = { dates: ["2019-04-12T15:30:08"], width: 48, height: 32 };
  const dated = async (format) =>
    withTags(await picture({ format }), `a.${format}`, "DateTimeOriginal=2019:04:12 15:30:08");
  expect(await read(await dated("gif"))).toEqual(expected);
  const tiff = await dated("tiff");
  expect(await read(tiff)).toEqual(expected);
  // An ORF file is a TIFF with another signature.
  expect(await read(Buffer.concat([Buffer.from("IIRO"), tiff.subarray(4)]))).toEqual(expected);
  const xmp = xmpPacket('exif:DateTimeOriginal="2019-04-12T15:30:08"');
  const big = sharp(await picture()).withXmp(xmp);
  expect(await read(await big.tiff({ bigtiff: true }).toBuffer())).toEqual(expected);
});

test("a PNG's metadata is found after its pixels, too", async () => {
  const png = await picture({ format: "png", taken: "2019:04:12 15:30:08" });
  const start = png.indexOf("eXIf") - 4;
  const end = start + 12 + png.readUInt32BE(start);
  const moved = [png.subarray(0, start), png.subarray(end, -12), png.subarray(start, end), png.subarray(-12)];
  expect((await read(Buffer.concat(moved))).dates).toEqual(["2019-04-12T15:30:08"]);
});

test("the time of the last save is no date, and a zeroed date gives way to the next", async () => {
  expect((await read(await picture({ exif: { IFD0: EXIF.IFD0 } }))).dates).toBeUndefined();
  const exif = { IFD2: { ...EXIF.IFD2, DateTimeOriginal: "0000:00:00 00:00:00" } };
  expect((await read(await picture({ exif }))).dates).toEqual(["2020-02-02T02:02:02"]);
});

test("an XMP sidecar is read as editors save it", async () => {
  const elements = "<exif:DateTimeOriginal>\r\n 2019-04-12T15:30:08 </exif:DateTimeOriginal>";
  const text = `\uFEFF<?xml version="1.0"?>\r\n${xmpPacket("exif:GPSLatitude='48,30.0N' exif:GPSLongitude='2,15,0W'", elements)}`;
  for (const encoding of ["utf8", "utf16le"]) {
    expect(await read(Buffer.from(text, encoding))).toEqual({ dates: ["2019-04-12T15:30:08"], lat: 48.5, lon: -2.25 });
  }
  expect(await read(Buffer.from(text.slice(0, -60)))).toEqual({ damage: "it is cut short" });
});

test("XMP goes by namespaces, prefers a time to a bare day, and ignores the files that were placed in it", async () => {
  const datesOf = async (...parts) => (await read(Buffer.from(xmpPacket(...parts)))).dates;
  const old = 'xmlns:xap="http://ns.adobe.com/xap/1.0/" xap:CreateDate="2004-01-02T03:04:05"';
  expect(await datesOf(`photoshop:DateCreated="2004-01-02" ${old}`)).toEqual(["2004-01-02T03:04:05"]);
  expect(await datesOf('xmlns:other="urn:other" other:CreateDate="2004-01-02"')).toBeUndefined();
  expect(await datesOf("", '<xmpMM:Pantry><rdf:li xmp:CreateDate="2004-01-02"/></xmpMM:Pantry>')).toBeUndefined();
});

test.for([
  ["a.mp4", H264, "h264", true],
  ["fragments.mp4", "-c:v mpeg4 -movflags frag_keyframe+empty_moov", "mpeg4", true],
  ["a.m4v", `-f ipod ${H264}`, "h264", true],
  ["a.mov", "-c:v mjpeg -strict -1", "mjpeg", true],
  ["a.3gp", "-c:v mpeg4", "mpeg4", true],
  ["a.mkv", H264, "h264", true],
  ["a.webm", "-c:v libvpx -deadline realtime", "vp8", true],
  ["a.wmv", "-c:v wmv2", "wmv2", true],
  ["a.avi", "", "mpeg4", false],
  ["a.flv", "", "flv1", false],
  ["bare.flv", `${H264} -flvflags no_metadata`, "h264", false],
  ["a.mpg", "", "mpeg1video", false],
  ["a.vob", "", "mpeg2video", false],
  ["a.m2ts", "-c:v libx264 -preset veryfast", "h264", false],
  ["a.ts", "-c:v libx265 -preset ultrafast -x265-params log-level=none", "hevc", false],
])("%s gives its size, length and codec", async ([name, flags, codec, isDated], context) => {
  needProgram(context, "ffmpeg");
  const bytes = clip(name, CREATED, flags);
  const media = await read(bytes);
  expect(media).toEqual({
    width: 322,
    height: 182,
    codec,
    duration: expect.closeTo(2, 1),
    bitrate: Math.round((bytes.length * 8) / media.duration),
    dates: isDated ? [INSTANT] : undefined,
  });
});

test("a phone's video gives its local time first, its camera, its place and its turn", async (context) => {
  needProgram(context, "ffmpeg", "exiftool");
  const tags = ["Keys:CreationDate=2019:04:13 00:30:08+09:00", "Keys:Make=Acme", "Keys:GPSCoordinates=35.5, -139.25"];
  expect(await read(withTags(clip("a.mov", CREATED, H264), "a.mov", ...tags, "Rotation=90"))).toMatchObject({
    dates: ["2019-04-13T00:30:08", INSTANT],
    make: "Acme",
    lat: 35.5,
    lon: -139.25,
    width: 182,
    height: 322,
  });
});

const SOUND = { channels: expect.any(Number), sampleRate: expect.any(Number) };

test.for([
  ["mp3", "mp3"],
  ["flac", "flac"],
  ["m4a", "aac"],
  ["ogg", "vorbis"],
  ["opus", "opus"],
])("%s gives its tags and no date", async ([extension, codec], context) => {
  needProgram(context, "ffmpeg");
  const tags = { artist: "Björk", album: "坂", title: "A/B", genre: "Pop" };
  const written = { ...tags, ...CREATED, album_artist: "Both", track: "3/12", disc: "2/2", date: "1997" };
  expect(await read(song(`a.${extension}`, written))).toEqual({
    tags: { ...tags, albumArtist: "Both", track: 3, disc: 2, year: 1997, ...SOUND },
    codec,
    duration: expect.closeTo(2, 0),
    bitrate: expect.any(Number),
  });
});

test("UTF-8 in a Latin-1 tag is read as it was meant", async (context) => {
  needProgram(context, "ffmpeg");
  expect((await read(song("a.wav", { artist: "Björk" }))).tags).toEqual({ artist: "Björk", ...SOUND });
});

test("other files are not media, and an error of the disk is not damage", async () => {
  for (const text of ["", "notes", "\uFEFFnotes", "<?xml version='1.0'?><svg/>", "the free press"]) {
    expect(await read(Buffer.from(text))).toBe(false);
    expect(await read(Buffer.from(text, "utf16le"))).toBe(false);
  }
  const fault = Object.assign(new Error("unreadable"), { code: "EIO" });
  for (const head of ["\xff\xd8\xff\xe0\xff\xff", "ID3\x03\0\0\0\0\0\0"].map((text) => Buffer.from(text, "latin1"))) {
    const readHead = (at) => {
      if (at > 0) throw fault;
      return Buffer.concat([head], 4000);
    };
    await expect(readMedia({ size: 1e6, read: readHead })).rejects.toBe(fault);
  }
});

test("only the headers of a large file are read, and a part that is not at hand is no damage", async (context) => {
  needProgram(context, "ffmpeg");
  const jpeg = await picture({ taken: "2019:04:12 15:30:08" });
  let asked = 0;
  const padded = (at, length) => ((asked += length), Buffer.concat([jpeg.subarray(at)], length));
  expect((await readMedia({ size: 1e9, read: padded })).dates).toEqual(["2019-04-12T15:30:08"]);
  expect(asked).toBeLessThan(16_384);

  const movie = clip("a.mp4", CREATED, H264);
  const start = movie.subarray(0, 2000);
  expect(await readMedia({ size: movie.length, read: (at, length) => start.subarray(at, at + length) })).toEqual({});
  expect(await read(start)).toEqual({ damage: expect.stringContaining("moov") });
});

test("a header of endless small parts is given up", async () => {
  const fill = (at, length) => Buffer.alloc(length, 0xff).fill(at === 0 ? 0xd8 : 0xff, 1, 2);
  expect(await readMedia({ size: 1e12, read: fill })).toEqual({ damage: "its headers never end" });
});

/** Cuts each file short and flips bits in it, near the places that the reader looks at. */
async function expectToSurviveDamage(files) {
  let seed = 1;
  const random = (below) => (seed = (seed * 48_271) % 2_147_483_647) % below;
  let noticed = 0;
  for (const bytes of files) {
    const places = [];
    await readMedia({ size: bytes.length, read: (at, length) => (places.push(at), bytes.subarray(at, at + length)) });
    const somewhere = () => (places[random(places.length)] + random([64, 512, 4000][random(3)])) % bytes.length;
    for (let round = 0; round < 60; round++) {
      const flips = Array.from({ length: round % 4 }, () => [somewhere(), round % 8 < 4 ? 1 << random(8) : 0xff]);
      for (const [at, bits] of flips) bytes[at] ^= bits;
      const media = await read(flips.length === 0 ? bytes.subarray(0, somewhere()) : bytes);
      for (const [at, bits] of flips) bytes[at] ^= bits;
      expect(JSON.parse(JSON.stringify(media))).toEqual(media);
      if (media.damage) noticed++;
    }
  }
  expect(noticed).toBeGreaterThan(files.length);
}

test("damage to made files never throws, and leaves only sound values", async (context) => {
  needProgram(context, "ffmpeg");
  const formats = ["jpeg", "png", "webp", "avif", "tiff", "gif"];
  await expectToSurviveDamage([
    ...(await Promise.all(formats.map((format) => picture({ format, exif: EXIF })))),
    ...["a.wmv", "a.flv", "a.mpg", "a.avi", "a.ts"].map((name) => clip(name, CREATED)),
    clip("a.mp4", CREATED, "-c:v mpeg4 -movflags frag_keyframe"),
  ]);
});

test("damage to real files never throws, and leaves only sound values", async (context) => {
  const folder = needShared(context, "samples/metadata");
  const names = Object.keys(JSON.parse(fs.readFileSync(join(folder, "expected.json"), "utf8")));
  await expectToSurviveDamage(names.map((name) => fs.readFileSync(join(folder, name))));
});

test.for(["jpeg", "tiff"])(
  "%s gives the captions in its EXIF, IPTC and XMP, and its orientation",
  async (format, context) => {
    needProgram(context, "exiftool");
    const captions = {
      "EXIF:ImageDescription": "At the lake ".repeat(30).trim(),
      "EXIF:XPTitle": "湖のほとり",
      "IPTC:Keywords": "Zürich",
      "IPTC:Caption-Abstract": "Swans",
      "XMP:Title": "Anna's <first> swim & dive",
      "XMP:Subject": "summer",
      "XMP:City": "Rapperswil",
    };
    const tags = Object.entries(captions).map(([tag, text]) => `${tag}=${text}`);
    const bytes = withTags(await picture({ format }), `a.${format}`, ...tags, "Orientation#=8");
    expect((await readCaptions(sourceOf(bytes))).sort()).toEqual(Object.values(captions).sort());
    expect(await readOrientation(bytes)).toBe(8);
  },
);
