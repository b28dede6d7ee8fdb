// What the tests share.
import { join } from "node:path";

/** A temporary directory with the agent's folder in it, and room for a log and for files outside. */
export function createPlace() {
  const root = Deno.realPathSync(Deno.makeTempDirSync());
  const folder = join(root, "work");
  Deno.mkdirSync(folder);
  return {
    root,
    folder,
    log: join(root, "log.jsonl"),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}
