import { groupBy, sum } from "../../model/collections.js";
import { counted, formatCount, formatSize } from "../../model/quantities.js";
import type { Banner, Outcome, PageFile, Status } from "./data.js";
import { ask, toastFault } from "./dialogs.js";
import { action, button, byId, element } from "./dom.js";
import { library } from "./library.js";
import { live, settled, startJob } from "./live.js";
import { post } from "./server.js";
import { capitalized } from "./words.js";

function summaryRow(files: readonly PageFile[]): HTMLElement {
  const { verb = "", rule = "other", counted: tone = "plain", fate } = files[0] ?? {};
  return element(
    `tr.${tone}`,
    {},
    element("th", { scope: "row" }, `${capitalized(verb)} ${counted(files.length, "file")}`),
    element("td", {}, fate === "view" && !rule.startsWith("view") ? `${rule}, in a view` : rule),
    element("td.size", {}, formatSize(sum(files, ({ size }) => size))),
  );
}

/** Shows exactly what will be done, and applies that very plan. */
export async function confirmApply(): Promise<void> {
  await settled();
  const { update, files } = library;
  if (!update || !live.status?.canApply) return;
  const { operations, bytesToCopy, bytesFreed, toRemove } = update.totals;
  const steps = groupBy(
    files.filter(({ verb }) => verb),
    ({ verb = "", rule = "" }) => `${verb}\n${rule}`,
  );
  const notes = [
    bytesToCopy > 0 && `${formatSize(bytesToCopy)} will be copied.`,
    toRemove > 0 && bytesFreed > 0 && `${formatSize(bytesFreed)} go to the trash, and stay there until you purge it.`,
    "You can undo all of it.",
  ];
  await ask({
    title: `Apply ${counted(operations, "change")}?`,
    content: [
      element("div.summary", {}, element("table", {}, ...Array.from(steps.values(), summaryRow))),
      element("p.muted", {}, notes.filter(Boolean).join(" ")),
      ...update.problems.map((problem) => element("p.fault", {}, problem)),
    ],
    confirm: "Apply",
    isWeighty: true,
    onConfirm: () => startJob("apply", { plan: update.plan }),
  });
}

export function confirmUndo(run: number, about = ""): void {
  const text = `${about} Its files go back to where they were. What you have changed since is left alone.`;
  void ask({
    title: `Undo run ${run}?`,
    content: [element("p", {}, text)],
    confirm: "Undo",
    isWeighty: true,
    onConfirm: () => startJob("undo", { run }),
  });
}

export const planAgain = (): void => void startJob("plan").catch(toastFault);

function banner(
  tone: string,
  { title, text }: Banner,
  lines: readonly string[],
  ...buttons: (HTMLElement | false)[]
): HTMLElement {
  const list = lines.length > 0 && element("ul", {}, ...lines.map((line) => element("li", {}, line)));
  const words = element("div", {}, element("strong", {}, title), ` ${text}`, list);
  return element(`div.banner.${tone}`, { role: "status" }, words, element("div.buttons", {}, ...buttons));
}

let dismissed = 0;
let shownBanners = "";

function outcomeBanner(outcome: Outcome): HTMLElement {
  const { tone, lines, run, number } = outcome;
  const dismiss = (): void => {
    dismissed = number;
    showBanners();
  };
  return banner(
    tone,
    outcome,
    lines,
    run !== undefined && element("a.button", { href: `runs/${run.id}/` }, "See the run"),
    run?.isUndo === false && action("Undo…", undefined, () => confirmUndo(run.id, outcome.text)),
    button("button.icon", { "aria-label": "Dismiss" }, dismiss, "✕"),
  );
}

export function showBanners(): void {
  const { fault, status: { standing, outcome } = {} } = live;
  const state = JSON.stringify([fault, standing, outcome, dismissed]);
  if (state === shownBanners) return;
  shownBanners = state;
  const banners = [
    ...(outcome && outcome.number !== dismissed ? [outcomeBanner(outcome)] : []),
    ...(standing ? [banner("warning", standing, [], action("Plan again", undefined, planAgain, ".primary"))] : []),
  ];
  byId("banners").replaceChildren(...(fault ? [banner("problem", { title: "No answer.", text: fault }, [])] : banners));
}

/** While a job is under way, nothing else can be done. */
export function showJob(job: Status["job"]): void {
  const dialog = byId("job") as HTMLDialogElement;
  if (!job) return dialog.close();
  const { title, phase, done, total, canStop } = job;
  const meter = byId("job-meter") as HTMLProgressElement;
  byId("job-title").textContent = `${title}…`;
  byId("job-phase").textContent = total ? `${phase}: ${formatCount(done)} of ${formatCount(total)}` : phase;
  if (total) meter.value = done / total;
  else meter.removeAttribute("value");
  byId("job-stop").hidden = !canStop;
  byId("job-stop").onclick = () => void post("stop").catch(toastFault);
  dialog.oncancel = (event) => event.preventDefault();
  if (!dialog.open) dialog.showModal();
}
