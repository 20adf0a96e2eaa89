import { byId } from "./dom.js";

const THEME_KEY = "refinery-theme";

/** Follows the system until the button is pressed, and remembers that where the browser lets a file do so. */
export function offerThemes(): void {
  const { dataset } = document.documentElement;
  const tolerantly = (useStorage: () => void): void => {
    try {
      useStorage();
    } catch {
      // The choice then lasts as long as the page.
    }
  };
  tolerantly(() => (dataset.theme = localStorage.getItem(THEME_KEY) ?? ""));
  byId("theme").addEventListener("click", () => {
    const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    const theme = (dataset.theme = isDark ? "light" : "dark");
    tolerantly(() => localStorage.setItem(THEME_KEY, theme));
  });
}
