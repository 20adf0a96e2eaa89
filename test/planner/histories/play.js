// Draws, plays and shrinks histories. A history is a list of steps, which are plain data.
import { dirname, extname } from "node:path";
import { diceOf } from "../pinned/trees.js";
import { BrokenPromise, World } from "./world.js";

const TRANSFERS = ["move", "move", "copy", "copy", "hardlink", "symlink"];
const SETTINGS = {
  one: TRANSFERS,
  two: TRANSFERS,
  layout: ["{{name}}", "{{ext}}/{{name}}", "{{source}}/{{path}}", "{{modified.year}}/{{name}}", "all/{{path}}"],
  exact: ["skip", "trash", "trash", "redirect", "rename", "hardlink", "symlink"],
  conflicts: ["rename", "rename", "skip", "redirect", "overwrite"],
  view: [null, null, "symlink", "hardlink", "copy", "json"],
};

const drawYear = (dice) => 2018 + dice.below(4);
const drawFolder = (dice, root) => `${root}/${dice.pick(["", "", "x/", "x/y/"])}`;
const drawStem = (dice, root) => drawFolder(dice, root) + dice.pick(["a", "a", "b", "A", "a_2", "a (1)", "é"]);
const drawSetting = (dice, key) => ["set", key, dice.pick(SETTINGS[key])];

function newFiles(dice) {
  return Array.from({ length: 1 + dice.below(4) }, () => {
    const stem = drawStem(dice, dice.pick(["one", "two"]));
    const extensions = dice.pick([["txt"], ["txt"], ["txt"], ["jpg"], ["jpg", "xmp"], ["xmp"], ["tmp"]]);
    // No two extensions share a text, so what the rule for junk gives up is only junk.
    return extensions.map((ext) => ["write", `${stem}.${ext}`, `${ext} ${dice.below(4)}`, drawYear(dice)]);
  }).flat();
}

function newCheckout(dice) {
  const folder = `${drawFolder(dice, dice.pick(["one", "two"]))}repo`;
  return [
    ["write", `${folder}/.git/HEAD`, "head"],
    ["write", `${folder}/main.c`, `code ${dice.below(2)}`, drawYear(dice)],
  ];
}

function changeByHand(dice, world) {
  const root = dice.pick(["one", "two", "lib", "lib", "lib"]);
  const name = dice.pick(world.namesIn(root));
  if (name === undefined) return [];
  const to = drawStem(dice, dice.chance(0.8) ? root : "one") + (extname(name) || ".bin");
  const edit = [name, `edit ${dice.below(1000)}`, drawYear(dice)];
  return [
    dice.pick([
      ["write", ...edit],
      ["replace", ...edit],
      ["delete", name],
      ["move", name, to],
      ["copy", name, to],
    ]),
  ];
}

function kill(dice) {
  const call = `${dice.pick(["linkSync", "unlinkSync", "renameSync", "mkdirSync"])} ${1 + dice.below(3)}`;
  return [["kill", dice.pick(["apply", "apply", "apply", "undo", "purge"]), call]];
}

function decideOrRestore(dice, world) {
  if (dice.chance(0.3)) return [["restore", dice.below(100)]];
  const name = dice.pick(world.namesIn(dice.pick(["one", "two", "lib"])));
  const choice = dice.pick([
    ["keep"],
    ["keep"],
    ["keep-all"],
    ["leave"],
    ["to", "chosen/"],
    ["to", "a.txt"],
    ["forget"],
  ]);
  return name === undefined ? [] : [["decide", name, ...choice]];
}

/** The histories up to this number leave all to the config. */
export const WITHOUT_CHOICES = 100;

function newPhotos(dice) {
  const drawPhoto = () => [
    "photo",
    `${drawStem(dice, dice.pick(["one", "two"]))}.jpg`,
    `picture ${dice.below(4)}`,
    drawYear(dice),
  ];
  return Array.from({ length: 1 + dice.below(3) }, drawPhoto);
}

/** What a photo manager and its user do to a library. */
function tagAndMove(dice, world) {
  const name = dice.pick(world.namesIn("lib").filter((each) => each.endsWith(".jpg")));
  if (name === undefined) return [...newPhotos(dice), ["apply"]];
  const tag = ["tag", name, `stars ${dice.below(100)}`, dice.chance(0.5)];
  const move = ["move", name, `${drawStem(dice, "lib")}.jpg`];
  return dice.pick([[tag], [tag], [move], [tag, move], [["moveFolder", dirname(name), `lib/trip ${dice.below(3)}`]]]);
}

const weighted = (events) => events.flatMap(([weight, draw]) => Array.from({ length: weight }, () => draw));

/** What can happen next, and how often. */
const EVENTS = weighted([
  [14, newFiles],
  [3, newCheckout],
  [20, changeByHand],
  [14, (dice) => [drawSetting(dice, dice.pick(Object.keys(SETTINGS)))]],
  [1, (dice) => [["set", "nameOfOne", dice.pick(["first", "card"])]]],
  [2, (dice) => [["moveRoot", dice.pick(["one", "two", "lib"])]]],
  [20, () => [["apply"]]],
  [4, () => [["applyAndUndo"]]],
  [2, () => [["savePlan"]]],
  [4, (dice) => [...dice.some([["savePlan"]], 0.6), ["applySavedPlan", dice.pick([0, 2, 3])]]],
  [4, () => [["undo"]]],
  [3, (dice) => [["undo", 1 + dice.below(4)]]],
  [4, () => [["purge"]]],
  [2, () => [["deleteCache"]]],
  [2, kill],
]);

const EVENTS_WITH_PHOTOS = [
  ...EVENTS,
  ...weighted([
    [20, newPhotos],
    [40, tagAndMove],
    [15, () => [["apply"]]],
    [8, () => [["verify"]]],
  ]),
];

const adopt = (dice) => [["adopt", dice.chance(0.4)]];
/** Without an `id`, the user does what the warning says. */
const loseState = (dice, world) => [["loseState"], ...dice.some(adopt(dice), world.settings.id ? 0.7 : 1)];
/** A lost state ends all undoing, so only each tenth history has these events, and has them often. */
const WITH_LOSSES = [...EVENTS, ...Array(6).fill(adopt), ...Array(10).fill(loseState)];

/** Each step is drawn when the one before has been played, as it may pick a file that is there by then. */
function* drawSteps(seed, world, events) {
  const dice = diceOf(`history ${seed}`);
  yield* Object.keys(SETTINGS).map((key) => drawSetting(dice, key));
  if (dice.chance(0.2)) yield ["set", "isInPlace", true];
  if (events === WITH_LOSSES && dice.chance(0.6)) yield ["set", "id", "abc"];
  yield* [...newFiles(dice), ...newFiles(dice)];
  for (let left = 15 + dice.below(20); left > 0; left--) {
    yield* dice.pick(events)(dice, world);
    if (seed > WITHOUT_CHOICES && dice.chance(0.35)) yield* decideOrRestore(dice, world);
  }
}

/** Gives `undefined` if all promises held, and else the one that broke, with the steps that led there. */
async function play(stepsFor) {
  const [world, steps] = [new World(), []];
  try {
    for (const step of stepsFor(world)) {
      steps.push(step);
      await world.play(step);
    }
    await world.finish();
    return undefined;
  } catch (error) {
    const isPromise = error instanceof BrokenPromise;
    return { promise: isPromise ? error.promise : "no crash", message: isPromise ? error.message : error.stack, steps };
  } finally {
    world.remove();
  }
}

export const playSeed = (seed) => play((world) => drawSteps(seed, world, seed % 10 === 0 ? WITH_LOSSES : EVENTS));
export const playSeedWithPhotos = (seed) => play((world) => drawSteps(seed, world, EVENTS_WITH_PHOTOS));
const playSteps = (steps) => play(() => steps);

/** Drops ever shorter runs of steps, for as long as the same promise breaks. */
export async function shrink(failure) {
  let smallest = failure;
  for (const length of [8, 4, 2, 1, 1]) {
    for (let end = smallest.steps.length; end > 0; end = Math.min(end - length, smallest.steps.length)) {
      const start = Math.max(0, end - length);
      const shorter = await playSteps(smallest.steps.toSpliced(start, end - start));
      if (shorter?.promise === failure.promise) smallest = shorter;
    }
  }
  return smallest;
}

/** The steps are written so that they can be pasted into a test. */
export function describeFailure({ message, steps }) {
  return `Broken: ${message}\nAfter: ${JSON.stringify(steps)}`;
}
