import { STRUCTURES } from "../../model/structure.js";
import { Cost, type FactFamily } from "../definition.js";
import { isDisc } from "../discs.js";
import { PROJECT_MARKERS, projectType } from "../projects.js";

/** What lies in a folder, and around a file. */
export const FOLDER_FACTS = {
  has: {
    type: "list",
    cost: Cost.free,
    about: "The names directly inside a folder.",
    get: ({ item }) => item.details?.unit?.names,
  },
  "project.type": {
    type: "text",
    cost: Cost.free,
    values: Object.keys(PROJECT_MARKERS),
    about: "The kind of project that a folder is, by its marker files.",
    get: ({ item }) => item.details?.unit && projectType(item.details.unit.names),
  },
  disc: {
    type: "boolean",
    cost: Cost.free,
    about: "Whether a folder is a copy of a DVD, a Blu-ray or a Video CD.",
    get: ({ item }) => item.details?.unit && isDisc(item.name, item.details.unit.names),
  },
  structure: {
    type: "text",
    cost: Cost.free,
    values: STRUCTURES,
    about: "Whether a folder of a source can be taken apart, as it was found. A file can be `linked` or `system`.",
    get: ({ item, origin }) => (origin ?? item.details)?.structure,
  },
  beside: {
    type: "list",
    cost: Cost.firstBytes,
    about: "The other names in its folder. For `units` and rules with an `action`.",
    get: ({ item, surroundings }) => (surroundings ? surroundings.namesBeside(item) : []),
  },
  tracked: {
    type: "boolean",
    cost: Cost.headers,
    about: "Whether git tracks it or anything in it, or it holds a checkout. For `units` and rules with an `action`.",
    get: ({ item, surroundings }) => surroundings?.isTracked(item),
  },
} satisfies FactFamily;
