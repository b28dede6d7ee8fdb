import ts from "typescript";
import declarations from "../../.generated/declarations.json?raw";
import type { Compiled } from "../runner/protocol.ts";
import { createEnvironment } from "./environment.ts";
import { transpile } from "./transpile.ts";

export interface Problem {
  from: number;
  to: number;
  line: number;
  message: string;
}

export interface Description {
  from: number;
  to: number;
  signature: string;
  documentation: string;
}

const FILE = "/program.ts";

const files = new Map<string, string>(JSON.parse(declarations));
const environment = createEnvironment(files.set(FILE, "\n"));

let current: string | undefined;

function load(source: string): ts.LanguageService {
  // The environment takes an empty file for a missing one.
  if (source !== current) environment.updateFile(FILE, source || "\n");
  current = source;
  return environment.languageService;
}

function toProblem(diagnostic: ts.Diagnostic): Problem {
  const { file, start = 0, length = 0, messageText } = diagnostic;
  return {
    from: start,
    to: start + length,
    line: (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1,
    message: ts.flattenDiagnosticMessageText(messageText, "\n"),
  };
}

/** What the page can ask of the compiler. */
export const service = {
  check(source: string): Problem[] {
    const language = load(source);
    return [
      ...language.getSyntacticDiagnostics(FILE),
      ...language.getSemanticDiagnostics(FILE),
    ].map(toProblem);
  },

  describe(source: string, position: number): Description | undefined {
    const info = load(source).getQuickInfoAtPosition(FILE, position);
    return info && {
      from: info.textSpan.start,
      to: ts.textSpanEnd(info.textSpan),
      signature: ts.displayPartsToString(info.displayParts),
      documentation: ts.displayPartsToString(info.documentation),
    };
  },

  complete(source: string, position: number): string[] {
    const found = load(source).getCompletionsAtPosition(FILE, position, {});
    return (found?.entries ?? []).map(({ name }) => name)
      .filter((name) => /^[\w$]+$/.test(name));
  },

  /** Refuses only bad syntax, so that a program with type errors can still be tried. */
  compile(source: string): Compiled {
    const [fault] = load(source).getSyntacticDiagnostics(FILE).map(toProblem);
    if (fault) throw new SyntaxError(`line ${fault.line}: ${fault.message}`);
    return transpile(source);
  },
};
