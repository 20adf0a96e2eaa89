import type { Fate, PageFile } from "./data.js";
import { DATE_SOURCE_WORDS } from "./date-words.js";
import { element } from "./dom.js";
import { IS_RUN } from "./mode.js";

export const FATE_WORDS: Record<Fate, string> = {
  add: IS_RUN ? "Added" : "To add",
  move: IS_RUN ? "Moved" : "To move",
  remove: IS_RUN ? "Removed" : "To trash",
  update: IS_RUN ? "Updated" : "To update",
  view: "In a view",
  left: "Left alone",
  stay: "In place",
};

export const FATE_SIGNS: Record<Fate, string> = {
  add: "+",
  move: "→",
  remove: "−",
  update: "~",
  view: "↗",
  left: "",
  stay: "",
};

export const CONCERN_NAMES: Record<string, string> = { "in-use": "in use", orphan: "lone sidecar" };

export const fateInWords = ({ fate, now }: PageFile): string =>
  now?.startsWith("in the trash") ? "In the trash" : FATE_WORDS[fate];

export const fatePill = (file: PageFile): HTMLElement => element(`span.pill.${file.fate}`, {}, fateInWords(file));

/** What needs attention, and whether the user has decided on it. */
export function markPills({ concerns, choices }: PageFile): HTMLElement[] {
  return [
    ...(concerns?.split(" ") ?? []).map((each) => element("span.pill.concern", {}, CONCERN_NAMES[each] ?? each)),
    ...(choices === undefined ? [] : [element("span.pill.chosen", { title: choices }, "your choice")]),
  ];
}

const joinFolder = (folder: string, name: string): string =>
  folder === "" ? name : `${folder.replace(/\/$/, "")}/${name}`;
export const placeOfFile = ({ folder, name }: PageFile): string => joinFolder(folder, name);
export const sourceOfFile = (file: PageFile): string =>
  joinFolder(file.fromFolder ?? file.folder, file.fromName ?? file.name);

export const endingOf = (name: string): string | undefined => /.\.(\w{1,5})$/.exec(name)?.[1];
export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export type Fact = [label: string, textOf: (file: PageFile) => string | undefined];

export const FACTS: Fact[] = [
  ["Pixels", ({ pixels }) => pixels],
  ["Length", ({ duration }) => duration],
  ["Codec", ({ codec }) => codec],
  ["Taken", ({ taken }) => taken],
  ["Date from", ({ dateSource }) => dateSource && (DATE_SOURCE_WORDS[dateSource] ?? dateSource)],
  ["Modified", ({ modified }) => modified],
  ["Camera", ({ camera }) => camera],
  ["Exposure", ({ exposure }) => exposure],
  ["Place", ({ place, position }) => position && (place === undefined ? position : `${place}\n${position}`)],
  ["Music", ({ music }) => music],
  ["Albums", ({ albums }) => albums],
  ["People", ({ people }) => people],
  ["Favorite", ({ favorite }) => favorite],
  ["Caption", ({ description }) => description],
];
