import { Cost, type FactFamily } from "../definition.js";

export const DOCUMENT_FACTS = {
  "document.date": {
    type: "date",
    cost: Cost.text,
    about: "The day on which it was issued, by its text, or else by its metadata.",
    get: (source) => source.content?.traits(source)?.date,
  },
  "document.title": {
    type: "text",
    cost: Cost.text,
    about: "The title in its metadata, or a mail's subject.",
    get: (source) => source.content?.info(source)?.title,
  },
  "document.author": {
    type: "text",
    cost: Cost.text,
    about: "The author in its metadata, or the name of a mail's sender.",
    get: (source) => source.content?.info(source)?.author,
  },
  "document.pages": {
    type: "number",
    cost: Cost.text,
    about: "The pages of a PDF or a scan, or those that an office file states.",
    get: (source) => source.content?.info(source)?.pages,
  },
  "document.words": {
    type: "number",
    cost: Cost.text,
    about: "The words in `text`.",
    get: (source) => source.content?.traits(source)?.words,
  },
  "document.language": {
    type: "text",
    cost: Cost.text,
    about: "The language of `text` in ISO 639-1, such as `de`.",
    get: (source) => source.content?.traits(source)?.language,
  },
} satisfies FactFamily;
