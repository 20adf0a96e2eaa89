import { DATE_SOURCES } from "../../model/moment.js";
import { eventIn } from "../dates/folder-dates.js";
import { datingOf } from "../dates/weigh.js";
import { Cost, type FactFamily } from "../definition.js";
import { dirFact } from "./file.js";

export const DATE_FACTS = {
  taken: {
    type: "date",
    cost: Cost.headers,
    about: "When it was shot, from the first of `dates` that knows. It may be only a year, or a year and month.",
    get: (source) => datingOf(source).moment,
  },
  takenFrom: {
    type: "text",
    cost: Cost.headers,
    values: [...DATE_SOURCES, "config", "decision"],
    about: "What gave `taken`.",
    get: (source) => datingOf(source).from,
  },
  takenDoubt: {
    type: "text",
    cost: Cost.headers,
    about: "What speaks against `taken`, if anything.",
    get: (source) => datingOf(source).doubt,
  },
  event: {
    type: "text",
    cost: Cost.free,
    about: "The nearest folder whose name is a date with words, such as `2012-05 Italy`.",
    get: (source) => eventIn(dirFact(source)),
  },
} satisfies FactFamily;
