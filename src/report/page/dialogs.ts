import { action, byId, element } from "./dom.js";
import { inWords } from "./server.js";

const TOAST_MS = 5000;

export interface Question {
  title: string;
  content: (HTMLElement | false | undefined)[];
  /** The button that goes on. Without it, there is only one to close. */
  confirm?: string;
  /** A slip of the Enter key must not go on. */
  isWeighty?: boolean;
  /** If it fails, the question stays open and says why. */
  onConfirm?: () => Promise<unknown>;
}

/** Says whether the user went on. */
export function ask({ title, content, confirm, isWeighty, onConfirm }: Question): Promise<boolean> {
  const dialog = byId("question") as HTMLDialogElement;
  const fault = element("p.fault", { role: "alert" });
  const cancel = action(confirm === undefined ? "Close" : "Cancel", undefined, () => dialog.close());
  const submit = element("button.button.primary", { type: "submit" }, confirm) as HTMLButtonElement;
  const buttons = element("div.buttons", {}, cancel, confirm !== undefined && submit);
  const form = element("form", {}, element("h2", { id: "question-title" }, title), ...content, fault, buttons);
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
  const field = form.querySelector("input");
  (field ?? (isWeighty || confirm === undefined ? cancel : submit)).focus();
  field?.select();
  return new Promise((resolve) => {
    // The event of an earlier question can come once this one is open.
    dialog.onclose = () => (dialog.open ? undefined : resolve(false));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      submit.disabled = true;
      Promise.resolve(onConfirm?.()).then(
        () => {
          resolve(true);
          dialog.close();
        },
        (error: unknown) => {
          fault.textContent = inWords(error);
          submit.disabled = false;
        },
      );
    });
  });
}

let toastTimer: number | undefined;

/** Says something for a moment. What went wrong stays longer. */
export function toast(text: string, isFault = false): void {
  const note = byId("toast");
  note.textContent = text;
  note.classList.toggle("problem", isFault);
  note.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (note.hidden = true), TOAST_MS * (isFault ? 3 : 1));
}

export const toastFault = (error: unknown): void => toast(inWords(error), true);
