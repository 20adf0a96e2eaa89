import Handlebars from "handlebars";
import { isMoment } from "../facts/definition.js";
import { referenceTo, type Subject } from "../facts/table.js";
import { factValue } from "./fact-value.js";
import { LAYOUT_HELPERS } from "./layout-helpers.js";

// Handlebars only parses a layout. Its runtime would take longer than working out the facts.

interface Rendering {
  subject: Subject;
  lacksFact: boolean;
}

type Value = (subject: Subject) => string | undefined;
type Piece = (rendering: Rendering) => string;

const WHOLE_PATHS = ["path", "dir", "album.path"];

/** A fact as text. In a path, only paths keep their slashes. */
function factText(name: string, isPath: boolean): Value {
  const reference = referenceTo(name);
  const isWholePath = WHOLE_PATHS.includes(name);
  return (subject) => {
    const value = reference ? factValue(reference, subject) : subject.extras[name];
    if (value === undefined) return undefined;
    if (isWholePath) return String(value);
    if (reference?.type === "date" && isMoment(value)) return subject.clock.wallTime(value);
    const text = typeof value === "object" ? value.join(", ") : String(value);
    return text === "" ? undefined : isPath && text.includes("/") ? text.replaceAll("/", "_") : text;
  };
}

/** What is missing here has been reported as a mistake. */
function valueOf(expression: hbs.AST.Expression | undefined, isPath: boolean): Value {
  if (expression?.type === "StringLiteral") return () => (expression as hbs.AST.StringLiteral).value;
  if (expression?.type === "PathExpression") return factText((expression as hbs.AST.PathExpression).original, isPath);
  if (expression?.type !== "SubExpression") return () => undefined;
  const { path, params } = expression as hbs.AST.SubExpression;
  const [helper, values] = [LAYOUT_HELPERS[path.original], params.map((param) => valueOf(param, isPath))];
  return (subject) => helper?.run(...values.map((value) => value(subject)));
}

const holds = (text: string | undefined): boolean => text !== undefined && text !== "" && text !== "false";

function pieceOf(statement: hbs.AST.Statement, isPath: boolean): Piece {
  if (statement.type === "ContentStatement") return () => (statement as hbs.AST.ContentStatement).value;
  if (statement.type === "BlockStatement") {
    const { path, params, program, inverse } = statement as hbs.AST.BlockStatement;
    const [value, wanted] = [valueOf(params[0], isPath), path.original === "if"];
    const [first, second] = [joined(program, isPath), joined(inverse, isPath)];
    return (rendering) => (holds(value(rendering.subject)) === wanted ? first : second)(rendering);
  }
  const value = valueOf((statement as hbs.AST.MustacheStatement).params[0], isPath);
  return (rendering) => {
    const text = value(rendering.subject);
    if (text === undefined) rendering.lacksFact = true;
    return text ?? "";
  };
}

function joined({ body }: hbs.AST.Program, isPath: boolean): Piece {
  const pieces = body.map((statement) => pieceOf(statement, isPath));
  return (rendering) => {
    let text = "";
    for (const piece of pieces) text += piece(rendering);
    return text;
  };
}

/** Turns what `LayoutRewriter` gives into a function. */
export function compileProgram(program: hbs.AST.Program, isPath: boolean): Piece {
  // Parsing again lets a ~ at the edge of a partial strip the spaces beside it.
  return joined(Handlebars.parse(program as unknown as string), isPath);
}
