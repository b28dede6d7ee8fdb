import {
  ENDED,
  type Operation,
  primitive,
  primitivesOf,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { currentFrame } from "../kernel/mod.ts";
import { type AnySource, checkSource, Cursor, isItem } from "./cursor.ts";
import type { Source } from "./types.ts";

/** The type of {@linkcode each}. */
export interface Each {
  /** Subscribes, waits for the first item, and gives what `for…of` loops over. */
  <T, R = never, Q = never>(
    source: Source<T, unknown, R, Q>,
  ): Operation<Iterable<T>, Requirements<R | Q>>;
  /** Waits for the next item of the innermost loop. It must end every turn, one that ends in `continue` included. */
  next(): Operation<void>;
}

/**
 * Loops over a stream, or over a subscription taken earlier. The stream's
 * errors, those of its background tasks included, are thrown at the loop.
 *
 * A stream is released however the loop is left. At its end or on its error,
 * the loop waits for that. `break`, `return` and `throw` cannot wait, so they
 * start the teardown, and the current scope waits for it and takes its errors.
 *
 * @throws {Error} An `IterationError`, if a turn does not call `each.next()` exactly once.
 *
 * @example
 * ```ts
 * import { each, run, stream } from "@espalier/core";
 *
 * await run(function* () {
 *   for (const chunk of yield* each(stream(new Blob(["text"]).stream()))) {
 *     console.log(chunk.length);
 *     yield* each.next();
 *   }
 * });
 * ```
 */
export const each: Each = /* @__PURE__ */ Object.assign(
  function each<T>(source: AnySource<T, unknown>): Operation<Iterable<T>> {
    checkSource("loop", source);
    return primitive(begin<T>, source);
  },
  { next: (): Operation<void> => advancing },
);

const advancing: Operation<void> =
  /* @__PURE__ */ (/* @__PURE__ */ primitivesOf(advance))();

/** Where a scope keeps its innermost loop. */
const LOOP = /* @__PURE__ */ Symbol.for("@espalier/core.loop");

const END: IteratorReturnResult<undefined> = { value: undefined, done: true };

function misuse(message: string): Error {
  return Object.assign(new Error(message), { name: "IterationError" });
}

/** The iterator that `for…of` drives. `each.next()` puts each item in, and the loop takes it out. */
class Loop<T> implements IterableIterator<T> {
  readonly cursor: Cursor<T, unknown>;
  /** What has been read, and not yet taken by the loop. */
  ahead: IteratorResult<T> | undefined = undefined;
  reading = false;
  left = false;
  /** From its first turn: the storage that names it as innermost, and the loop named before. */
  slot: { value: unknown } | undefined = undefined;
  outer: Loop<unknown> | undefined = undefined;

  constructor(cursor: Cursor<T, unknown>) {
    this.cursor = cursor;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<T> {
    const { ahead } = this;
    if (this.left) return END;
    if (ahead === undefined) {
      this.return();
      throw misuse(
        "Cannot continue an each() loop: end every turn with yield* each.next(), also before continue",
      );
    }
    if (ahead.done) return this.return();
    if (this.slot === undefined) {
      this.outer = innermostLoop();
      this.slot = currentFrame().ownEnv().set(LOOP, this);
    }
    this.ahead = undefined;
    return ahead;
  }

  return(): IteratorResult<T> {
    const { slot } = this;
    this.left = true;
    this.ahead = undefined;
    if (slot?.value === this) slot.value = stillRunning(this.outer);
    this.cursor.scope.abandon();
    return END;
  }
}

function innermostLoop(): Loop<unknown> | undefined {
  return currentFrame().env.find(LOOP)?.value as Loop<unknown> | undefined;
}

function stillRunning(
  loop: Loop<unknown> | undefined,
): Loop<unknown> | undefined {
  while (loop?.left) loop = loop.outer;
  return loop;
}

function* begin<T>(
  source: AnySource<T, unknown>,
): Generator<unknown, Iterable<T>> {
  const loop = new Loop(new Cursor<T, unknown>());
  try {
    yield* loop.cursor.open(source);
    loop.ahead = (yield* loop.cursor.read()) ?? END;
  } finally {
    if (loop.ahead === undefined) loop.return();
  }
  return loop;
}

function advance(): Run<void> {
  const loop = stillRunning(innermostLoop());
  if (
    loop === undefined || loop.reading || loop.ahead !== undefined ||
    loop.cursor.scope.outlived()
  ) {
    throw misplacedNext(loop);
  }
  loop.ahead = loop.cursor.poll();
  return loop.ahead === undefined ? new Advance(loop) : ENDED;
}

function misplacedNext(loop: Loop<unknown> | undefined): Error {
  return misuse(
    loop === undefined
      ? "Cannot call each.next() outside a loop: use it in for (const item of yield* each(stream))"
      : loop.reading || loop.ahead !== undefined
      ? "Cannot call each.next() twice in one turn of a loop: an item would be lost, so follow it with continue"
      : "Cannot call each.next(): the scope that called each() has ended, so call it where the loop is",
  );
}

/** `Cursor.read` for a loop's next item. It is written by hand so that an item costs no generator. */
class Advance implements Run<void> {
  readonly loop: Loop<unknown>;
  /** The visit, and then whatever deals with its error or with the end. */
  run: Run<IteratorResult<unknown> | undefined>;
  visiting = true;

  constructor(loop: Loop<unknown>) {
    this.loop = loop;
    this.run = loop.cursor.visit();
    loop.reading = true;
  }

  next(): IteratorResult<unknown, void> {
    let step: IteratorResult<unknown, IteratorResult<unknown> | undefined>;
    try {
      step = this.run.next();
    } catch (error) {
      if (this.visiting) return this.goOnWith(this.loop.cursor.fail(error));
      // The stream is closed, so a body that catches this is on its last turn.
      this.end(END);
      throw error;
    }
    if (!step.done) return step;
    if (this.visiting && !isItem(step.value)) {
      return this.goOnWith(this.loop.cursor.finish(step.value));
    }
    this.end(step.value ?? END);
    return END;
  }

  return(value: undefined): IteratorResult<unknown, void> {
    this.loop.reading = false;
    return this.run.return!(value) as IteratorResult<unknown, void>;
  }

  goOnWith(run: Advance["run"]): IteratorResult<unknown, void> {
    this.run = run;
    this.visiting = false;
    return this.next();
  }

  end(result: IteratorResult<unknown>): void {
    this.loop.ahead = result;
    this.loop.reading = false;
  }
}
