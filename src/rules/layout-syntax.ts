import Handlebars from "handlebars";
import { FACT_REFERENCES } from "../facts/table.js";
import { adviceOn, type Compiler, factNamed } from "./compiler.js";
import { DATE_TOKENS, unknownDateTokens } from "./date-format.js";
import { LAYOUT_HELPERS } from "./layout-helpers.js";
import { suggest } from "./suggest.js";

type Program = hbs.AST.Program;
type Expression = hbs.AST.Expression;
type Call = Pick<hbs.AST.SubExpression, "params" | "loc"> & { path: Expression; hash?: hbs.AST.Hash };

export interface LayoutScope extends Compiler {
  /** Values that the layout may use beside facts. */
  extras: ReadonlySet<string>;
  partials: { names(): string[]; read(name: string): string | undefined };
}

const MOST_PARTIALS = 50;
const BLOCKS = ["if", "unless"];

function literal(value: string, loc: hbs.AST.SourceLocation): hbs.AST.StringLiteral {
  return { type: "StringLiteral", value, original: value, loc };
}

function call(helper: string, params: Expression[], loc: hbs.AST.SourceLocation): hbs.AST.SubExpression {
  const path: hbs.AST.PathExpression = {
    type: "PathExpression",
    data: false,
    depth: 0,
    parts: [helper],
    original: helper,
    loc,
  };
  return { type: "SubExpression", path, params, hash: { type: "Hash", pairs: [], loc }, loc };
}

function writtenAs(expression: Expression | undefined): string {
  return expression && "original" in expression ? String(expression.original) : "";
}

/**
 * Checks a layout and rewrites it for rendering: partials are put in place, each fact becomes a call to
 * the helper `fact`, and each printed value passes through `print`. So no value reaches a path unchecked.
 */
export class LayoutRewriter {
  readonly #scope: LayoutScope;
  readonly #openPartials: string[] = [];
  readonly #keepsSlashes: boolean;
  #partialsUsed = 0;

  constructor(scope: LayoutScope, keepsSlashes = false) {
    this.#keepsSlashes = keepsSlashes;
    this.#scope = scope;
  }

  rewrite(text: string): Program {
    const program = Handlebars.parse("");
    try {
      return this.#program(Handlebars.parse(text));
    } catch (error) {
      const lines = (error instanceof Error ? error.message : "").split("\n");
      const excerpt = lines.length > 2 ? ` near "${lines[1] ?? ""}"` : ` (${lines[0] ?? ""})`;
      this.#mistake(`The layout cannot be read${excerpt}. Check that each {{ has its }}.`);
      return program;
    }
  }

  #mistake(message: string): void {
    const partial = this.#openPartials.at(-1);
    this.#scope.mistake([], partial === undefined ? message : `In the template "${partial}": ${message}`);
  }

  #program(program: Program): Program {
    return { ...program, body: program.body.flatMap((statement) => this.#statement(statement)) };
  }

  #statement(statement: hbs.AST.Statement): hbs.AST.Statement[] {
    switch (statement.type) {
      case "CommentStatement":
        return [];
      case "ContentStatement":
        return [this.#content(statement as hbs.AST.ContentStatement)];
      case "MustacheStatement": {
        const mustache = statement as hbs.AST.MustacheStatement;
        const isCall = mustache.params.length > 0 || Object.hasOwn(LAYOUT_HELPERS, writtenAs(mustache.path));
        const value = isCall ? this.#helper(mustache) : this.#value(mustache.path);
        return [{ ...mustache, ...call("print", [value], mustache.loc), type: "MustacheStatement" }];
      }
      case "BlockStatement":
        return [this.#block(statement as hbs.AST.BlockStatement)];
      case "PartialStatement":
        return this.#partial(writtenAs((statement as hbs.AST.PartialStatement).name));
      default:
        this.#mistake("A layout holds only text, facts, helpers, {{#if}} and {{> partials}}.");
        return [];
    }
  }

  #content(content: hbs.AST.ContentStatement): hbs.AST.ContentStatement {
    if (/\\|\{\{/.test(content.value)) this.#mistake("Folders in a layout are separated by /, not by a backslash.");
    // A long layout may be broken over lines.
    return { ...content, value: content.value.replace(/\s*\n\s*/g, "") };
  }

  #block(block: hbs.AST.BlockStatement): hbs.AST.BlockStatement {
    const name = writtenAs(block.path);
    if (!BLOCKS.includes(name)) this.#mistake(`Unknown block "${name}". ${suggest(name, BLOCKS)}`);
    else if (block.params.length !== 1) this.#mistake(`{{#${name}}} takes one fact, as in {{#${name} camera.model}}.`);
    const branch = (program: Program | undefined): Program => this.#program(program ?? Handlebars.parse(""));
    return {
      ...block,
      params: block.params.map((param) => call("holds", [this.#value(param)], block.loc)),
      program: branch(block.program),
      inverse: branch(block.inverse),
      // Handlebars expects this wherever there is an else branch. Parsing has stripped the spaces already.
      inverseStrip: { open: false, close: false },
    };
  }

  #partial(name: string): hbs.AST.Statement[] {
    const { partials } = this.#scope;
    const text = partials.read(name);
    if (text === undefined) {
      this.#mistake(`Unknown template "${name}". ${suggest(name, partials.names())}`);
      return [];
    }
    if (this.#openPartials.includes(name) || ++this.#partialsUsed > MOST_PARTIALS) {
      this.#mistake(`The template "${name}" includes itself, or the layout uses more than ${MOST_PARTIALS} templates.`);
      return [];
    }
    this.#openPartials.push(name);
    const { body } = this.rewrite(text.trim());
    this.#openPartials.pop();
    return body;
  }

  #value(expression: Expression): Expression {
    const { type, loc } = expression;
    if (type === "SubExpression") return this.#helper(expression as hbs.AST.SubExpression);
    const name = writtenAs(expression);
    if (type !== "PathExpression") return literal(this.#keepsSlashes ? name : name.replaceAll("/", "_"), loc);
    const reference = factNamed(name, this.#scope);
    if (name === "text")
      this.#mistake(
        'A layout cannot hold a file\'s text. Pick a part of it with a group in "matches", as {{match.NAME}}.',
      );
    else if (reference) this.#scope.usedFacts.add(reference.fact);
    else if (!this.#scope.extras.has(name)) {
      const advice = name.startsWith("match.")
        ? `The rule's "when" has no "matches" with a group (?<${name.slice("match.".length)}>…).`
        : adviceOn(name, this.#scope, this.#scope.extras);
      this.#mistake(`Unknown fact "${name}". ${advice}`);
    }
    return call("fact", [literal(name, loc)], loc);
  }

  #helper({ path, params, hash, loc }: Call): Expression {
    const name = writtenAs(path);
    const helper = Object.hasOwn(LAYOUT_HELPERS, name) ? LAYOUT_HELPERS[name] : undefined;
    const values = params.map((param) => this.#value(param));
    if (!helper) {
      this.#mistake(`Unknown helper "${name}". ${suggest(name, Object.keys(LAYOUT_HELPERS))}`);
    } else if (params.length < helper.arity[0] || params.length > helper.arity[1] || hash) {
      this.#mistake(`"${name}" is used like ${helper.usage}.`);
    } else if (name === "date") {
      this.#checkDate(params, helper.usage);
      // Unlike other text, a format may hold slashes.
      values[1] = literal(writtenAs(params[1]), loc);
    } else if (name === "pad" && params[1] && params[1].type !== "NumberLiteral") {
      this.#mistake(`"pad" is used like ${helper.usage}.`);
    } else if (name === "truncate" && !/^[1-9]\d*$/.test(writtenAs(params[1]))) {
      this.#mistake(`"truncate" is used like ${helper.usage}.`);
    } else if (name === "replace" || name === "eq") {
      // What is only looked for never reaches a path, so it keeps its slashes.
      for (const at of name === "eq" ? [0, 1] : [1])
        if (params[at]?.type === "StringLiteral") values[at] = literal(writtenAs(params[at]), loc);
    }
    return call(name, values, loc);
  }

  #checkDate([date, format]: Expression[], usage: string): void {
    if (!isDate(date) || format?.type !== "StringLiteral") {
      this.#mistake(`"date" takes a date or a text, and a format, as in ${usage}.`);
      return;
    }
    for (const token of unknownDateTokens(writtenAs(format))) {
      this.#mistake(`Unknown date token "${token}". ${suggest(token, Object.keys(DATE_TOKENS))}`);
    }
  }
}

/** A date or a text, or a `default` among those. An unknown fact passes, as it is reported anyway. */
function isDate(expression: Expression | undefined): boolean {
  if (expression?.type === "PathExpression")
    return ["date", "text"].includes(FACT_REFERENCES.get(writtenAs(expression))?.type ?? "text");
  if (expression?.type !== "SubExpression") return expression?.type === "StringLiteral";
  const { path, params } = expression as hbs.AST.SubExpression;
  return writtenAs(path) !== "default" || params.every(isDate);
}
