import {
  ensure,
  type Operation,
  resource,
  suspend,
  type Task,
  useScope,
} from "@espalier/core";

/**
 * Keeps one scope open for each key that is wanted, and gives the function that
 * says which are. A key that comes back while it is closing opens again when it
 * has closed, so there are never two.
 */
export function useKeyed<Key>(
  open: (key: Key) => Operation<unknown>,
): Operation<(keys: Iterable<Key>) => void> {
  return resource(function* (provide) {
    const scope = yield* useScope();
    const tasks = new Map<Key, Task<void>>();
    const leaving = new Set<Key>();
    let wanted = new Set<Key>();

    function* hold(key: Key): Operation<void> {
      yield* ensure(() => {
        tasks.delete(key);
        // Unless it was halted it has failed, and the whole scope is about to.
        if (leaving.delete(key) && wanted.has(key)) start(key);
      });
      yield* open(key);
      yield* suspend();
    }

    function start(key: Key): void {
      tasks.set(key, scope.run(() => hold(key)));
    }

    function update(keys: Iterable<Key>): void {
      wanted = new Set(keys);
      for (const [key, task] of tasks) {
        if (wanted.has(key)) continue;
        leaving.add(key);
        task.halt();
      }
      for (const key of wanted) if (!tasks.has(key)) start(key);
    }

    try {
      yield* provide(update);
    } finally {
      // A scope closes its tasks one at a time. This way they leave together.
      update([]);
    }
  });
}
