import { defineRule, type File, type Finding, type Rule } from "../rule.ts";
import { calleeName, isFunction, type Node, unwrap } from "../syntax.ts";
import { isTypeTest } from "../type-tests.ts";
import type { Value } from "../value.ts";

export const floatingOperation: Rule = defineRule({
  description: "An operation that is made and dropped, and so never runs",
  fixable: "code",
}, function* (file) {
  for (const statement of file.tree.all("ExpressionStatement")) {
    const owner = file.tree.owner(statement);
    if (isExpectedToThrow(file, owner) || isTypeTest(file, statement)) continue;
    for (const node of dropped(statement.expression)) {
      if (isLazy(file, file.values.of(node), owner)) {
        yield forgotten(file, node, owner);
      } else {
        yield* ignoredCallback(file, node, owner);
      }
    }
  }
});

/** The parts of a statement's expression whose value nothing uses. */
function dropped(node: Node): Node[] {
  switch (node.type) {
    case "SequenceExpression":
      return node.expressions.flatMap(dropped);
    case "ConditionalExpression":
      return [node.consequent as Node, node.alternate!].flatMap(dropped);
    case "LogicalExpression":
      return dropped(node.right);
    case "CallExpression":
    case "ChainExpression":
    case "MemberExpression":
    case "Identifier":
      return [node];
    default:
      return [];
  }
}

function isLazy(
  { generators }: File,
  value: Value | undefined,
  owner: Node,
): boolean {
  if (!value || value.eager) return false;
  return generators.has(owner) && generators.mayBeOperation(value.generator) ||
    generators.isOperation(value);
}

function forgotten(file: File, node: Node, owner: Node): Finding {
  if (!file.generators.mayBeOperation(owner)) {
    return {
      node,
      message:
        "This operation never runs. Start it with run() or scope.run(), or yield* it from an operation.",
    };
  }
  const message = "This operation never runs. Put yield* before it.";
  // `a?.b()` may be undefined, which `yield*` refuses.
  if (node.type === "ChainExpression") return { node, message };
  const [start, end] = node.range;
  return {
    node,
    message,
    insert: file.tree.parent(node)!.type === "LogicalExpression"
      ? [[start, "(yield* "], [end, ")"]]
      : [[start, "yield* "]],
  };
}

/** Finds a callback that returns an operation to a function that ignores it. */
function* ignoredCallback(
  file: File,
  expression: Node,
  owner: Node,
): Iterable<Finding> {
  const call = unwrap(expression);
  if (call.type !== "CallExpression") return;
  const name = calleeName(call);
  const isLoop = name === "forEach" && call.callee.type === "MemberExpression";
  const isTimer = /^(set(Timeout|Interval|Immediate)|queueMicrotask)$/
    .test(call.callee.name) && !file.variables.of(call.callee);
  const [node] = call.arguments;
  if (!node || !(isLoop || isTimer)) return;
  if (!isLazy(file, file.generators.started(node), owner)) return;
  yield {
    node,
    message: isLoop
      ? "The operations that this callback returns never run. Use for…of with yield*, or yield* the forEach of a pipeline."
      : `The operation that this callback returns to ${name}() never runs. Start it with scope.run().`,
  };
}

/** A bad argument throws at the call, so a test of that has nothing to run. */
function isExpectedToThrow({ tree }: File, fn: Node): boolean {
  const call = tree.user(fn);
  return isFunction(fn) && !fn.generator && call?.type === "CallExpression" &&
    /^(expect|throws|doesNotThrow|assertThrows)$/.test(calleeName(call));
}
