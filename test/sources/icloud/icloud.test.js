import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { albumList, appleDate, details, exportSandbox, icloudZips, partName, placedIn } from "../../support/exports.js";
import { picture as photo } from "../../support/media.js";
import { createSandbox } from "../../support/sandbox.js";
import { organize, picture, planIn, under, undoIn, zipOf } from "../../support/takeout.js";

const CLIP = picture("clip");
const SHARED = under("iCloud Shared Albums/My Albums/Oma_Opa", {
  "AlbumInfo.json": JSON.stringify({
    albumName: "Oma & Opa",
    photos: [{ name: "cake.JPG", dateCreated: appleDate("2021-02-03T10:00Z") }],
  }),
  "cake.JPG": picture("cake"),
});
const FIRST = {
  "Photos/IMG_1.JPG": picture("pier"),
  "Photos/IMG_2.HEIC": picture("still"),
  "Photos/IMG_2.MOV": CLIP,
  "Photos/Photo Details.csv": details(["IMG_1.JPG", "2019-04-12T15:30Z", "favorite"]),
  "Photos/Photo Details-1.csv": details(["IMG_2.HEIC", "2019-05-01T00:05Z"], ["IMG_2.MOV", "2019-05-01T00:05Z"]),
  "Albums/Seaside.csv": albumList("IMG_2.HEIC"),
  "Albums/Seaside-1.csv": albumList("IMG_3.JPG"),
  "Albums/Favorites.csv": "imgName\nIMG_1.JPG\n",
  "Memories/Summer.csv": "imageName\nIMG_3.JPG\n",
  "iCloud Shared Albums.zip": await zipOf(SHARED),
};
const SECOND = {
  "Photos/IMG_1.JPG": picture("another of that name"),
  "Photos/IMG_3.JPG": picture("gull"),
  "Photos/IMG_4.JPG": picture("passport"),
  "Photos/Photo Details.csv": details(
    ["IMG_1.JPG", "2023-08-01T12:00Z"],
    ["IMG_3.JPG", "2019-05-02T12:00Z"],
    ["IMG_4.JPG", "2020-01-01T12:00Z", "hidden"],
    ["IMG_5.JPG", "2020-01-01T12:00Z", "deleted"],
  ),
  "Photos/Shared Library Details.csv": "imgName,contributedByMe\nIMG_3.JPG,yes\n",
  "Recently Deleted/IMG_5.JPG": picture("blurry"),
};
const LIBRARY = {
  "2019/04/IMG_1.JPG": picture("pier"),
  "2019/05/IMG_2.HEIC": picture("still"),
  "2019/05/IMG_2.MOV": CLIP,
  "2019/05/IMG_3.JPG": picture("gull"),
  "2021/02/cake.JPG": picture("cake"),
  "2023/08/IMG_1.JPG": picture("another of that name"),
  "Albums/Oma & Opa/cake.JPG": { link: "../../2021/02/cake.JPG" },
  "Albums/Seaside/IMG_2.HEIC": { link: "../../2019/05/IMG_2.HEIC" },
  "Albums/Seaside/IMG_2.MOV": { link: "../../2019/05/IMG_2.MOV" },
  "Albums/Seaside/IMG_3.JPG": { link: "../../2019/05/IMG_3.JPG" },
  "Hidden/IMG_4.JPG": picture("passport"),
};
const ZIPS = await icloudZips(FIRST, SECOND);
const UNPACKED = { ...under(partName(1, 2), FIRST), ...under(partName(2, 2), SECOND) };
const sandboxOf = (...args) => exportSandbox("icloud", ...args);
const onePart = (tree, ...rest) => sandboxOf(under("iCloud Photos", tree), ...rest);

test.each([
  ["zips in a folder", ZIPS],
  ["zips named by a glob", ZIPS, { path: "in/iCloud*.zip" }],
  ["unpacked parts", UNPACKED],
  ["unpacked parts named by a glob", UNPACKED, { path: "in/iCloud*" }],
  ["zips beside their unpacked parts", { ...ZIPS, ...UNPACKED }],
  ["parts under other names", { ...under("a", FIRST), ...under("b", SECOND) }],
  ["parts in Norwegian", { ...under("iCloud-bilder Del 1 av 2", FIRST), ...under("iCloud-bilder Del 2 av 2", SECOND) }],
  ["an `include` that names no list", ZIPS, { include: ["**/*.{jpg,heic,mov}"] }],
  ["an `include` that names no list, unpacked", UNPACKED, { include: ["**/*.{jpg,heic,mov}"] }],
])("%s give the library, and undo takes it back", async (_, tree, source) => {
  const sandbox = sandboxOf(tree, source);
  const before = sandbox.readTree("in");
  expect(await organize(sandbox)).toEqual([]);
  expect(sandbox.readTree("out")).toEqual(LIBRARY);
  await undoIn(sandbox);
  expect(sandbox.readTree()).toEqual(under("in", before));
});

test("parts that are moved out of their folders leave no warning behind", async () => {
  const sandbox = sandboxOf(UNPACKED, { transfer: "move" });
  await organize(sandbox);
  expect(sandbox.readTree("out")).toEqual(LIBRARY);
  expect((await planIn(sandbox)).notices).toEqual([]);
});

test("the preset writes favorites and albums into sidecars, and `explain` and `verify` look into the zips", async () => {
  const sandbox = createSandbox({ tree: under("in", ZIPS) });
  await sandbox.run("init", "--preset", "icloud", "--source", "in", "--target", "out");
  const [part, inner] = [`in/${partName(1, 2)}.zip`, `${partName(1, 2)}/iCloud Shared Albums.zip`];
  expect((await sandbox.json("explain", part)).status).toContain("part of an iCloud export");
  const { facts } = await sandbox.json("explain", `${part}/${inner}/iCloud Shared Albums/My Albums/Oma_Opa/cake.JPG`);
  expect(facts.albums).toContain("Oma & Opa");
  await sandbox.run("apply", "--yes");
  const library = sandbox.readTree("out");
  expect(library["2019/04/IMG_1.JPG.xmp"]).toMatch(/Rating\W+5/);
  expect(library["2023/08/IMG_1.JPG.xmp"]).not.toContain("Rating");
  expect(library["2019/05/IMG_3.JPG.xmp"]).toContain("Seaside");
  const { uncovered, covered } = JSON.parse((await sandbox.attempt("verify", "--source", "in", "--json")).stdout);
  const media = uncovered.map(({ path }) => path).filter((path) => !/\.(csv|json)$/.test(path));
  expect(media).toEqual([expect.stringMatching(/Recently Deleted\/IMG_5\.JPG$/)]);
  expect(covered).toBe(7);
});

test("`verify --source` sets the lists apart from a photo without a copy, and is safe only once both are kept", async () => {
  const rows = details(["a.JPG", "2019-04-12Z"], ["b.JPG", "2019-04-12Z", "deleted"]);
  const tree = await icloudZips(
    under("Photos", { "a.JPG": picture("a"), "b.JPG": picture("b"), "Photo Details.csv": rows }),
  );
  const sandbox = sandboxOf(tree);
  await organize(sandbox);
  const verdict = async () => (await sandbox.attempt("verify", "--source", "in")).stdout;
  expect(await verdict()).toMatch(
    /own lists\n.*Details\.csv.*\n\nNot in a target\n.*b\.JPG.*\n\n.*\nNot safe to wipe: 2 files.*\n.*that is 1 file\./,
  );
  sandbox.write({ "out/b.JPG": picture("b") });
  expect(await verdict()).toMatch(/Not safe to wipe: 1 file.*\nOnly the export's own lists/);
  sandbox.write({ "out/details.csv": rows });
  expect(await verdict()).toContain("Safe to");
});

describe("parts", () => {
  test.each([0, 1])("missing part %i is named, and its photos and albums come in later", async (missing) => {
    const [late, early] = [Object.keys(ZIPS)[missing], Object.keys(ZIPS)[1 - missing]];
    const sandbox = sandboxOf({ [early]: ZIPS[early] });
    expect(await organize(sandbox)).toContainEqual(expect.stringContaining(`lacks ${partName(missing + 1, 2)}.`));
    // The first part lists the albums of all, so it has to stay.
    if (missing === 0) sandbox.remove(`in/${early}`);
    sandbox.write({ [`in/${late}`]: ZIPS[late] });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual(LIBRARY);
  });

  test("two exports with as many parts keep their albums apart", async () => {
    const exportOf = (label, time) => ({
      [`${label}/${partName(1, 2)}/Albums/${label}.csv`]: albumList("IMG_1.JPG"),
      [`${label}/${partName(2, 2)}/Photos/IMG_1.JPG`]: picture(label),
      [`${label}/${partName(2, 2)}/Photos/Photo Details.csv`]: details(["IMG_1.JPG", time]),
    });
    const sandbox = sandboxOf({ ...exportOf("Ada", "2019-01-05Z"), ...exportOf("Bo", "2020-01-05Z") });
    expect(await organize(sandbox)).toEqual([]);
    expect(sandbox.readTree("out/Albums")).toEqual({
      "Ada/IMG_1.JPG": { link: "../../2019/01/IMG_1.JPG" },
      "Bo/IMG_1.JPG": { link: "../../2020/01/IMG_1.JPG" },
    });
  });

  test("a damaged zip of shared albums is refused, and the rest comes in", async () => {
    const inner = (await zipOf(SHARED)).subarray(0, 200);
    const sandbox = sandboxOf(await icloudZips({ ...FIRST, "iCloud Shared Albums.zip": inner }, SECOND));
    const { made, operations } = await planIn(sandbox);
    expect(made.problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/iCloud Shared Albums\.zip of .* is refused: it is truncated or damaged/),
    ]);
    expect(operations.filter(({ op }) => op === "extract")).toHaveLength(6);
  });
});

describe("a name that several photos have", () => {
  const parts = (album) =>
    icloudZips(
      {
        "Albums/Trip.csv": album,
        "Photos/IMG_1.JPG": picture("old"),
        "Photos/Photo Details.csv": details(["IMG_1.JPG", "2015-03-01Z"]),
      },
      {
        "Photos/IMG_1.JPG": picture("new"),
        "Photos/IMG_2.JPG": picture("next"),
        "Photos/IMG_3.JPG": picture("late"),
        "Photos/Photo Details.csv": details(
          ["IMG_1.JPG", "2022-07-01Z"],
          ["IMG_2.JPG", "2022-07-02Z"],
          ["IMG_3.JPG", "2023-07-02Z"],
        ),
      },
    );

  test.each([
    ["the one among its other photos", ["IMG_1.JPG", "IMG_2.JPG"], ["2022/07/IMG_1.JPG", "2022/07/IMG_2.JPG"], 0],
    ["both if it is listed twice", ["IMG_1.JPG", "IMG_1.JPG"], ["2015/03/IMG_1.JPG", "2022/07/IMG_1.JPG"], 0],
    ["that of its own part if nothing points elsewhere", ["IMG_1.JPG"], ["2015/03/IMG_1.JPG"], 1],
    ["none if nothing tells", ["IMG_1.JPG", "IMG_3.JPG"], ["2023/07/IMG_3.JPG"], 1],
  ])("means in an album %s", async (_, names, members, warnings) => {
    const sandbox = sandboxOf(await parts(albumList(...names)));
    const notices = await organize(sandbox);
    const links = Object.values(sandbox.readTree("out/Albums")).map(({ link }) => link.slice("../../".length));
    expect(links.sort()).toEqual(members);
    expect(notices).toEqual(Array(warnings).fill(expect.stringContaining("several photos share: IMG_1.JPG")));
  });

  test("within a part is matched to its rows by the dates in the files", async () => {
    const sandbox = onePart({
      "Photos/IMG_1.JPG": await photo({ taken: "2023:06:01 14:00:00" }),
      "Photos/IMG_1-1.JPG": picture("no date of its own"),
      "Photos/Photo Details.csv": details(["IMG_1.JPG", "2016-02-01Z"], ["IMG_1.JPG", "2023-06-01T12:00Z", "hidden"]),
    });
    expect(await organize(sandbox)).toEqual([]);
    expect(placedIn(sandbox)).toEqual(["2016/02/IMG_1-1.JPG", "Hidden/IMG_1.JPG"]);
  });

  test("does not cost a photo its place when a deleted one has it too", async () => {
    const sandbox = onePart({
      "Photos/IMG_1.JPG": picture("kept"),
      "Recently Deleted/IMG_1.JPG": picture("deleted"),
      "Photos/Photo Details.csv": details(["IMG_1.JPG", "2016-02-01Z", "deleted"], ["IMG_1.JPG", "2023-06-01Z"]),
    });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({ "2023/06/IMG_1.JPG": picture("kept") });
  });

  test("leaves a live photo with its own clip", async () => {
    const sandbox = onePart({
      "Photos/IMG_1.HEIC": picture("still"),
      "Photos/IMG_1.MOV": "an older video",
      "Photos/IMG_1-1.MOV": "its clip",
      "Photos/Photo Details.csv": details(
        ["IMG_1.HEIC", "2025-03-01T10:00Z"],
        ["IMG_1.MOV", "2023-01-01T10:00Z"],
        ["IMG_1-1.MOV", "2025-03-01T10:00Z"],
      ),
    });
    await organize(sandbox);
    expect(sandbox.readTree("out")).toEqual({
      "2023/01/IMG_1.MOV": "an older video",
      "2025/03/IMG_1.HEIC": picture("still"),
      "2025/03/IMG_1.MOV": "its clip",
    });
  });
});

test.each([
  ["cp1252", "Città.JPG"],
  ["cp1252", "Москва.JPG"],
  ["cp1252", "Köln.JPG".normalize("NFD")],
  ["cp1250", "Łódź.JPG"],
  ["macroman", "Köln.JPG"],
])("lists that were saved in %s still name %s", async (codePage, name) => {
  const sandbox = onePart({
    [`Photos/${name}`]: picture("town"),
    "Photos/Photo Details.csv": iconv.encode(details([name, "2019-04-12Z"]), codePage),
    "Albums/Trip.csv": iconv.encode(albumList(name), codePage),
  });
  expect(await organize(sandbox)).toEqual([]);
  expect(placedIn(sandbox).map((path) => path.normalize())).toEqual(
    ["2019/04", "Albums/Trip"].map((folder) => `${folder}/${name.normalize()}`),
  );
});

test.each([
  ["lost letters that two files fit", albumList("??.JPG"), ["大阪.JPG", "京都.JPG"]],
  ["sound letters that no file has", albumList("東京.JPG"), ["大阪.JPG"]],
])("a name with %s is reported, and not guessed", async (_, album, names) => {
  const photos = Object.fromEntries(names.map((name) => [`Photos/${name}`, picture(name)]));
  const sandbox = onePart({ ...photos, "Albums/Trip.csv": album });
  expect(await organize(sandbox)).toEqual([expect.stringContaining("names 1 file that the export lacks")]);
  expect(placedIn(sandbox).filter((path) => path.startsWith("Albums"))).toEqual([]);
});

test("files that the user has numbered are no live photo", async () => {
  const sandbox = onePart({
    "Photos/Trip-1.JPG": picture("still"),
    "Photos/Trip-2.MOV": CLIP,
    "Photos/Photo Details.csv": details(["Trip-1.JPG", "2025-03-01T10:00Z"], ["Trip-2.MOV", "2025-03-01T10:00Z"]),
  });
  await organize(sandbox);
  expect(placedIn(sandbox)).toEqual(["2025/03/Trip-1.JPG", "2025/03/Trip-2.MOV"]);
});

test("a damaged list and a row without its file are named, and the rest comes in", async () => {
  const rows = details(
    ["a.JPG", "2019-04-12Z"],
    ["b.JPG", "2019-05-12Z"],
    ["c.JPG", "2019-06-12Z"],
    ["lost.JPG", "2019-06-12Z"],
  );
  const sandbox = onePart({
    ...under("Photos", { "a.JPG": picture("a"), "b.JPG": picture("b"), "c.JPG": picture("c") }),
    "Photos/Photo Details.csv": rows.replace('May 12,2019 12:00 AM GMT"', "May"),
    "Albums/Trip.csv": albumList("a.JPG", "gone.JPG"),
    "Albums/Noise.csv": Buffer.from([0, 1, 2, 255]),
  });
  expect((await organize(sandbox)).map((text) => text.replace(/.*Photos\//, ""))).toEqual([
    "Albums/Noise.csv has no column of names.",
    "Photo Details.csv is damaged in line 3: it is not valid CSV.",
    "Photo Details.csv names 1 file that the export lacks: lost.JPG.",
    "Albums/Trip.csv names 1 file that the export lacks: gone.JPG.",
  ]);
  expect(placedIn(sandbox)).toEqual(["2019/04/a.JPG", "2019/06/c.JPG", "Albums/Trip/a.JPG", "Undated/b.JPG"]);
});
