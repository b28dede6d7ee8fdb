import type { Operation } from "../base/mod.ts";
import type { Bell } from "./bell.ts";
import type { Owner } from "./owner.ts";
import { DONE, isNoItem, type NoItem, PENDING, type Reader } from "./reader.ts";

/** The upstream of a stage that holds items. A failure looks like the end until the stage has delivered them. */
export class Intake<T> {
  ended = false;
  failure: { error: unknown } | undefined = undefined;
  readonly #owner: Owner;
  readonly #reader: Reader<T>;

  constructor(owner: Owner, reader: Reader<T>) {
    this.#owner = owner;
    this.#reader = reader;
  }

  /** Never throws, and may be called again after the end. */
  read(): T | NoItem {
    if (this.ended) return DONE;
    try {
      const answer = this.#reader();
      if (!isNoItem(answer) || answer === PENDING) return answer;
    } catch (error) {
      this.#fail(error);
    }
    this.ended = true;
    return DONE;
  }

  /** Reads into `items` from `count` on, until there are `size` or no item is ready. Gives the new count. */
  fill(items: T[], count: number, size: number): number {
    const read = this.#reader;
    try {
      while (count < size && !this.ended) {
        const answer = read();
        if (!isNoItem(answer)) items[count++] = answer;
        else if (answer === PENDING) break;
        else this.ended = true;
      }
    } catch (error) {
      this.#fail(error);
    }
    return count;
  }

  #fail(error: unknown): void {
    this.ended = true;
    this.failure = { error };
    this.#owner.hold(error);
  }

  /** Passes the end on, or throws the failure that it stood for. */
  finish(): typeof DONE {
    if (this.failure) throw this.failure.error;
    return DONE;
  }
}

/** For a stage that reads while its consumer is busy: calls `fill` in a task, now and after each ring. */
export function pump(owner: Owner, bell: Bell, fill: () => void): void {
  owner.scope.run(() => keepFilling(owner, bell, fill));
}

function* keepFilling(
  owner: Owner,
  bell: Bell,
  fill: () => void,
): Operation<void> {
  while (!owner.stopped) {
    fill();
    yield* bell.wait();
  }
}
