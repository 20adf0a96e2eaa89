import type { Subject } from "../facts/table.js";
import { OWN_PREFIX } from "../model/reserved-names.js";
import { renderAdopted } from "./adopted-names.js";
import { compileProgram } from "./layout-program.js";
import { LayoutRewriter, type LayoutScope } from "./layout-syntax.js";
import type { Layout } from "./rule.js";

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
  const template = compileProgram(new LayoutRewriter(scope).rewrite(text), isPath);
  return (subject) => {
    if (subject.isStuck) return undefined;
    const rendering = { subject, lacksFact: false };
    const rendered = template(rendering);
    return rendering.lacksFact ? undefined : rendered;
  };
}

/** Compiles a template for a line of output, in which a fact that the file lacks leaves a gap. */
export function compileLine(text: string, scope: LayoutScope): Layout["render"] {
  const template = compileProgram(new LayoutRewriter(scope, true).rewrite(text), false);
  return (subject) => template({ subject, lacksFact: false });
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
