/**
 * Runs the TypeScript compilers from Deno, with no Node on the machine.
 *
 * @module
 */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import config from "../../deno.json" with { type: "json" };

export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/** Each compiler's npm specifier. Version 7 is a native program behind a small launcher. */
export const compilers = {
  "TypeScript 5.9": config.imports["typescript-5"],
  "TypeScript 7": `npm:typescript@${
    JSON.parse(Deno.readTextFileSync(join(ROOT, "package.json")))
      .devDependencies.typescript
  }`,
};

export type Compiler = keyof typeof compilers;

/** Compiler `paths` that lead from the package's entries to its source. */
export const sourcePaths: Record<string, string[]> = Object.fromEntries(
  Object.entries(config.exports).map((
    [entry, file],
  ) => [config.name + entry.slice(1), [join(ROOT, file)]]),
);

/** Writes a strict project for `files` in `folder`, and returns the path of its configuration. */
export async function writeProject(
  folder: string,
  files: string[],
  options: Record<string, unknown>,
): Promise<string> {
  const path = join(folder, "tsconfig.json");
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "preserve",
    lib: ["esnext", "dom", "dom.iterable", "dom.asynciterable"],
    types: [],
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    noEmit: true,
    ...options,
  };
  await Deno.writeTextFile(path, JSON.stringify({ compilerOptions, files }));
  return path;
}

export interface Output {
  success: boolean;
  /** Standard output, then standard error. */
  text: string;
}

/** Runs Deno itself, in the project's root. */
export async function deno(...args: string[]): Promise<Output> {
  // The child is left out of coverage, which would slow a compiler down.
  const { DENO_COVERAGE_DIR: _, ...env } = Deno.env.toObject();
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args,
    cwd: ROOT,
    clearEnv: true,
    env: { ...env, NO_COLOR: "1" },
  }).output();
  const decoder = new TextDecoder();
  return { success, text: decoder.decode(stdout) + decoder.decode(stderr) };
}

export function tsc(compiler: Compiler, ...args: string[]): Promise<Output> {
  const program = `${compilers[compiler]}/tsc`;
  return deno("run", "-A", "--quiet", program, "--pretty", "false", ...args);
}
