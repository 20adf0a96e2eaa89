type Child = Node | string | false | undefined;

/** Makes an element from a tag with classes, like "a.card". Strings become text, so no name is ever read as HTML. */
export function element(tag: string, attributes: Record<string, string> = {}, ...children: Child[]): HTMLElement {
  const [name = "div", ...classes] = tag.split(".");
  const made = document.createElement(name);
  made.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(
  tag: string,
  attributes: Record<string, string>,
  onClick: () => void,
  ...children: Child[]
): HTMLElement {
  const made = element(tag, { type: "button", ...attributes }, ...children);
  made.addEventListener("click", onClick);
  return made;
}

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

/** A button with its text, and the key that does the same. */
export function action(text: string, key: string | undefined, onClick: () => void, look = ""): HTMLElement {
  const hint = key !== undefined && element("kbd", { "aria-hidden": "true" }, key);
  return button(`button.button${look}`, key === undefined ? {} : { "aria-keyshortcuts": key }, onClick, text, hint);
}

/** Whether a key is meant for the page, and neither for the browser nor for a field or a question. */
export function isShortcut({ target, altKey, ctrlKey, metaKey }: KeyboardEvent): boolean {
  const isTyped = target instanceof Element && target.closest("input, select, textarea, #question, #job") !== null;
  return !isTyped && !altKey && !ctrlKey && !metaKey;
}
