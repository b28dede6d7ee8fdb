import { acquire, createContext, ensure, type Operation } from "@espalier/core";
import type { Entry } from "./entry.ts";
import { type Contents, HEADER, NEWLINE, parseLog } from "./log-format.ts";
import { messageOf, Problem } from "./problem.ts";

/** An append-only file, with a cursor. Entries ahead of the cursor are still to be replayed. */
export interface Log {
  /** The entries behind the cursor. */
  readonly past: readonly Entry[];
  /** The entry at the cursor, if any is left to replay. */
  peek(): Entry | undefined;
  /** Moves past the entry at the cursor, if any. Throws if it is not the one expected. */
  replay<Type extends Entry["type"]>(
    type: Type,
    id?: string,
  ): Extract<Entry, { type: Type }> | undefined;
  /** Returns once the entry is on disk. */
  append(entry: Entry): void;
}

export const Log = createContext<Log, "log">("log");

/** Opens or makes a log, and keeps other processes out of it until the scope ends. */
export function* useLog(path: string): Operation<Log> {
  const unusable = (reason: string) =>
    new Problem(`Cannot use the log ${path}: ${reason}`);
  let file: Deno.FsFile;
  let entries: Contents["entries"];
  try {
    file = yield* acquire(
      () =>
        Deno.open(path, { read: true, write: true, create: true, mode: 0o600 }),
      (opened) => opened.close(),
    );
    if (!file.tryLockSync(true)) throw new Problem("another agent has it open");
    // Closing is not enough: a subprocess that is just starting shares the lock.
    yield* ensure(() => file.unlockSync());
    entries = recover(file);
  } catch (error) {
    throw unusable(messageOf(error));
  }
  const past: Entry[] = [];
  return {
    past,
    peek: () => entries[past.length]?.entry,
    replay(type, id) {
      if (past.length >= entries.length) return;
      const { line, entry } = entries[past.length];
      if (entry.type !== type || ("id" in entry && entry.id !== id)) {
        const expected = JSON.stringify({ type, id });
        throw unusable(`line ${line}: out of order, expected ${expected}`);
      }
      past.push(entry);
      return entry as Extract<Entry, { type: typeof type }>;
    },
    append(entry) {
      write(file, `${JSON.stringify(entry)}\n`);
      past.push(entry);
    },
  };
}

/** Leaves the file ready for its next line. A file that is refused is left as it was. */
function recover(file: Deno.FsFile): Contents["entries"] {
  const bytes = new Uint8Array(file.statSync().size);
  for (let at = 0; at < bytes.length;) {
    at += file.readSync(bytes.subarray(at)) ?? Infinity;
  }
  const { hasHeader, entries, length } = parseLog(bytes);
  if (length < bytes.length) {
    file.truncateSync(length);
    console.error("Dropped the log's last line, which was only half written");
  }
  file.seekSync(length, Deno.SeekMode.Start);
  if (length > 0 && bytes[length - 1] !== NEWLINE) write(file, "\n");
  if (!hasHeader) write(file, `${HEADER}\n`);
  return entries;
}

function write(file: Deno.FsFile, text: string): void {
  let rest = new TextEncoder().encode(text);
  while (rest.length > 0) rest = rest.subarray(file.writeSync(rest));
  file.syncDataSync();
}
