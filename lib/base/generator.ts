/**
 * Runs generators without reading their properties.
 *
 * Each evaluation of an inline `function*` makes a new prototype, so each of its
 * generators has a shape that the engine has never seen. One property read on
 * such a generator costs more than the rest of a task. So the function is asked
 * what it is, and the generator is only ever passed to the built-in methods.
 *
 * @module
 */
import type { Run } from "./operation.ts";

const generatorFunctions: { prototype: Generator } = Object.getPrototypeOf(
  function* (): Generator<never, void> {},
);

/** The prototype that holds `next`, `return` and `throw` for every generator. */
export const generators: Generator = generatorFunctions.prototype;

/** Whether calling `fn` gives a new, native generator. */
export function isGeneratorFunction(fn: unknown): boolean {
  return (fn as GeneratorFunction)[Symbol.toStringTag] ===
      "GeneratorFunction" && isNative(fn as GeneratorFunction);
}

/**
 * A generator function compiled down to ES5 has the tag too. The first test
 * shows V8 the function's shape, which spares the second a call into C++.
 */
function isNative(fn: GeneratorFunction): boolean {
  return fn.constructor === generatorFunctions.constructor &&
    Object.getPrototypeOf(fn) === generatorFunctions;
}

/** A native generator, behind a shape that never changes. */
export class GeneratorRun<T> implements Run<T> {
  declare readonly generator: Run<T>;

  constructor(generator: unknown) {
    this.generator = generator as Run<T>;
  }

  next(value?: unknown): IteratorResult<unknown, T> {
    return generators.next.call(this.generator, value);
  }

  return(value?: T): IteratorResult<unknown, T> {
    return generators.return.call(this.generator, value);
  }

  throw(error: unknown): IteratorResult<unknown, T> {
    return generators.throw.call(this.generator, error);
  }
}
