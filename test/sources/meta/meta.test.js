import { describe, expect, test } from "vitest";
import { exportSandbox, metaFile, metaJson, placedIn, seconds } from "../../support/exports.js";
import { organize, picture, planIn, under, undoIn, zipOf } from "../../support/takeout.js";

const NAME = "facebook-ada-2024-03-01-Ab3dEf9h";
const POSTS = "your_facebook_activity/posts";
const uri = (name) => `${POSTS}/media/Koln_k3J/${name}`;
const DOME = metaFile(uri("dome.jpg"), "2020-01-10Z", { taken_timestamp: seconds("2019-04-12T15:30Z") });
const LISTS = {
  [`${POSTS}/album/0.json`]: metaJson({
    name: "Köln 🎉",
    photos: [
      { ...DOME, title: "Köln 🎉", description: "Grüße vom Dom", tags: [{ name: "Zoë" }] },
      metaFile(uri("river.jpg"), "2020-01-11Z", { taken_timestamp: -62169958800 }, { title: "Köln 🎉" }),
    ],
    cover_photo: DOME,
  }),
  [`${POSTS}/your_posts__check_ins__photos_and_videos_1.json`]: metaJson([
    {
      timestamp: seconds("2020-01-11Z"),
      data: [{ post: "Schön war’s" }],
      attachments: [
        { data: [{ media: DOME }, { media: metaFile(uri("river.jpg"), "2020-01-11Z") }] },
        { data: [{ media: { uri: "https://example.com/elsewhere.jpg" } }] },
      ],
    },
  ]),
  [`${POSTS}/trash.json`]: metaJson({
    trash_v2: [{ attachments: [{ data: [{ media: metaFile(uri("blurry.jpg"), "2020-01-11Z") }] }] }],
  }),
};
const MEDIA = Object.fromEntries(["dome", "river", "blurry"].map((name) => [uri(`${name}.jpg`), picture(name)]));
const LIBRARY = ["2019/04/dome.jpg", "2020/01/river.jpg", "Albums/Köln 🎉/dome.jpg", "Albums/Köln 🎉/river.jpg"];
const factsOf = async (sandbox, path) => (await sandbox.json("explain", `out/${path}`)).facts;

describe("Facebook", () => {
  test.each([
    ["one zip", async () => ({ [`${NAME}.zip`]: await zipOf({ ...LISTS, ...MEDIA }) })],
    ["lists and files in two zips", async () => ({ [`${NAME}.zip`]: await zipOf(LISTS), "b.zip": await zipOf(MEDIA) })],
    ["a folder named by the day of the export", () => under(NAME, { ...LISTS, ...MEDIA })],
    ["the source's own folder", () => ({ ...LISTS, ...MEDIA })],
  ])("%s gives the library, by the time of shooting before that of the upload", async (_, tree) => {
    const sandbox = exportSandbox("facebook", await tree());
    expect(await organize(sandbox)).toEqual([]);
    expect(placedIn(sandbox)).toEqual(LIBRARY);
    await undoIn(sandbox);
    expect(Object.keys(sandbox.readTree()).filter((path) => !path.startsWith("in/"))).toEqual([]);
  });

  test("a photo's own caption comes before the text of its post, and both reach the sidecar", async () => {
    const sandbox = exportSandbox("facebook", { ...LISTS, ...MEDIA }, {}, { metadata: { write: "sidecar" } });
    await organize(sandbox);
    const library = sandbox.readTree("out");
    expect(library["2019/04/dome.jpg.xmp"]).toMatch(/Grüße vom Dom/);
    expect(library["2019/04/dome.jpg.xmp"]).toMatch(/Zoë/);
    expect(library["2020/01/river.jpg.xmp"]).toMatch(/Schön war’s/);
    expect((await factsOf(sandbox, "2020/01/river.jpg")).takenFrom).toContain("uploaded");
  });

  test("lists that come after their files, which are gone by then, still date them", async () => {
    const sandbox = exportSandbox("facebook", { "a.zip": await zipOf({ [uri("dome.jpg")]: picture("dome") }) });
    await organize(sandbox);
    sandbox.remove("in/a.zip");
    sandbox.write({ "in/b.zip": await zipOf({ ...LISTS, [uri("river.jpg")]: picture("river") }) });
    expect(await organize(sandbox)).toEqual([]);
    expect(placedIn(sandbox)).toEqual(LIBRARY);
  });

  test("an id that could be a Unix time is no date", async () => {
    const path = uri("1133123456789.jpg");
    const list = metaJson({ other_photos_v2: [metaFile(path, "2009-08-01Z")] });
    const sandbox = exportSandbox("facebook", { [path]: picture("old"), [`${POSTS}/other.json`]: list });
    await organize(sandbox);
    expect(placedIn(sandbox)).toEqual(["2009/08/1133123456789.jpg"]);
  });

  test("a damaged list and a missing file are named, and the rest comes in", async () => {
    const sandbox = exportSandbox("facebook", {
      [`${POSTS}/album/0.json`]: LISTS[`${POSTS}/album/0.json`],
      [`${POSTS}/album/1.json`]: '{ "name": "Cut", "photos": [{ "ur',
      [uri("dome.jpg")]: picture("dome"),
    });
    expect((await organize(sandbox)).map((text) => text.replace(/^\S*\/album\//, ""))).toEqual([
      "1.json is not valid JSON.",
      `0.json names 1 file that the export lacks: ${uri("river.jpg")}.`,
    ]);
    expect(placedIn(sandbox)).toEqual(["2019/04/dome.jpg", "Albums/Köln 🎉/dome.jpg"]);
  });
});

test("Instagram's posts, stories and older lists give dates and captions, and deleted posts stay out", async () => {
  const lists = under("your_instagram_activity/media", {
    "posts_1.json": metaJson([
      {
        media: [
          metaFile(
            "media/posts/202311/a.jpg",
            "2023-11-14Z",
            { date_time_original: "2023:09:30 23:20:00" },
            { title: "제주 🌊" },
          ),
        ],
      },
      {
        title: "Zürich",
        creation_timestamp: seconds("2023-11-20Z"),
        media: [{ uri: "media/posts/202311/b.jpg", title: "" }],
      },
    ]),
    "stories.json": metaJson({ ig_stories: [metaFile("media/stories/202401/c.jpg", "2024-01-02Z")] }),
    "recently_deleted_content.json": metaJson({
      ig_recently_deleted_media: [{ media: [metaFile("media/other/d.jpg", "2024-01-02Z")] }],
    }),
  });
  const names = ["posts/202311/a", "posts/202311/b", "stories/202401/c", "other/d"];
  const files = Object.fromEntries(names.map((name) => [`media/${name}.jpg`, picture(name)]));
  const old = { photos: [{ caption: "Café", taken_at: "2018-08-12T18:41:37", path: "photos/201808/e.jpg" }] };
  const sandbox = exportSandbox("instagram", {
    "instagram-ada-2024-03-01-x.zip": await zipOf({ ...lists, ...files }),
    "ada_20190101.zip": await zipOf({ "media.json": JSON.stringify(old), "photos/201808/e.jpg": picture("e") }),
  });
  expect(await organize(sandbox)).toEqual([]);
  expect(placedIn(sandbox)).toEqual(["2018/08/e.jpg", "2023/09/a.jpg", "2023/11/b.jpg", "2024/01/c.jpg"]);
  const { stdout } = await sandbox.run(
    "list",
    "--where",
    "{ filed: true }",
    "--format",
    '{{name}} {{default description "-"}}',
  );
  expect(stdout.trim().split("\n").sort()).toEqual(["a.jpg 제주 🌊", "b.jpg Zürich", "c.jpg -", "e.jpg Café"]);
});

test.each([
  ["facebook", `${POSTS}/your_posts__check_ins__photos_and_videos_1.html`],
  ["instagram", "start_here.html"],
])(
  "a %s export in HTML is left out with a message that says to ask for JSON, and other sources come in",
  async (type, page) => {
    const tree = { [page]: "<html></html>", ...MEDIA };
    for (const form of [tree, { "export.zip": await zipOf(tree) }]) {
      const sources = [{ path: "in/meta", type }, { path: "in/camera" }];
      const sandbox = exportSandbox(type, { ...under("meta", form), "camera/a.jpg": picture("a") }, {}, { sources });
      const { made, operations } = await planIn(sandbox);
      expect(made.problems).toMatchObject([
        {
          message: expect.stringContaining("is in HTML"),
          nextStep: expect.stringContaining("with JSON as its format"),
        },
      ]);
      expect(operations.map(({ to }) => to)).toEqual([sandbox.path("out/Undated/a.jpg")]);
    }
  },
);
