import type { Needs, Yielded } from "../../base/mod.ts";

/** An object whose members are all functions. */
export type Jobs<J> = { [Name in keyof J]: (...args: never) => unknown };

/** An operation, as opposed to a built-in collection, whose iterator is iterable too but has no `throw`. */
type Runnable = {
  [Symbol.iterator]():
    | { next: unknown; [Symbol.iterator]?: never }
    | { throw: unknown };
};

/** What comes of a job that returns `Returned`, once that has been run or awaited. */
export type JobResult<Returned> = 0 extends 1 & Returned ? Returned
  : Returned extends Runnable ? Yielded<Returned>
  : Awaited<Returned>;

/** The contexts and effects that a job which returns `Returned` requires. */
export type JobNeeds<Returned> = 0 extends 1 & Returned ? never
  : Returned extends Runnable ? Needs<Returned>
  : never;
