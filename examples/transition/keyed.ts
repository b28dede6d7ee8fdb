import { type Operation, resource, suspend, useTaskMap } from "@espalier/core";

/**
 * Keeps one scope open for each key that is wanted, and gives the function that
 * says which are. A key that comes back while it is closing opens again when it
 * has closed, so there are never two.
 */
export function useKeyed<Key>(
  open: (key: Key) => Operation<unknown>,
): Operation<(keys: Iterable<Key>) => void> {
  return resource(function* (provide) {
    const tasks = yield* useTaskMap();
    let wanted = new Set<Key>();

    function* hold(key: Key): Operation<void> {
      yield* open(key);
      yield* suspend();
    }

    function update(keys: Iterable<Key>): void {
      const before = wanted;
      wanted = new Set(keys);
      for (const key of before) if (!wanted.has(key)) tasks.halt(key);
      for (const key of wanted) {
        if (!before.has(key)) tasks.run(key, () => hold(key));
      }
    }

    try {
      yield* provide(update);
    } finally {
      // A scope closes its tasks one at a time. This way they leave together.
      update([]);
    }
  });
}
