import { randomUUID } from "node:crypto";
import * as fs from "node:fs/promises";
import {
  acquire,
  call,
  ensure,
  type Operation,
  shield,
  until,
} from "@espalier/core";
import { refuse, type Store } from "./app.ts";
import { decode, encode, PLAIN } from "./text.ts";

/** Keeps the list in a text file, in whatever encoding and line ending that has. */
export function fileStore(path: string): Store {
  let format = PLAIN;
  return {
    *load() {
      try {
        const bytes = yield* ifItExists(fs.readFile(path));
        const file = decode(bytes ?? new Uint8Array());
        format = file.format;
        return file.lines;
      } catch (error) {
        return yield* refuse(
          `Cannot read ${path}: ${(error as Error).message}`,
        );
      }
    },
    *save(lines) {
      try {
        // Ctrl-C waits for the write, so no half-made file is left behind.
        yield* shield(call(writeAtomically, path, encode(lines, format)));
      } catch (error) {
        yield* refuse(`Cannot write ${path}: ${(error as Error).message}`);
      }
    },
  };
}

/** Writes beside the file and renames, so that a reader or a crash finds the old list or the new one. */
function* writeAtomically(path: string, bytes: Uint8Array): Operation<void> {
  // Renaming over a link would replace the link.
  const target = (yield* ifItExists(fs.realpath(path))) ?? path;
  const old = yield* ifItExists(fs.stat(target));
  if (old) yield* until(fs.access(target, fs.constants.W_OK));
  const draft = `${target}.${randomUUID()}.tmp`;
  yield* ensure(() => fs.rm(draft, { force: true }));
  yield* call(function* () {
    const file = yield* acquire(
      () => fs.open(draft, "wx"),
      (file) => file.close(),
    );
    if (old) yield* until(fs.chmod(draft, old.mode & 0o777));
    yield* until(file.writeFile(bytes));
    yield* until(file.sync());
  });
  yield* until(fs.rename(draft, target));
}

function* ifItExists<T>(request: Promise<T>): Operation<T | undefined> {
  try {
    return yield* until(request);
  } catch (error) {
    if ((error as { code?: string }).code !== "ENOENT") throw error;
  }
}
