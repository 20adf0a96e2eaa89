const SHARED_STEM = "It gave unrelated pictures or sidecars one stem in one folder.";
const LOST_FROM_VIEWS = "It lost the origins of a file that was moved by hand, and so its place in the views.";
const DELETED_UNSORTED =
  "It named the deleted files in the order of their records, and not by name like all that are left.";
const CALLED_REMOVED = "It counted a file that was moved by hand as removed.";
const NO_DOUBT = "It did not say that a date was in doubt.";
const KEPT_FROM_TRASH = "It took no heed of a copy's lying in a trash.";
const LOST_EDITS = "It retired a similar file that the user had edited.";

/**
 * The cases whose released plan was wrong, each with the reason. Such a case is held to its file in
 * `fixtures/pinned-plans/corrected/`, which `node scripts/pin-plans.js --corrected .` writes.
 *
 * @type {Record<string, string>}
 */
export const CORRECTIONS = {
  "preset-disks": "It split folders whose files need each other, and did not know MRW and Musepack as media.",
  "companions-3": SHARED_STEM,
  "companions-14": SHARED_STEM,
  "companions-15": SHARED_STEM,
  "companions-22": SHARED_STEM,
  "mixed-7": SHARED_STEM,
  "views-0": SHARED_STEM,
  "takeout-zip-1": `${SHARED_STEM} ${CALLED_REMOVED} ${KEPT_FROM_TRASH}`,
  "similar-3": `${SHARED_STEM} ${LOST_EDITS}`,
  "companions-4": "It set the time of a keeper in a read-only source, through the hard link to it.",
  "similar-4": "It changed the time of a keeper through a hard link, after which the keeper counted as edited.",
  "plain-4": "It trashed placed files by a rule, and gave no warning.",
  "plain-10": "It left a symlink to a folder dangling.",
  "plain-23": "It left a symlink dangling, and gave no warning.",
  "units-4": "It moved a symlink away from its file, which left the link dangling.",
  "mixed-11": "It moved a symlink away from its file, which left the link dangling.",
  "units-5": "It made hard links to units for a view, which no apply can do.",
  "mixed-15": "It expected a file behind the symlink to a unit, so no apply could make the view's entry.",
  "views-10": "It took a redirected duplicate back into the library, as that was a hard link to its keeper.",
  "in-place-2": "It left a duplicate whose content it moved into the library, and the next plan made its link.",
  "takeout-zip-3": `It left duplicates whose content it moved into the library, and the next plan brought them in. ${CALLED_REMOVED}`,
  "plain-0": LOST_FROM_VIEWS,
  "in-place-14": LOST_FROM_VIEWS,
  "pool-3": `It moved a symlink and its file apart, which left the link dangling. ${LOST_FROM_VIEWS}`,
  "takeout-folder-4": `${LOST_FROM_VIEWS} ${KEPT_FROM_TRASH}`,
  "takeout-zip-7": LOST_FROM_VIEWS,
  "takeout-folder-0": `${CALLED_REMOVED} ${DELETED_UNSORTED}`,
  "mixed-12": DELETED_UNSORTED,
  "takeout-zip-2": CALLED_REMOVED,
  "similar-10": `${CALLED_REMOVED} ${LOST_EDITS}`,
  "similar-2": LOST_EDITS,
  "similar-6": "It kept the fatter of two pictures with the same detail.",
  "plain-19": "It trashed placed files by a rule, and gave no warning.",
  "views-2": LOST_FROM_VIEWS,
  "mixed-6": NO_DOUBT,
  "views-7": NO_DOUBT,
  "in-place-12": NO_DOUBT,
  "takeout-folder-2": KEPT_FROM_TRASH,
  "takeout-folder-7": KEPT_FROM_TRASH,
  "takeout-zip-4": KEPT_FROM_TRASH,
  "takeout-zip-5": KEPT_FROM_TRASH,
  "in-place-13": "It made a link again at the place from which the user had moved a file.",
  "preset-photos": "It missed the dates of rare formats and tags, and took a screenshot and a sound file for photos.",
  "preset-takeout": "It missed the dates of rare formats and tags, and took a screenshot and a sound file for photos.",
  "preset-music": "It cut AC/DC at its slash, and missed the tags of DSF, Musepack and an MP4 with only sound.",
  "preset-videos": "It took an MP4 with only sound for a video, and pictures that are cut short for whole ones.",
  "preset-dedupe": "It took a file out of a project.",
};
