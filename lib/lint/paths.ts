import type { File } from "./rule.ts";
import { calleeName, isLoop, type Node, unwrap } from "./syntax.ts";

/** What happens to a path at one expression or simple statement. */
export interface Watch {
  /** Whether a path that runs `node` is of no more interest. */
  stops(node: Node): boolean;
  /** Whether `node` counts as able to throw. */
  throws(node: Node): boolean;
}

/** How the paths that do not stop leave a statement. */
export interface Exits {
  /** Whether a path reaches the statement's end. */
  readonly ends: boolean;
  /** Each `break`, `continue` and `return` that leaves it, and each node that throws. */
  readonly jumps: readonly Node[];
}

const ENDS: Exits = { ends: true, jumps: [] };

const either = (...choices: Exits[]): Exits => ({
  ends: choices.some(({ ends }) => ends),
  jumps: choices.flatMap(({ jumps }) => jumps),
});

export const isThrow = (jump: Node): boolean =>
  !/^(Break|Continue|Return)Statement$/.test(jump.type);

/** The statement that a `break` leaves, or the loop that a `continue` repeats. */
export function targetOf({ tree }: File, jump: Node): Node | undefined {
  if (!/^(Break|Continue)Statement$/.test(jump.type)) return;
  const breaks = jump.type === "BreakStatement";
  for (let at = tree.parent(jump); at; at = tree.parent(at)) {
    if (!jump.label) {
      if (isLoop(at) || breaks && at.type === "SwitchStatement") return at;
    } else if (at.label?.name === jump.label.name) {
      while (!breaks && at.type === "LabeledStatement") at = at.body as Node;
      return at;
    }
  }
}

/** Follows every path through a statement, as far as `watch` lets it go. */
export function exitsOf(file: File, statement: Node, watch: Watch): Exits {
  function sequence(nodes: readonly (Node | undefined)[]): Exits {
    const jumps: Node[] = [];
    for (const node of nodes) {
      const exits = visit(node);
      jumps.push(...exits.jumps);
      if (!exits.ends) return { ends: false, jumps };
    }
    return { ends: true, jumps };
  }

  function after(head: Node | undefined, rest: () => Exits): Exits {
    const first = visit(head);
    return first.ends ? either({ ...first, ends: false }, rest()) : first;
  }

  /** Takes out the jumps whose target is `node`. A `break` among them ends `node`. */
  function land(node: Node, { ends, jumps }: Exits): Exits {
    const own = jumps.filter((jump) => targetOf(file, jump) === node);
    return {
      ends: ends || own.some(({ type }) => type === "BreakStatement"),
      jumps: jumps.filter((jump) => !own.includes(jump)),
    };
  }

  /** A loop is taken to have at least one turn, since the file cannot show otherwise. */
  function loop(node: Node): Exits {
    const turn = visit(node.body as Node);
    const repeats = turn.ends ||
      turn.jumps.some((jump) =>
        jump.type === "ContinueStatement" && targetOf(file, jump) === node
      );
    const endless = !node.right && (!node.test || Boolean(node.test.value));
    return land(node, { ...turn, ends: repeats && !endless });
  }

  function attempt({ block, handler, finalizer }: Node): Exits {
    let exits = visit(block);
    if (handler && exits.jumps.some(isThrow)) {
      const jumps = exits.jumps.filter((jump) => !isThrow(jump));
      exits = either({ ...exits, jumps }, visit(handler.body as Node));
    }
    if (!exits.ends && exits.jumps.length === 0) return exits;
    const last = visit(finalizer);
    return last.ends ? either(exits, { ...last, ends: false }) : last;
  }

  function simple(node: Node): Exits {
    const jumps = watch.throws(node) ? [node] : [];
    if (watch.stops(node)) return { ends: false, jumps };
    const jumpsAway = node.type === "ThrowStatement" || !isThrow(node) ||
      neverReturns(file, node);
    return jumpsAway ? { ends: false, jumps: [node] } : { ends: true, jumps };
  }

  function visit(node: Node | undefined): Exits {
    if (!node) return ENDS;
    if (isLoop(node)) {
      const head = sequence([node.init, node.right, node.test]);
      return head.ends ? either({ ...head, ends: false }, loop(node)) : head;
    }
    switch (node.type) {
      case "BlockStatement":
        return sequence(node.body as Node[]);
      case "LabeledStatement":
        return land(node, visit(node.body as Node));
      case "IfStatement":
        return after(
          node.test,
          () => either(visit(node.consequent as Node), visit(node.alternate)),
        );
      case "SwitchStatement":
        // With no `default`, the cases are taken to cover every value.
        return after(node.discriminant, () => {
          const bodies = node.cases.map((each) => each.consequent as Node[]);
          const paths = bodies.map((_, at) =>
            sequence(bodies.slice(at).flat())
          );
          return land(node, either(...paths));
        });
      case "TryStatement":
        return attempt(node);
      default:
        return simple(node);
    }
  }

  return visit(statement);
}

/** The names of functions that, by custom, throw or end the process. */
const FATAL = /^(exit|fail|panic|unreachable|assertNever|throw[A-Z]\w*)$/;

function neverReturns(file: File, statement: Node): boolean {
  if (statement.type !== "ExpressionStatement") return false;
  const call = unwrap(statement.expression);
  if (call.type !== "CallExpression") return false;
  if (file.checker?.neverReturns(call)) return true;
  const fn = file.values.of(call.callee)?.code;
  if (!fn) return FATAL.test(calleeName(call));
  const { body } = fn.body as Node;
  return !fn.generator && !fn.async && file.tree.results(fn).length === 0 &&
    Array.isArray(body) && body.at(-1)?.type === "ThrowStatement";
}

/** The operands of the `yield*` expressions in `root`, outside nested functions. */
export function stepsIn({ tree }: File, root: Node): Node[] {
  return tree.inside(root, "YieldExpression")
    .filter((step) => step.delegate)
    .map((step) => step.argument);
}
