/**
 * Times the type check of one generated application, written for Espalier and
 * for Effect 4, under each compiler.
 *
 *     deno run -A bench/typecheck/mod.ts [contexts] [operations] [rounds]
 *
 * Both libraries are read as declaration files, as they are once installed.
 *
 * @module
 */
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
// Puts the package in Deno's cache, where the compilers read it.
import "effect";
import { effect, espalier, type Size, type Writer } from "./application.ts";
import {
  type Compiler,
  compilers,
  ROOT,
  tsc,
  writeProject,
} from "./compilers.ts";

export interface TypecheckOptions extends Partial<Size> {
  /** How many times each program is checked. The median is reported. */
  rounds?: number;
}

export interface TypecheckResult {
  compiler: Compiler;
  library: string;
  /** Milliseconds of type checking, by the compiler's own account. */
  checkMs: number;
  /** The same with reading and parsing, the library's declarations included. */
  totalMs: number;
  instantiations: number;
}

const writers: Record<string, Writer> = {
  Espalier: espalier,
  "Effect 4": effect,
};

/** @throws If a compiler refuses a complete program, or accepts one that lacks a service. */
export async function measureTypecheck(
  { contexts = 200, operations = 1000, rounds = 3 }: TypecheckOptions = {},
): Promise<TypecheckResult[]> {
  for (
    const [name, count] of Object.entries({ contexts, operations, rounds })
  ) {
    if (!Number.isInteger(count) || count < 1) {
      throw new TypeError(
        `Cannot measure: ${name} must be a whole number of 1 or more, received ${count}`,
      );
    }
  }
  if (operations < contexts) {
    throw new TypeError(
      "Cannot measure: some contexts would go unused, so ask for at least as many operations",
    );
  }
  const folder = await Deno.makeTempDir();
  try {
    const paths = await declarations(folder);
    const file = join(folder, "application.ts");
    const project = await writeProject(folder, [file], { paths });
    const results: TypecheckResult[] = [];
    for (const compiler of Object.keys(compilers) as Compiler[]) {
      for (const [library, write] of Object.entries(writers)) {
        const check = async (complete: boolean): Promise<string> => {
          await Deno.writeTextFile(
            file,
            write({ contexts, operations }, complete),
          );
          const { success, text } = await tsc(
            compiler,
            "--project",
            project,
            "--extendedDiagnostics",
          );
          if (success === complete) return text;
          throw new Error(
            `${compiler} ${
              complete ? "refused the complete" : "accepted the incomplete"
            } program for ${library}:\n${text}`,
          );
        };
        await check(false);
        const reports: string[] = [];
        while (reports.length < rounds) reports.push(await check(true));
        results.push({
          compiler,
          library,
          checkMs: Math.round(1000 * median(reports, "Check time")),
          totalMs: Math.round(1000 * median(reports, "Total time")),
          instantiations: median(reports, "Instantiations"),
        });
      }
    }
    return results;
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Emits Espalier's declarations, and returns the compiler `paths` of both libraries. */
async function declarations(folder: string): Promise<Record<string, string[]>> {
  const outDir = join(folder, "espalier");
  const project = await writeProject(folder, [join(ROOT, "mod.ts")], {
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: ROOT,
    outDir,
  });
  const { success, text } = await tsc("TypeScript 7", "--project", project);
  if (!success) throw new Error(`Cannot emit declarations:\n${text}`);
  const effectFolder = dirname(fileURLToPath(import.meta.resolve("effect")));
  return {
    "@espalier/core": [join(outDir, "mod.d.ts")],
    effect: [join(effectFolder, "index.d.ts")],
  };
}

function median(reports: string[], label: string): number {
  const figures = reports.map((report) => {
    const figure = new RegExp(`^${label}: +([\\d.]+)`, "m").exec(report);
    if (!figure) {
      throw new Error(`The compiler reported no ${label}:\n${report}`);
    }
    return Number(figure[1]);
  });
  return figures.sort((a, b) => a - b)[figures.length >> 1];
}

if (import.meta.main) {
  const [contexts, operations, rounds] = Deno.args.map(Number);
  console.table(await measureTypecheck({ contexts, operations, rounds }));
}
