import { statSync, watch } from "node:fs";
import { basename, dirname, join } from "node:path";
import {
  action,
  createQueue,
  ensure,
  resource,
  spawn,
  type Stream,
  type Subscription,
} from "@espalier/core";

/** Dependencies, version control, and the files that editors keep while they work. */
const IGNORED =
  /(^|[\\/])(node_modules|\.git)([\\/]|$)|(^|[\\/])\.#|~$|\.sw[a-p]$/;

/** The paths that change, at or below `path`. */
export function changes(path: string): Stream<string, void> {
  return resource<Subscription<string, void>>(function* (provide) {
    const queue = createQueue<string, void>();
    // Editors save by replacing a file, which would end a watch on the file itself.
    const recursive = statSync(path).isDirectory();
    const folder = recursive ? path : dirname(path);
    const watcher = watch(folder, { recursive }, (_event, name) => {
      const wanted = recursive
        ? !IGNORED.test(name ?? "")
        : name === basename(path);
      if (wanted) queue.add(join(folder, name ?? ""));
    });
    yield* ensure(() => watcher.close());
    yield* spawn(() => action((_, reject) => void watcher.on("error", reject)));
    yield* provide(queue);
  });
}
