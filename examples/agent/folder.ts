import {
  basename,
  dirname,
  isAbsolute,
  join,
  relative,
  resolve,
  sep,
} from "node:path";
import { acquire, createContext, type Operation } from "@espalier/core";
import { Problem } from "./problem.ts";

/** The real path of the one folder that tools may touch. */
export const Folder = createContext<string, "folder">("folder");

/** An empty folder, removed when the scope ends. */
export function useTemporaryFolder(): Operation<string> {
  return acquire(
    () => Deno.makeTempDir({ prefix: "agent-" }),
    (path) => Deno.remove(path, { recursive: true }),
  );
}

/** Where `path` really is. Throws a `Problem` if that is outside the folder. */
export function confine(folder: string, path: string): string {
  const written = resolve(folder, path);
  const real = isInside(folder, written) && realPathOf(written);
  if (real && isInside(folder, real)) return real;
  throw new Problem(`${path} is outside the folder`);
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** Resolves every symbolic link in a path that need not exist yet. */
export function realPathOf(path: string): string {
  if (!exists(path)) return join(realPathOf(dirname(path)), basename(path));
  try {
    return Deno.realPathSync(path);
  } catch {
    // Writing through it would make its target, wherever that is.
    throw new Problem(`${basename(path)} is a link that leads nowhere`);
  }
}

export function exists(path: string): boolean {
  try {
    Deno.lstatSync(path);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw error;
  }
}
