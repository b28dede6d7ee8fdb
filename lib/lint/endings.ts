import { type Exits, exitsOf, isThrow, stepsIn } from "./paths.ts";
import type { File } from "./rule.ts";
import { calleeName, type Node, unwrap } from "./syntax.ts";

/** How an operation can end, other than by a halt. */
interface Ending {
  readonly returns: boolean;
  readonly throws: boolean;
}

const NEVER: Ending = { returns: false, throws: false };

const known = new WeakMap<Node, Ending>();

/**
 * The ways out of a block, other than a halt. Only `throw` and operations that
 * are known to be able to fail count as throwing, or every block would.
 */
export function waysOut(file: File, block: Node): Exits {
  const endings = (node: Node) =>
    stepsIn(file, node).map((step) => endingOf(file, step));
  return exitsOf(file, block, {
    stops: (node) => endings(node).some(({ returns }) => !returns),
    throws: (node) => endings(node).some(({ throws }) => throws),
  });
}

/** The ending of an operation, or of a function that makes one. */
function endingOf(file: File, expression: Node): Ending {
  const { values, generators } = file;
  const node = unwrap(expression);
  if (node.type === "ConditionalExpression") {
    return anyOf(file, [node.consequent as Node, node.alternate!]);
  }
  const isCall = node.type === "CallExpression";
  const fn = values.of(node)?.code ??
    (isCall ? values.of(node.callee)?.code : values.of(node)?.generator);
  if (fn) return endingOfFunction(file, fn);

  const inner = isCall &&
    values.argumentsRun(node).find(([, { transparent }]) => transparent);
  if (inner) return endingOf(file, inner[0]);

  const value = generators.started(node);
  if (isCall && !values.of(node.callee)) {
    // One that was handed in, or that belongs to Effection.
    if (/^(provide|suspend)$/.test(calleeName(node))) return NEVER;
  }
  return {
    returns: !value?.endless,
    throws: Boolean(value?.operation && !value.infallible),
  };
}

function endingOfFunction(file: File, fn: Node): Ending {
  if (fn.async) return { returns: true, throws: true };
  if (!known.has(fn)) {
    // A recursive call adds no way to end.
    known.set(fn, NEVER);
    const results = file.tree.results(fn);
    if (fn.generator || results.length === 0) {
      const { ends, jumps } = waysOut(file, fn.body as Node);
      known.set(fn, {
        returns: ends || !jumps.every(isThrow),
        throws: jumps.some(isThrow),
      });
    } else {
      known.set(fn, anyOf(file, results));
    }
  }
  return known.get(fn)!;
}

function anyOf(file: File, choices: Node[]): Ending {
  const endings = choices.map((choice) => endingOf(file, choice));
  return {
    returns: endings.some(({ returns }) => returns),
    throws: endings.some(({ throws }) => throws),
  };
}
