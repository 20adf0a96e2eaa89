/** The page, its filters and the open file live in the address, so that Back, reloading and bookmarks work. */
export function currentPlace(): { page: string; filters: URLSearchParams } {
  const [, page = "", query = ""] = /^#([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page: page || "overview", filters: new URLSearchParams(query) };
}

/** The address of this page with these changes. An empty value takes a filter away. */
export function addressWith(changes: Record<string, string>): string {
  const { page, filters } = currentPlace();
  for (const [key, value] of Object.entries(changes)) {
    if (value === "") filters.delete(key);
    else filters.set(key, value);
  }
  return `#${page}?${filters.toString()}`.replace(/\?$/, "");
}

/** Like `addressWith`, for another list on this page, which is shown from its start. */
export const addressOfList = (changes: Record<string, string>): string =>
  addressWith({ from: "", open: "", ...changes });

/** The address of any page, with none of the present filters. */
export const addressOf = (page: string, filters: Record<string, string>): string =>
  `#${page}?${new URLSearchParams(filters).toString()}`;
