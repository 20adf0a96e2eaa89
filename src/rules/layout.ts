import Handlebars from "handlebars";
import { isMoment } from "../facts/definition.js";
import { referenceTo, type Subject } from "../facts/table.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { renderAdopted } from "./adopted-names.js";
import { factValue } from "./fact-value.js";
import { LAYOUT_HELPERS } from "./layout-helpers.js";
import { LayoutRewriter, type LayoutScope } from "./layout-syntax.js";
import type { Layout } from "./rule.js";

interface Rendering {
  subject: Subject;
  isPath: boolean;
  lacksFact: boolean;
}

/** A fact as text. In a path, only paths keep their slashes. */
function factText(name: string, { subject, isPath }: Rendering): string | undefined {
  const reference = referenceTo(name);
  const value = reference ? factValue(reference, subject) : subject.extras[name];
  if (value === undefined) return undefined;
  if (name === "path" || name === "dir" || name === "album.path") return String(value);
  if (reference?.type === "date" && isMoment(value)) return subject.clock.wallTime(value);
  const text = typeof value === "object" ? value.join(", ") : String(value);
  return text === "" ? undefined : isPath ? text.replaceAll("/", "_") : text;
}

const handlebars = Handlebars.create();
handlebars.registerHelper({
  fact(this: Rendering, name: string) {
    return factText(name, this);
  },
  print(this: Rendering, value: string | undefined) {
    if (value === undefined) this.lacksFact = true;
    return value ?? "";
  },
  holds: (value: string | undefined) => value !== undefined && value !== "" && value !== "false",
});
for (const [name, helper] of Object.entries(LAYOUT_HELPERS)) {
  // Handlebars adds its options as a last argument.
  handlebars.registerHelper(name, (...values: unknown[]) =>
    helper.run(...(values.slice(0, -1) as (string | undefined)[])),
  );
}

const COMPILE_OPTIONS: CompileOptions = {
  noEscape: true,
  data: false,
  knownHelpersOnly: true,
  knownHelpers: Object.fromEntries(Object.keys(handlebars.helpers).map((name) => [name, true])),
};

// Called as a partial, a template takes its helpers as they are. Else it wraps each of them anew for every file.
const AS_PARTIAL: RuntimeOptions = { partial: true, helpers: handlebars.helpers };

const NEEDS_CARE = /(^|\/)(\.|\/|$)|\0/;

/** Drops empty parts, and defuses those that would lead out of the target or look like Refinery's own. */
function confine(rendered: string): string | undefined {
  if (!NEEDS_CARE.test(rendered)) return rendered;
  if (rendered === "" || rendered.endsWith("/")) return undefined;
  return rendered
    .replaceAll("\0", "_")
    .split("/")
    .filter((part) => part !== "")
    .map((part) =>
      part === "." || part === ".." || part.toLowerCase().startsWith(OWN_PREFIX) ? `_${part.slice(1)}` : part,
    )
    .join("/");
}

/** Compiles a template to a function, which gives `undefined` if the file lacks a fact that it needs. */
export function compileTemplate(text: string, scope: LayoutScope, isPath = false): Layout["render"] {
  const template = handlebars.compile<Rendering>(new LayoutRewriter(scope).rewrite(text), COMPILE_OPTIONS);
  return (subject) => {
    if (subject.isStuck) return undefined;
    const rendering: Rendering = { subject, isPath, lacksFact: false };
    const rendered = template(rendering, AS_PARTIAL);
    return rendering.lacksFact ? undefined : rendered;
  };
}

/** Compiles a template for a line of output, in which a fact that the file lacks leaves a gap. */
export function compileLine(text: string, scope: LayoutScope): Layout["render"] {
  const template = handlebars.compile<Rendering>(new LayoutRewriter(scope, true).rewrite(text), COMPILE_OPTIONS);
  return (subject) => template({ subject, isPath: false, lacksFact: false }, AS_PARTIAL);
}

export function compileLayout(written: string, scope: LayoutScope): Layout {
  const text = written.trim().replace(/^\.\//, "");
  if (/^(\/|~\/)|(^|\/)\.\.(\/|$)/.test(text)) {
    scope.mistake([], 'A layout stays inside the target. Give the rule a "target" to send files elsewhere.');
  } else if (text === "" || text.endsWith("/")) {
    scope.mistake([], `A layout gives the whole path, with the file's name. Try "${text}{{name}}".`);
  }
  const template = compileTemplate(text, scope, true);
  const render = (subject: Subject): string | undefined => {
    const rendered = template(subject);
    return rendered === undefined ? undefined : confine(rendered);
  };
  return { text, render: (subject) => (subject.origin?.adopted ? renderAdopted(render, subject) : render(subject)) };
}
