import { findItem } from "../../model/item.js";
import { checkDownloads } from "../downloads.js";
import type { SourceType } from "../source-type.js";
import { joinPosts, type Service } from "./posts.js";

interface Signs {
  /** The folders that only its export has. */
  folders: RegExp;
  /** The stem of a list by which an older export is known. */
  posts: string;
}

/** Facebook's and Instagram's exports have the same form. */
function metaExport(service: Service, title: string, { folders, posts }: Signs): SourceType {
  const download = new RegExp(String.raw`^${service.type}-[^/]+\.zip`, "i");
  // As in "facebook-ada-2024-03-01-Ab3dEf9h".
  const named = new RegExp(String.raw`^${service.type}-.+-\d{4}-\d\d-\d\d-\w+`, "i");
  return {
    title,
    about: `${title} in JSON`,
    signs: {
      name: named,
      path: folders,
      isIn: (scanned) => [".json", ".html"].some((ending) => findItem(scanned, posts + ending) !== undefined),
    },
    lists: /\.json$/i,
    archives: {
      // Deeper down, a zip is one that was sent in a message.
      isPart: ({ name, folder }) => folder.dir === "" || download.test(name),
      checkParts: (found, progress) => checkDownloads(found, download, progress),
    },
    sidecars: { join: (_, tools) => joinPosts(service, tools) },
  };
}

export const FACEBOOK = metaExport({ type: "facebook", name: "Facebook", caption: "post" }, "a Facebook export", {
  folders: /\/(your_facebook_activity|your_activity_across_facebook|photos_and_videos\/album)(\/|$)/,
  posts: "your_posts_1",
});

export const INSTAGRAM = metaExport({ type: "instagram", name: "Instagram", caption: "title" }, "an Instagram export", {
  folders: /\/(your_instagram_activity|media\/(posts|stories)\/\d{6})(\/|$)/,
  posts: "archived_posts",
});
