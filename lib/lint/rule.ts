import { Checker, type ParserServices } from "./checker.ts";
import { Generators } from "./generators.ts";
import { type Node, Tree } from "./syntax.ts";
import { Values } from "./values.ts";
import { Variables } from "./variables.ts";

/** All that is known of one file. */
export interface File {
  readonly text: string;
  readonly tree: Tree;
  readonly variables: Variables;
  readonly values: Values;
  readonly generators: Generators;
  readonly checker: Checker | undefined;
}

/** One mistake. */
export interface Finding {
  readonly node: Node;
  readonly message: string;
  /** The texts that mend the mistake, each with the offset at which to insert it. */
  readonly insert?: readonly (readonly [offset: number, text: string])[];
}

/** A rule, in the form that ESLint, oxlint and `deno lint` all take. */
export interface Rule {
  /** What the rule finds, and whether it can fix that. */
  readonly meta: {
    type: "problem";
    docs: { description: string };
    fixable?: "code";
    schema: [];
  };
  /** Called by the linter for each file. */
  create(context: unknown): { Program(program: unknown): void };
}

interface Fixer {
  insertTextAfterRange(range: [number, number], text: string): unknown;
}

/** The part of a rule's context that the three linters share. */
interface Context {
  readonly filename: string;
  readonly sourceCode: { text: string; parserServices?: ParserServices };
  report(
    report: { node: Node; message: string; fix?(fixer: Fixer): unknown },
  ): void;
}

/** The rules of one run share a file's analysis. */
const files = new WeakMap<Node, File>();

function analyse(program: Node, { filename, sourceCode }: Context): File {
  const { text, parserServices } = sourceCode;
  const checker = parserServices?.program
    ? new Checker(parserServices)
    : undefined;
  const tree = new Tree(program);
  const variables = new Variables(tree);
  const values = new Values(tree, variables, filename, checker);
  const generators = new Generators(tree, values, checker);
  return { text, tree, variables, values, generators, checker };
}

export function defineRule(
  { description, fixable }: { description: string; fixable?: "code" },
  find: (file: File) => Iterable<Finding>,
): Rule {
  return {
    meta: { type: "problem", docs: { description }, fixable, schema: [] },
    create: (context) => ({
      Program: (program) => check(program as Node, context as Context, find),
    }),
  };
}

function check(
  program: Node,
  context: Context,
  find: (file: File) => Iterable<Finding>,
): void {
  if (!files.has(program)) files.set(program, analyse(program, context));
  for (const { node, message, insert } of find(files.get(program)!)) {
    const fix = insert &&
      ((fixer: Fixer) =>
        insert.map(([offset, text]) =>
          fixer.insertTextAfterRange([offset, offset], text)
        ));
    context.report({ node, message, fix });
  }
}
