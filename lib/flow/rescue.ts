import { type AnyOperation, iterateBody, type Run } from "../base/mod.ts";
import { boundary, CAUGHT } from "../kernel/mod.ts";

/** Runs `body` as a boundary, for a caller that catches its failure. */
export function startCaught<T>(body: () => AnyOperation<T>): Run<T> {
  return boundary<T, typeof body, symbol>(iterateBody, body, CAUGHT);
}

/**
 * `try { return yield* scoped(body) } catch (error) { return yield* handler(error, argument) }`,
 * written by hand so that a success costs no generator. The handler's run may
 * yield nothing but waits, and must call `rethrown` on an error that it passes on.
 */
export class Rescue<T, A> implements Run<T> {
  private run: Run<T>;
  private handler: ((error: unknown, argument: A) => Run<T>) | undefined;
  private readonly argument: A;

  constructor(
    body: () => AnyOperation<T>,
    handler: (error: unknown, argument: A) => Run<T>,
    argument: A,
  ) {
    this.run = startCaught(body);
    this.handler = handler;
    this.argument = argument;
  }

  next(): IteratorResult<unknown, T> {
    try {
      return this.run.next();
    } catch (error) {
      const { handler } = this;
      if (handler === undefined) throw error;
      this.handler = undefined;
      this.run = handler(error, this.argument);
      return this.run.next();
    }
  }

  return(value: T): IteratorResult<unknown, T> {
    return this.run.return!(value);
  }
}
