// Makes demo/, a small messy folder for the tour in refinery.config.yaml. It starts the tour afresh each time.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import sharp from "sharp";

const demo = join(import.meta.dirname, "../demo");

function put(name, content, modified) {
  const path = join(demo, name);
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, content);
  fs.utimesSync(path, new Date(modified), new Date(modified));
}

/** A drawn landscape, with the date and camera that a phone would write. */
function photo(taken, sky, land, sunX) {
  const drawing = `<svg xmlns="http://www.w3.org/2000/svg" width="960" height="640">
    <linearGradient id="sky" x2="0" y2="1"><stop stop-color="${sky}"/><stop offset="1" stop-color="#fff4dd"/></linearGradient>
    <rect width="960" height="640" fill="url(#sky)"/>
    <circle cx="${sunX}" cy="190" r="64" fill="#fffbe8"/>
    <path d="M0 470 L${sunX / 2} 250 L${sunX} 430 L${sunX + 170} 300 L960 480 V640 H0Z" fill="${land}" opacity="0.55"/>
    <path d="M0 540 Q${sunX} 400 960 560 V640 H0Z" fill="${land}"/>
  </svg>`;
  const exif = { IFD0: { Make: "Demo", Model: "Demo Phone" }, ...(taken && { IFD2: { DateTimeOriginal: taken } }) };
  return sharp(Buffer.from(drawing)).withExif(exif).jpeg().toBuffer();
}

const pdf = (title) => `%PDF-1.4\n1 0 obj <</Title (${title})>> endobj\ntrailer <</Info 1 0 R>>\n%%EOF\n`;

fs.rmSync(demo, { recursive: true, force: true });
const lake = await photo("2021:07:14 19:42:10", "#f2994a", "#3d2b56", 620);
put("Phone/DCIM/IMG_0412.jpg", lake, "2021-07-14T19:42:10");
put("Phone/DCIM/IMG_0413.jpg", await photo("2021:07:15 08:05:33", "#56a8f2", "#24694a", 240), "2021-07-15T08:05:33");
put("Phone/DCIM/IMG_0977.jpg", await photo("2023:01:02 11:20:00", "#9fc2dd", "#e8f1f7", 460), "2023-01-02T11:20:00");
put("Phone/DCIM/IMG_0412.xmp", '<x:xmpmeta xmlns:x="adobe:ns:meta/"/>\n', "2021-08-01T21:00:00");
put("Phone/Chats/IMG-20220924-WA0003.jpg", await photo(undefined, "#c86b98", "#5b3a29", 700), "2024-01-06T18:00:00");
put("Downloads/wallpaper.jpg", await photo(undefined, "#2b3a67", "#101820", 340), "2020-10-03T15:00:00");
put("Downloads/IMG_0412 (1).jpg", lake, "2022-03-01T10:00:00");
put("Downloads/invoice-2023-017.pdf", pdf("Invoice 2023-017"), "2023-03-09T09:30:00");
put("Downloads/invoice-2023-017 copy.pdf", pdf("Invoice 2023-017"), "2023-05-21T17:12:00");
put("Downloads/manual.pdf", pdf("Kettle"), "2022-11-05T14:00:00");
put("Downloads/old/manual.pdf", pdf("Bicycle"), "2022-02-17T16:45:00");
put("Downloads/attachment", pdf("Tickets"), "2024-06-02T12:00:00");
put("Downloads/fonts.tar.gz", gzipSync("fonts"), "2020-09-12T08:00:00");
put("Downloads/export.tmp", "scratch", "2019-04-01T08:00:00");
put("Downloads/film.mkv.part", "still downloading", "2024-06-03T21:00:00");
put("Downloads/website/.git/HEAD", "ref: refs/heads/main\n", "2022-08-08T08:00:00");
put("Downloads/website/index.html", "<!doctype html>\n<title>Home</title>\n", "2022-08-08T08:00:00");
put("Downloads/Keep/passport.pdf", pdf("Passport"), "2018-01-15T08:00:00");
put("Downloads/mystery.xyz", Buffer.from([0, 7, 1, 9]), "2017-12-24T08:00:00");
console.error("Made a messy folder in demo/.");
