/** The page and its filters live in the address, so that Back, reloading and bookmarks work. */
export function currentPlace(): { page: string; filters: URLSearchParams } {
  const [, page = "", query = ""] = /^#([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page: page || "overview", filters: new URLSearchParams(query) };
}

/** The address of a page with the present filters, and these changes. An empty value takes a filter away. */
export function addressOf(page: string, changes: Record<string, string>): string {
  const { filters } = currentPlace();
  for (const [key, value] of Object.entries({ from: "", ...changes })) {
    if (value === "") filters.delete(key);
    else filters.set(key, value);
  }
  return `#${page}?${filters.toString()}`.replace(/\?$/, "");
}
