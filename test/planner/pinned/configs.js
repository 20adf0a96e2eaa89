// The configs of the pinned cases. A change to what is drawn here, or to its order, needs new fixtures.

const TRANSFERS = ["move", "copy", "move", "hardlink", "move", "symlink", "copy"];
const EXACT = ["trash", "skip", "redirect", "rename", "hardlink", "symlink", "ask", "trash"];
const CONFLICTS = ["rename", "skip", "overwrite", "redirect", "ask"];
const SIMILAR = ["trash", "report", "skip", "redirect", "ask"];
const FORMS = ["symlink", "hardlink", "copy", "json"];
const LAYOUTS = [
  "{{name}}",
  "{{name}}",
  '{{default ext "none"}}/{{name}}',
  "{{source}}/{{path}}",
  "all/{{path}}",
  "{{modified.year}}/{{name}}",
  '{{default taken.year "Undated"}}/{{name}}',
  "{{> date-stamped}}",
];
const CRITERIA = [
  { prefer: { path: { glob: "x/**" } } },
  { prefer: { taken: { exists: true } } },
  ..."highest-resolution largest smallest oldest newest clean-name readable-name".split(" "),
  ..."shortest-name shortest-path source-order".split(" "),
];
const SPECIAL_RULES = [
  { name: "originals", when: { path: { glob: "keep/**" } }, action: "protect" },
  { name: "edits", when: { ext: "aae" }, action: "protect" },
  { name: "old", when: { ext: "bak" }, action: "ignore" },
  { name: "junk", when: { ext: "tmp" }, action: "trash", reason: "left over" },
  { name: "programs", when: { ext: "exe" }, action: "quarantine" },
  { name: "packages", when: { name: "node_modules" }, action: "trash" },
  { name: "vendored", when: { name: "vendor" }, action: "ignore" },
  { name: "projects", when: { kind: "folder" }, layout: "Projects/{{name}}" },
  { name: "favorites", when: { favorite: true }, layout: "Best/{{name}}" },
  { name: "notes", when: { ext: "md" }, layout: "Notes/{{slug stem}}.md", target: "other" },
];

/** Modes go by the case's number, not by chance, so that each family meets them all. */
const inTurn = (list, number) => list[number % list.length];

function drawRules(dice, hasTarget) {
  const special = dice.some(SPECIAL_RULES, 0.4);
  if (!hasTarget) return special.filter(({ action }) => action);
  const when = dice.pick([undefined, undefined, undefined, { not: { ext: ["txt", "cr2"] } }]);
  return [...special, { name: "rest", when, layout: dice.pick(LAYOUTS) }];
}

const drawKeep = (dice) => [...new Set([dice.pick(CRITERIA), dice.pick(CRITERIA), dice.pick(CRITERIA)])];

function viewOf(each, as) {
  const layout = each === "album" ? "Albums/{{album}}/{{name}}" : "Found/{{source}}/{{path}}";
  return { each, as, layout: as === "json" ? `${each}.json` : layout };
}

/** A config may not set the times of files that its sources share by links. */
function dropSetModifiedWithLinks(config) {
  if (config.sources.some(({ transfer }) => transfer.endsWith("link"))) delete config.setModified;
}

export function drawConfig(dice, family, number) {
  const hasTarget = !family.hasNoTarget;
  const config = {
    version: 1,
    sources: [
      { path: "one", transfer: hasTarget ? inTurn(TRANSFERS, number) : "move" },
      { path: "two", transfer: dice.pick(TRANSFERS), exclude: dice.chance(0.15) ? ["x/y/**"] : undefined },
    ],
    target: family.isPool ? ["vol1", "vol2"] : hasTarget ? "lib" : undefined,
    timezone: dice.pick(["UTC", "Asia/Tokyo"]),
    minFree: "1 kB",
    units: dice.chance(0.7) ? [{ has: "package.json" }, { name: "node_modules" }] : undefined,
    rules: drawRules(dice, hasTarget),
    keep: dice.chance(0.5) ? drawKeep(dice) : undefined,
    duplicates: { exact: inTurn(EXACT, number) },
    conflicts: dice.chance(0.3) ? "rename" : inTurn(CONFLICTS, number),
    conflictSuffix: dice.chance(0.15) ? " ({{n}})" : undefined,
    setModified: dice.chance(0.3) ? "taken" : undefined,
    checksums: dice.chance(0.1) ? false : undefined,
  };
  if (family.isInPlace) config.sources[0] = { path: "lib", transfer: "move" };
  if (family.takeout) {
    const path = family.takeout === "zip" ? "export/takeout-*.zip" : "export";
    config.sources[0] = { path, name: "google", type: "takeout", transfer: dice.pick(["copy", "move"]) };
    if (dice.chance(0.5)) Object.assign(config, { use: ["takeout"], rules: dice.some(SPECIAL_RULES, 0.3) });
    if (dice.chance(0.8)) config.views = [viewOf("album", inTurn(FORMS, number))];
  }
  if (family.hasViews || (hasTarget && dice.chance(0.15)))
    config.views = [...(config.views ?? []), viewOf("origin", inTurn(FORMS, number))];
  if (family.kinds.includes("similar"))
    Object.assign(config.duplicates, { similar: inTurn(SIMILAR, number), keeperName: dice.pick(["own", "best"]) });
  dropSetModifiedWithLinks(config);
  return config;
}

/** Changes one or two settings, as a user would between two runs. */
export function changeConfig(dice, config) {
  const hasTarget = config.target !== undefined;
  const newRules = () => (config.rules = drawRules(dice, hasTarget));
  const changes = [
    newRules,
    newRules,
    () => (config.duplicates.exact = dice.pick(EXACT)),
    () => (config.conflicts = dice.pick(CONFLICTS)),
    () => (config.keep = drawKeep(dice)),
    () => (config.sources[1].transfer = dice.pick(TRANSFERS)),
    () => (config.setModified = "taken"),
    () => hasTarget && (config.views = dice.some([viewOf(dice.pick(["origin", "album"]), dice.pick(FORMS))], 0.7)),
  ];
  dice.pick(changes)();
  if (dice.chance(0.4)) dice.pick(changes)();
  dropSetModifiedWithLinks(config);
}
