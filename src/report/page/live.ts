import type { Status } from "./data.js";
import { toast } from "./dialogs.js";
import { library } from "./library.js";
import { get, inWords, post } from "./server.js";

const POLL_MS = { busy: 250, idle: 1500 };

/** What the server last said. It sends `status`, and `plan` when the library has changed. */
export const live = Object.assign(new EventTarget(), {
  status: undefined as Status | undefined,
  /** Why the server does not answer. */
  fault: undefined as string | undefined,
  /** The choices that are sent or waiting, and whose plan is not shown yet. */
  pending: 0,
});

const tell = (what: "status" | "plan"): void => void live.dispatchEvent(new Event(what));
let [sending, polling] = [Promise.resolve(), Promise.resolve()];
let unsent = 0;
let timer: number | undefined;

async function look(isPlanDue: boolean): Promise<void> {
  const [before, answered] = [library.update, live.pending - unsent];
  const catchUp = async (): Promise<void> => {
    await library.refresh();
    if (library.update !== before) tell("plan");
  };
  try {
    await library.load();
    if (isPlanDue) await catchUp();
    const status = await get<Status>("status");
    // The end of a job is only told together with the plan that follows it.
    if (!status.job && status.version > (library.update?.version ?? 0)) await catchUp();
    [live.status, live.fault] = [status, undefined];
    live.pending -= answered;
  } catch (error) {
    live.fault = inWords(error);
  }
  tell("status");
}

/** Asks now, and then again and again. While choices wait to be sent, it holds back, so that they share one plan. */
export function poll(isPlanDue = false): Promise<void> {
  return (polling = polling.then(async () => {
    if (unsent === 0 && (!document.hidden || isPlanDue || !live.status)) await look(isPlanDue);
    clearTimeout(timer);
    timer = setTimeout(() => void poll(), live.status?.job && !live.fault ? POLL_MS.busy : POLL_MS.idle);
  }));
}

/** Sends choices in the order in which they were made. It ends once this one is saved; its plan comes later. */
export function send(name: "choose" | "take-back", body?: object): Promise<void> {
  unsent++;
  live.pending++;
  tell("status");
  const sent = sending.then(async () => {
    try {
      const { message, nextStep = "" } = await post(name, body);
      toast(`${message} ${nextStep}`);
    } finally {
      unsent--;
      void poll(true);
    }
  });
  sending = sent.catch(() => undefined);
  return sent;
}

/** Waits until the plan that is shown has all choices in it. */
export async function settled(): Promise<void> {
  await sending;
  await poll();
}

export async function startJob(name: "apply" | "undo" | "restore" | "plan", body?: object): Promise<void> {
  await post(name, body);
  void poll();
}
