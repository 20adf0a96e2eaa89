import type { PageFile, PageGroup, Part } from "./data.js";

export interface Library {
  files: PageFile[];
  groups: PageGroup[];
}

function loadScript(source: string): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.addEventListener("load", resolve);
    script.addEventListener("error", () =>
      reject(new Error(`${source} is missing. Keep the report's folder together.`)),
    );
    script.src = source;
    document.head.append(script);
  });
}

/** Loads all files. The first page needs none of them. */
export async function loadLibrary(onProgress: (share: number) => void): Promise<Library> {
  const library: Library = { files: [], groups: [] };
  const arrived: Part[] = [];
  Object.assign(window, { refineryParts: arrived });
  const count = Number(document.body.dataset.parts);
  for (let number = 0; number < count; number++) {
    await loadScript(`data/part-${number}.js`);
    for (const { columns, values, rows, groups } of arrived.splice(0)) {
      for (const row of rows) {
        const file: Record<string, unknown> = {};
        for (const [index, column] of columns.entries()) file[column] = values[row[index] ?? 0] ?? undefined;
        library.files.push(file as unknown as PageFile);
      }
      library.groups.push(...groups);
    }
    onProgress((number + 1) / count);
  }
  return library;
}
