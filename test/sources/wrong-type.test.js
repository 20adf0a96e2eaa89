import { expect, test } from "vitest";
import { details, exportSandbox, metaFile, metaJson, partName } from "../support/exports.js";
import { organize, PHOTOS, picture, planIn, sidecar, STAMP, under, zipOf } from "../support/takeout.js";

const EXPORTS = {
  takeout: [
    `${STAMP}-001.zip`,
    under(`${PHOTOS}/Photos from 2019`, { "a.jpg": picture("a"), "a.jpg.json": sidecar("a.jpg", "2019-04-12Z") }),
  ],
  icloud: [
    `${partName(1, 1)}.zip`,
    under("iCloud Photos/Photos", { "a.jpg": picture("a"), "Photo Details.csv": details(["a.jpg", "2019-04-12Z"]) }),
  ],
  facebook: [
    "facebook-ada-2024-03-01-Ab3d.zip",
    under("your_facebook_activity/posts", {
      "a.jpg": picture("a"),
      "your_videos.json": metaJson([metaFile("your_facebook_activity/posts/a.jpg", "2019-04-12Z")]),
    }),
  ],
  instagram: [
    "instagram-ada-2024-03-01-Ab3d.zip",
    {
      "media/posts/201904/a.jpg": picture("a"),
      "content/posts_1.json": metaJson([metaFile("media/posts/201904/a.jpg", "2019-04-12Z")]),
    },
  ],
};
const TYPES = ["folder", "archive", ...Object.keys(EXPORTS)];

async function hintsOf(sandbox) {
  const hints = [];
  await planIn(sandbox, { onEvent: (event) => event.type === "notice" && hints.push(event.nextStep) });
  return hints.flatMap((hint) => /"type: (\w+)"/.exec(hint)?.[1] ?? []);
}

test.each(Object.keys(EXPORTS).flatMap((fits) => TYPES.map((type) => [fits, type])))(
  "a %s export in a source of the type %s: zipped, renamed and unpacked",
  async (fits, type) => {
    const [name, tree] = EXPORTS[fits];
    const zip = await zipOf(tree);
    for (const form of [{ [name]: zip }, { "download.zip": zip }, tree])
      expect(await hintsOf(exportSandbox(type, form))).toEqual(type === fits ? [] : [fits]);
  },
);

test("an archive that is named as a folder gets the type that fits its name", async () => {
  const [name, tree] = EXPORTS.icloud;
  const sandbox = exportSandbox("folder", { [name]: await zipOf(tree) }, { path: `in/${name}` });
  await expect(planIn(sandbox)).rejects.toMatchObject({ nextStep: 'For an iCloud export, add "type: icloud".' });
});

test("other zips get a hint only if they are all that is there, and no rule takes them", async () => {
  const zips = { "old.zip": await zipOf({ "a.jpg": picture("a") }) };
  expect(await hintsOf(exportSandbox("folder", zips))).toEqual(["archive"]);
  expect(await hintsOf(exportSandbox("folder", { ...zips, "b.jpg": picture("b") }))).toEqual([]);
  expect(await hintsOf(exportSandbox("folder", zips, {}, { rules: [{ layout: "{{name}}" }] }))).toEqual([]);
});

test("a zip that only starts like an export is looked into, whatever lies beside it", async () => {
  const tree = { "facebook-sdk.zip": await zipOf({ "a.js": "code" }), "b.jpg": picture("b") };
  expect(await hintsOf(exportSandbox("folder", tree))).toEqual([]);
  const old = { "facebook-ada.zip": await zipOf(EXPORTS.facebook[1]) };
  expect(await hintsOf(exportSandbox("folder", { ...tree, ...old }))).toEqual(["facebook"]);
});

test("the hint ends once the export's files have come in", async () => {
  const sandbox = exportSandbox("folder", EXPORTS.icloud[1], {}, { rules: [{ layout: "{{name}}" }] });
  expect(await organize(sandbox)).toHaveLength(1);
  expect(await hintsOf(sandbox)).toEqual([]);
});
