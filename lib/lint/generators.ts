import type { Checker } from "./checker.ts";
import { append, isGenerator, type Node, type Tree, unwrap } from "./syntax.ts";
import type { Value } from "./value.ts";
import type { Values } from "./values.ts";

/**
 * Which of a file's generator functions are operations. A generator is one if
 * its type says so, if the library runs it, or if `yield*` links it to an
 * operation in either direction.
 */
export class Generators {
  readonly #tree: Tree;
  readonly #values: Values;
  readonly #operations = new Set<Node>();

  constructor(tree: Tree, values: Values, checker: Checker | undefined) {
    this.#tree = tree;
    this.#values = values;
    const found = this.#operations;

    const functions = ["FunctionDeclaration", "FunctionExpression"];
    for (const fn of functions.flatMap((type) => tree.all(type))) {
      if (!isGenerator(fn)) continue;
      if (values.declaredResult(fn)?.operation || checker?.makesOperation(fn)) {
        found.add(fn);
      }
    }

    for (const call of tree.all("CallExpression")) {
      if (values.of(call.callee)?.role === "test") continue;
      for (const [argument] of values.argumentsRun(call)) {
        const generator = this.started(argument)?.generator;
        if (generator) found.add(generator);
      }
    }

    const links = new Map<Node, Node[]>();
    for (const step of tree.all("YieldExpression")) {
      const caller = tree.owner(step);
      if (!step.delegate || !isGenerator(caller)) continue;
      const { operation, generator } = values.of(step.argument) ?? {};
      if (operation) found.add(caller);
      if (!generator) continue;
      append(links, caller, generator);
      append(links, generator, caller);
    }
    // The loop also visits the members that it adds.
    for (const fn of found) links.get(fn)?.forEach((next) => found.add(next));
  }

  /** Whether `fn` is a generator function that is known to be an operation. */
  has(fn: Node): boolean {
    return this.#operations.has(fn);
  }

  isOperation(value: Value | undefined): boolean {
    return Boolean(
      value?.operation || value?.generator && this.has(value.generator),
    );
  }

  /** The value of an expression, or of a call of it if it is a function. */
  started(expression: Node): Value | undefined {
    const value = this.#values.of(expression);
    if (value?.code) return this.#values.resultOf(value.code);
    return value?.returns ?? value;
  }

  /** Whether `fn` is an operation, or a generator with no sign of producing data. */
  mayBeOperation(fn: Node | undefined, seen = new Set<Node>()): boolean {
    if (!isGenerator(fn)) return false;
    if (this.has(fn) || seen.has(fn)) return true;
    seen.add(fn);
    return this.#tree.own(fn, "YieldExpression").every((step) => {
      if (!step.delegate) return false;
      const { generator } = this.#values.of(step.argument) ?? {};
      return generator
        ? this.mayBeOperation(generator, seen)
        : unwrap(step.argument).type === "CallExpression";
    });
  }
}
