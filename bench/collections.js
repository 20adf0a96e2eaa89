// Made-up collections for the presets. Their files are tiny, so that the time goes to Refinery and not to the disk.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { madeOnce, noise, seededRandom } from "./trees.js";

const PLACEHOLDER = "2000:01:02 03:04:05";
const SHARE_OF_COPIES = 0.1;
const EVENTS = ["Italy", "Birthday", "Camera", "Wedding", "Hiking"];
const APPLE_DATE = new Intl.DateTimeFormat("en-US", { dateStyle: "full", timeStyle: "short", timeZone: "UTC" });
const padded = (number, width) => String(number).padStart(width, "0");
const timeOf = (number) => new Date(Date.UTC(2005, 0) + number * 6_123_000);

function write(folder, path, bytes, modified) {
  fs.mkdirSync(dirname(join(folder, path)), { recursive: true });
  fs.writeFileSync(join(folder, path), bytes);
  fs.utimesSync(join(folder, path), modified, modified);
}

/** Gives a function that makes the photo of a number. Each has its own date, and every other one a place. */
async function photoMaker() {
  const place = {
    GPSLatitudeRef: "N",
    GPSLatitude: "52/1 31/1 0/1",
    GPSLongitudeRef: "E",
    GPSLongitude: "13/1 24/1 0/1",
  };
  const model = async (IFD3) => {
    const photo = sharp(noise("photo", 32 * 24 * 3), { raw: { width: 32, height: 24, channels: 3 } })
      .withExif({ IFD0: { Make: "Acme", Model: "Box 1" }, IFD2: { DateTimeOriginal: PLACEHOLDER }, IFD3 })
      .jpeg();
    return (await photo.toBuffer()).toString("latin1");
  };
  const models = [await model(place), await model({})];
  return (number) => {
    const date = timeOf(number).toISOString().slice(0, 19).replaceAll("-", ":").replace("T", " ");
    const bytes = Buffer.from(models[number % 2].replace(PLACEHOLDER, date), "latin1");
    // The last bytes before the end mark are picture data, so each photo shows something else.
    const data = Buffer.from(noise(number, 8 + (number % 1000)).toString("hex"));
    return Buffer.concat([bytes.subarray(0, -2), data, bytes.subarray(-2)]);
  };
}
export const photo = await photoMaker();

function ffmpeg(folder, name, ...args) {
  const file = join(folder, name);
  execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", ...args, file]);
  const bytes = fs.readFileSync(file);
  fs.rmSync(file);
  return bytes;
}

/** For each collection: its size, and how its files are written. */
const COLLECTIONS = {
  photos: {
    files: 100_000,
    write(folder, files) {
      const random = seededRandom(20260102);
      for (let number = 0; number < files; number++) {
        const shown = random() < SHARE_OF_COPIES ? Math.floor(random() * number) : number;
        const group = Math.floor(number / 200);
        const month = timeOf(group * 200)
          .toISOString()
          .slice(0, 7);
        // A fifth of the folders are named for an event, and so become albums.
        const parent = group % 5 === 0 ? `${month} ${EVENTS[(group / 5) % EVENTS.length]}` : `DCIM/${100 + group}ACME_`;
        write(
          folder,
          `${month.slice(0, 4)}/${parent}/IMG_${padded(number % 10_000, 4)}.jpg`,
          photo(shown),
          timeOf(number),
        );
      }
    },
  },
  takeout: {
    files: 20_000,
    write(folder, files) {
      for (let number = 0; number < files / 2; number++) {
        const [title, time] = [`IMG_${padded(number, 5)}.jpg`, timeOf(number)];
        const parent = number % 10 === 0 ? `Trip ${Math.floor(number / 500)}` : `Photos from ${time.getUTCFullYear()}`;
        const path = `Takeout/Google Photos/${parent}/${title}`;
        const sidecar = { title, description: "A caption", photoTakenTime: { timestamp: String(time / 1000) } };
        write(folder, path, photo(number), time);
        write(folder, `${path}.supplemental-metadata.json`, JSON.stringify(sidecar), time);
      }
    },
  },
  icloud: {
    files: 20_000,
    write(folder, files) {
      const part = "iCloud Photos Part 1 of 1/Photos";
      const rows = ["imgName,fileChecksum,favorite,hidden,deleted,originalCreationDate,viewCount,importDate"];
      for (let number = 0; number < files - 1; number++) {
        const [name, time] = [`IMG_${padded(number, 5)}.JPG`, timeOf(number)];
        const date = `"${APPLE_DATE.format(time)
          .replace(/, (\d{4}) at/, ",$1")
          .replace(",", "")
          .replace("\u202f", " ")} GMT"`;
        rows.push([name, "", number % 20 === 0 ? "yes" : "no", "no", "no", date, 0, date].join());
        write(folder, `${part}/${name}`, photo(number), time);
      }
      write(folder, `${part}/Photo Details.csv`, rows.join("\n"), timeOf(files));
    },
  },
  videos: {
    files: 100,
    write(folder, files) {
      for (let number = 0; number < files; number++) {
        const footage = `life=size=32x18:rate=5:seed=${number + 1}:ratio=0.5,scale=320:180`;
        const video = ffmpeg(folder, "clip.mp4", footage, "-t", "3", "-pix_fmt", "yuv420p", "-preset", "ultrafast");
        write(folder, `Clips ${number % 5}/clip ${number}.mp4`, video, timeOf(number));
      }
    },
  },
  downloads: {
    files: 20_000,
    write(folder, files) {
      const endings = ["jpg", "txt", "csv", "bin", "html"];
      for (let number = 0; number < files; number++) {
        const ending = endings[number % endings.length];
        const bytes = ending === "jpg" ? photo(number) : noise(number, 100 + (number % 900)).toString("hex");
        write(folder, `file ${number}.${ending}`, bytes, timeOf(number));
      }
    },
  },
  documents: {
    files: 2_000,
    write(folder, files) {
      const filler = "Thank you for your order. Please write to us if anything is missing or was damaged on its way.\n";
      for (let number = 0; number < files; number++) {
        const date = timeOf(number * 20)
          .toISOString()
          .slice(0, 10);
        const head = `Invoice\nInvoice number: ${1000 + number}\nInvoice date: ${date}\nTotal due: ${number}.50 EUR\n`;
        write(folder, `scan ${number}.txt`, head + filler.repeat(20), timeOf(number));
      }
    },
  },
  music: {
    files: 20_000,
    write(folder, files) {
      const tags = { artist: "Artist AAAA", album: "Album BBBB", title: "Title CCCCC", track: "99" };
      const args = Object.entries(tags).flatMap((tag) => ["-metadata", tag.join("=")]);
      const model = ffmpeg(folder, "track.mp3", "sine=duration=0.2", ...args).toString("latin1");
      for (let number = 0; number < files; number++) {
        const [album, track] = [padded(Math.floor(number / 10), 4), padded(1 + (number % 10), 2)];
        const text = model
          .replace("AAAA", padded(Math.floor(number / 50), 4))
          .replace("BBBB", album)
          .replace("CCCCC", padded(number, 5))
          .replace("\x0399\0", `\x03${track}\0`);
        write(folder, `Rips/${album}/${track}.mp3`, Buffer.from(text, "latin1"), timeOf(number));
      }
    },
  },
};

export function collection(name) {
  const { files, write } = COLLECTIONS[name];
  return madeOnce(`collection-${name}`, (path) => (write(path, files), { files }));
}
