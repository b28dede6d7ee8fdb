import { join } from "node:path";
import ts from "typescript";
import { createEnvironment } from "../playground/checker/environment.ts";
import type { Program } from "../playground/program.ts";
import { MODULES } from "../playground/runner/protocol.ts";
import type { CodeBlock, Guide } from "./guides.ts";
import { GENERATED, write } from "./project.ts";

/** A code block of the manual that the playground can run. */
export interface Example extends CodeBlock {
  /** The name of its guide. */
  guide: string;
  program: Program;
}

/** Without this line, the playground shows the compiler's message, as the manual does. */
const DIRECTIVE = /^ *\/\/ @ts-expect-error\b.*\n/gm;

/** Writes the examples that the playground offers. */
export function generateExamples(
  guides: Guide[],
  declarations: Map<string, string>,
): Example[] {
  const examples = findExamples(guides, declarations);
  write(
    join(GENERATED, "examples.json"),
    JSON.stringify(examples.map(({ program }) => program)),
  );
  return examples;
}

/** The plain `ts` blocks that do something, and that compile with only what `declarations` has. */
export function findExamples(
  guides: Guide[],
  declarations: Map<string, string>,
): Example[] {
  const candidates = guides.flatMap(examplesIn).filter(isSelfContained);
  const fileOf = (index: number): string => `/example-${index}.ts`;
  const files = new Map(declarations);
  candidates.forEach(({ code }, index) => files.set(fileOf(index), code));
  const { languageService } = createEnvironment(files);
  const examples = candidates.filter((_, index) =>
    languageService.getSyntacticDiagnostics(fileOf(index)).length === 0 &&
    languageService.getSemanticDiagnostics(fileOf(index)).length === 0
  );
  languageService.dispose();
  return examples;
}

function examplesIn({ name, title, sections }: Guide): Example[] {
  return sections.flatMap((section) =>
    section.blocks.filter(({ info }) => info === "ts").map((block, index) => ({
      ...block,
      guide: name,
      program: {
        address: `?example=${name}/${section.anchor}${
          index > 0 ? `/${index + 1}` : ""
        }`,
        title: "Example",
        hint: "Press Run, or edit it first. It comes from",
        source: block.code.replace(DIRECTIVE, ""),
        from: {
          text: section.title === title ? title : `${title}: ${section.title}`,
          link: `/docs/${name}.html#${section.anchor}`,
        },
      },
    }))
  );
}

/** Whether it imports only what the runner has, assumes nothing by `declare`, and does more than define things. */
function isSelfContained({ code }: Example): boolean {
  const { statements } = ts.createSourceFile("", code, ts.ScriptTarget.Latest);
  const available = ({ fileName }: ts.FileReference): boolean =>
    MODULES.some((name) => name === fileName);
  return ts.preProcessFile(code).importedFiles.every(available) &&
    !/^declare |\bimport\.meta\b/m.test(code) && statements.some(acts);
}

function acts(statement: ts.Statement): boolean {
  const awaits = (node: ts.Node): boolean =>
    ts.isAwaitExpression(node) ||
    (!ts.isFunctionLike(node) && Boolean(ts.forEachChild(node, awaits)));
  return ts.isExpressionStatement(statement) || awaits(statement);
}
