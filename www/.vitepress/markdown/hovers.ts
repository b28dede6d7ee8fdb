import { transformerTwoslash } from "@shikijs/vitepress-twoslash";
import { createTwoslasher, type TwoslashReturn } from "twoslash";
import ts from "typescript";
import { GENERATED } from "../../generate/project.ts";
import { headline } from "../../playground/headline.ts";

const DIRECTIVE = /^\s*\/\/ @ts-expect-error\b/;
/** What the compiler says of a name from a package that the site does not install. */
const UNRESOLVED = /^(any|import \w+|const \w+: any)$/;

const analyse = createTwoslasher({
  vfsRoot: GENERATED,
  compilerOptions: {
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    jsx: ts.JsxEmit.ReactJSX,
    types: ["node"],
  },
  handbookOptions: { noErrorValidation: true },
});

/** Puts the compiler's message in the place of each `@ts-expect-error`. Other errors are for the manual's own tests to find. */
function twoslasher(source: string, extension?: string): TwoslashReturn {
  const lines: string[] = [];
  const refused = new Set<number>();
  for (const line of source.split("\n")) {
    if (DIRECTIVE.test(line)) refused.add(lines.length);
    else lines.push(line);
  }
  const result = analyse(lines.join("\n"), extension);
  for (const line of refused) {
    if (!result.errors.some((error) => error.line === line)) {
      throw new Error(`Cannot show as refused what compiles: ${lines[line]}`);
    }
  }
  result.nodes = result.nodes.filter((node) =>
    node.type === "error"
      ? refused.has(node.line)
      : node.type !== "hover" || !UNRESOLVED.test(node.text)
  );
  for (const node of result.nodes) {
    if (node.type === "hover") {
      // Each hover is written into the page, so it gets only the summary.
      node.tags = undefined;
      node.docs = node.docs?.split("\n\n")[0].replaceAll("\n", " ")
        .replace(/\{@link\w*\s+([^}]*?)\s*\}/g, "`$1`");
    }
    if (node.type === "error") {
      node.text = `${headline(node.text) ?? "Does not compile"}\n${node.text}`;
    }
  }
  return result;
}

export const hovers = transformerTwoslash({ twoslasher });
