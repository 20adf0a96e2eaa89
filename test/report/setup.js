import { picture } from "../support/media.js";
import { follow } from "../support/running.js";
import { createSandbox } from "../support/sandbox.js";
import { PHOTOS, sidecar } from "../support/takeout.js";

export const HOSTILE = {
  name: '<img src=x onerror="window.hacked=1"><script>window.hacked=1<\\script>.jpg',
  album: '</script><script>window.hacked=1</script> "trip"',
  caption: '=HYPERLINK("http://localhost/") [link](javascript:alert(1)) | `x`\u2028\u001b[31m',
};

/** A folder and a Takeout export with a bit of everything: dates, copies, an album, damage and hostile text. */
export async function messySandbox(more = {}) {
  const [beach, cat, odd] = [
    await picture({ taken: "2021:07:14 19:42:10" }),
    await picture({ taken: "2022:01:02 08:00:00" }),
    await picture(),
  ];
  return createSandbox({
    tree: {
      "in/beach.jpg": beach,
      "in/old/beach copy.jpg": beach,
      "in/cat.jpg": cat,
      "in/undated.jpg": await picture(),
      "in/damaged.jpg": cat.subarray(0, 40),
      "in/=1+1.txt": "a formula",
      "in/mystery.xyz": "no rule takes this",
      [`export/${PHOTOS}/Trip/${HOSTILE.name}`]: odd,
      [`export/${PHOTOS}/Trip/${HOSTILE.name}.json`]: sidecar(HOSTILE.name, "2020-05-06T07:08:09Z", {
        description: HOSTILE.caption,
      }),
      [`export/${PHOTOS}/Trip/metadata.json`]: JSON.stringify({ title: HOSTILE.album }),
      ...more,
    },
    config: {
      sources: [
        { path: "in", transfer: "move" },
        { path: "export", type: "takeout" },
      ],
      target: "out",
      rules: [{ name: "notes", when: { ext: "txt" }, layout: "Notes/{{name}}" }],
      use: ["photos"],
      duplicates: { exact: "trash" },
    },
  });
}

/** Starts `refinery review`, which is ended with the test. Gives its address too. */
export async function startReview(sandbox, ...args) {
  const server = follow(sandbox.start("review", "--no-open", "--quiet", ...args));
  await server.says("http://\\S+\\n");
  return { ...server, home: /http:\S+/.exec(server.output())[0] };
}
