import { DONE, Pacer, PENDING, type Stage } from "./reader.ts";

/** Needs no cleanup, so it needs no owner of its own either. */
export function readArray<T>(items: readonly T[]): Stage<T> {
  return (_owner, wake) => {
    const pacer = new Pacer(wake);
    let index = 0;
    return () => {
      if (index >= items.length) return DONE;
      return pacer.mustWait() ? PENDING : items[index++];
    };
  };
}

export function readIterable<T>(items: Iterable<T>): Stage<T> {
  return (owner, wake) => {
    const pacer = new Pacer(wake);
    const iterator = items[Symbol.iterator]();
    // As in `for…of`, an iterator that has ended or thrown is not closed.
    let open = true;
    owner.defer(() => void (open && iterator.return?.()));
    return () => {
      if (pacer.mustWait()) return PENDING;
      try {
        const result = iterator.next();
        if (!result.done) return result.value;
      } catch (error) {
        open = false;
        throw error;
      }
      open = false;
      return DONE;
    };
  };
}
