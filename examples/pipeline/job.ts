import { open } from "node:fs/promises";
import { acquire, type Operation, shield, until } from "@espalier/core";
import { from, type Pipeline } from "@espalier/core/stream";
import { Problem } from "./problem.ts";
import { enrich, type Profiles } from "./profiles.ts";
import { useProgress } from "./progress.ts";
import { type Entry, parseRecord } from "./record.ts";

export function* enrichFile(
  inputPath: string,
  outputPath: string,
  encoding: string | undefined,
): Operation<void, typeof Profiles> {
  const input = yield* useFile(inputPath, "r");
  const output = yield* useFile(outputPath, "wx");
  const written = yield* useProgress(outputPath);

  function* write(lines: string[]): Operation<void> {
    yield* until(output.writeFile(lines.join("")));
    written.update((count) => count + lines.length);
  }

  try {
    const entries = from(input.createReadStream())
      .lines({ encoding })
      .map((text, index) => parseRecord(text, `${inputPath}:${index + 1}`))
      .filter((record) => record !== undefined);
    yield* enrichAll(entries, enrich, write);
  } catch (error) {
    // What `lines` and the file system say names neither the file nor this program's options.
    const { message, syscall } = error as Error & { syscall?: string };
    if (message.startsWith("Cannot read line") || syscall === "read") {
      const text = message.replace(/give lines\(\) .*/, "pass --encoding");
      throw new Problem(`${inputPath}: ${text}`);
    }
    throw error;
  }
}

/** The part that touches no file and no service, so that a test can run it on the virtual clock. */
export function enrichAll(
  entries: Pipeline<Entry>,
  enrich: (entry: Entry) => Operation<string, typeof Profiles>,
  write: (lines: string[]) => Operation<void>,
): Operation<void, typeof Profiles> {
  return entries
    .map(enrich, { concurrency: 8 })
    .batch({ size: 500, within: 1000 })
    // Ctrl-C waits for a write that has begun, so the file has whole lines only.
    .forEach((lines) => shield(write(lines)));
}

function useFile(path: string, flags: "r" | "wx") {
  return acquire(
    () =>
      open(path, flags).catch(({ code, message }) => {
        throw new Problem(
          code === "EEXIST"
            ? `Cannot write ${path}: it exists, so remove it or name another output`
            : `Cannot open ${path}: ${message}`,
        );
      }),
    (file) => file.close(),
  );
}
