import type { PageFile } from "./data.js";

const IS_RUN = document.body.dataset.report === "run";

export const FATE_WORDS: Record<PageFile["fate"], string> = {
  add: IS_RUN ? "Added" : "To add",
  move: IS_RUN ? "Moved" : "To move",
  remove: IS_RUN ? "Removed" : "To trash",
  update: IS_RUN ? "Updated" : "To update",
  view: "In a view",
  left: "Left alone",
  stay: "In place",
};

export const FATE_SIGNS: Record<PageFile["fate"], string> = {
  add: "+",
  move: "→",
  remove: "−",
  update: "~",
  view: "↗",
  left: "",
  stay: "",
};

const joinFolder = (folder: string, name: string): string =>
  folder === "" ? name : `${folder.replace(/\/$/, "")}/${name}`;
export const placeOfFile = ({ folder, name }: PageFile): string => joinFolder(folder, name);
export const sourceOfFile = (file: PageFile): string =>
  joinFolder(file.fromFolder ?? file.folder, file.fromName ?? file.name);

export const FACT_LABELS: [fact: keyof PageFile, label: string][] = [
  ["pixels", "Pixels"],
  ["duration", "Length"],
  ["codec", "Codec"],
  ["taken", "Taken"],
  ["takenFrom", "Date from"],
  ["modified", "Modified"],
  ["camera", "Camera"],
  ["music", "Music"],
  ["albums", "Albums"],
  ["people", "People"],
  ["favorite", "Favorite"],
  ["description", "Caption"],
];
