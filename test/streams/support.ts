import { each, resource } from "@espalier/core";

/** A stream that never has to wait. */
export const replay = (items) => ({
  *[Symbol.iterator]() {
    const rest = items[Symbol.iterator]();
    return {
      *next() {
        return rest.next();
      },
    };
  },
});

/** A resource over `items` that logs its life, and runs `closing` before it counts as closed. */
export const tracked = (log, items, closing?) =>
  resource(function* (provide) {
    log.push("open");
    try {
      yield* provide(yield* replay(items));
    } finally {
      if (closing) yield* closing();
      log.push("closed");
    }
  });

export function* collect(source, into = []) {
  for (const item of yield* each(source)) {
    into.push(item);
    yield* each.next();
  }
  return into;
}

/** Takes the errors that are printed, until it is disposed of. */
export function printing() {
  const { error } = console, errors = [];
  const first = new Promise((resolve) => {
    console.error = (...values) => {
      errors.push(values.at(-1));
      resolve(values.at(-1));
    };
  });
  return {
    errors,
    first,
    [Symbol.dispose]: () => void (console.error = error),
  };
}
