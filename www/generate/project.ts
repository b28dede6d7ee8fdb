import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const WWW = join(ROOT, "www");
export const PAGES = join(WWW, "pages");
export const GENERATED = join(WWW, ".generated");

export interface Entry {
  /** What users import, such as `@espalier/core/testing`. */
  specifier: string;
  /** Its key in `exports`, such as `./testing`. */
  subpath: string;
  /** Its source, from the root of the repository. */
  file: string;
  /** The name of its page in the reference. */
  page: string;
}

export function read(...path: string[]): string {
  return readFileSync(join(...path), "utf8");
}

export function write(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

const manifest: { name: string; exports: Record<string, string> } = JSON.parse(
  read(ROOT, "deno.json"),
);

export const entries: Entry[] = Object.entries(manifest.exports).map((
  [subpath, file],
) => ({
  specifier: manifest.name + subpath.slice(1),
  subpath,
  file,
  page: subpath.slice(2) || "core",
}));

/** The package that `npx` runs as Deno, which is the one that the root's scripts use. */
export const DENO: string = read(ROOT, "package.json").match(/deno@[\d.]+/)![0];
