import type { Run } from "./operation.ts";

/**
 * `try { return yield* run } catch (error) { return yield* handler(error, argument) }`,
 * written by hand so that a success costs no generator. Neither run may yield
 * anything but waits, so each should be a boundary or one of the library's own.
 */
export class Rescue<T, A> implements Run<T> {
  private run: Run<T>;
  private handler: ((error: unknown, argument: A) => Run<T>) | undefined;
  private readonly argument: A;

  constructor(
    run: Run<T>,
    handler: (error: unknown, argument: A) => Run<T>,
    argument: A,
  ) {
    this.run = run;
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
