/**
 * Unwinds a chain of `yield*` so that nothing but `finally` blocks runs.
 *
 * Calling `return()` on the outermost generator is not enough. It travels down
 * to the innermost, and if a `finally` there waits, the return is forgotten:
 * when that generator ends, its caller resumes as if nothing had happened. So
 * each generator has to be returned separately, innermost first, and for that
 * they have to be found.
 *
 * `yield*` looks `return` up afresh on its delegate. So for one synchronous
 * call, the method on the generator prototype is replaced by one that notes the
 * delegate and answers "not done", which leaves the caller suspended where it
 * was. Doing the same to the delegate finds the next. The generator whose
 * delegate is a wait is the innermost: the wait restores the prototype and
 * answers "done", and only then does its `finally` run.
 *
 * Where this cannot see:
 * - A hand-written iterator is looked through if it forwards `return()`, and
 *   gets that call twice. If it does not, it is the innermost.
 * - With no wait at the bottom, the innermost `finally` starts while the method
 *   is still replaced, and other calls to it pass straight through.
 * - With frozen built-ins, and for generators compiled down to ES5 or made in
 *   another realm, there is only the plain `return()`. Boundaries still hold,
 *   since each frame unwinds its own generators and is never resumed after.
 *
 * @module
 */
import { generators, type Run } from "../../base/mod.ts";
import { DONE } from "../state.ts";

/** What is being unwound: `run` is the innermost generator, and `callers` the rest, outermost first. */
export interface Stack {
  run: Run | undefined;
  callers: Run[] | undefined;
  /** A run that is known to be a native generator. */
  readonly generator: Run | undefined;
}

const nativeReturn = generators.return;

const NOT_DONE = { value: Symbol("halted"), done: false } as const;
const HALTED = NOT_DONE.value;

let delegate: Run | undefined;
/** Whether only calls that carry `HALTED` are taken for part of the chain. */
let strict = false;
let frozen = false;

function intercept(this: Run, value: unknown): IteratorResult<unknown> {
  if (delegate !== undefined || (strict && value !== HALTED)) {
    return nativeReturn.call(this, value);
  }
  delegate = this;
  return NOT_DONE;
}

export function stopIntercepting(): void {
  if (generators.return !== nativeReturn) generators.return = nativeReturn;
}

/**
 * Returns the innermost generator under `stack.run`, and leaves it there with
 * its callers listed. `bare` says that no wait is at the bottom, so its
 * `finally` will run before the prototype is restored.
 */
export function unwind(stack: Stack, bare: boolean): IteratorResult<unknown> {
  for (;;) {
    const { run } = stack;
    if (run === undefined) return DONE;
    const method = run === stack.generator ? nativeReturn : run.return;
    let result: IteratorResult<unknown> | undefined;
    let found: Run | undefined;
    strict = bare;
    try {
      if (!frozen) generators.return = intercept;
    } catch {
      frozen = true;
    }
    try {
      result = method?.call(run, HALTED) ?? DONE;
    } finally {
      // Not a call, which could overflow the stack and leave it replaced.
      if (generators.return !== nativeReturn) generators.return = nativeReturn;
      found = delegate;
      delegate = undefined;
      // A hand-written iterator took the "not done" for an end, and `run` has
      // unwound. What it was closing gets its turn next.
      if (found && (result?.done || result?.value !== HALTED)) {
        unwindLater(stack, found);
        found = undefined;
      }
    }
    if (found === undefined) return result;
    (stack.callers ??= []).push(run);
    stack.run = found;
  }
}

/** Lists a suspended run as the next caller, to be searched for generators only when its turn comes. */
export function unwindLater(stack: Stack, run: Run): void {
  (stack.callers ??= []).push({
    next: () => DONE,
    return(): IteratorResult<unknown> {
      stack.run = run;
      return unwind(stack, true);
    },
  });
}
