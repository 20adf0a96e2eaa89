import type { PageFile } from "./data.js";
import { element } from "./dom.js";

function placeholder({ name, kind }: PageFile): HTMLElement {
  const extension = /.\.(\w{1,5})$/.exec(name)?.[1];
  return element(
    "span.placeholder",
    { "data-kind": kind },
    element("span", {}, kind === "folder" ? "folder" : (extension ?? "file")),
  );
}

/** A file's thumbnail, or a sheet with its extension where there is none or it does not load. */
export function pictureOf(file: PageFile): HTMLElement {
  if (file.thumbnail === undefined) return placeholder(file);
  const image = element("img", { loading: "lazy", alt: "", src: `thumbnails/${file.thumbnail}` });
  image.addEventListener("error", () => image.replaceWith(placeholder(file)));
  return image;
}
