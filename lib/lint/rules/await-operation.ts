import { defineRule, type File, type Rule } from "../rule.ts";
import { calleeName, elementsOf, type Node, unwrap } from "../syntax.ts";

export const awaitOperation: Rule = defineRule({
  description: "An await of an operation that is not a task",
}, function* (file) {
  const { tree, values, generators } = file;
  for (const { argument } of tree.all("AwaitExpression")) {
    for (const node of [argument, ...combined(file, argument)]) {
      const value = values.of(node);
      if (!generators.isOperation(value) || value!.eager) continue;
      yield {
        node,
        message:
          "await does not run an operation. Write await run(() => …), or use yield* in a generator function.",
      };
    }
  }
});

/** The members of `Promise.all([…])` and its like. */
function combined({ variables }: File, expression: Node): Node[] {
  const call = unwrap(expression);
  const isCombinator = call.type === "CallExpression" &&
    /^(all|allSettled|any|race)$/.test(calleeName(call)) &&
    call.callee.object?.name === "Promise" && !variables.of(call.callee.object);
  return isCombinator ? elementsOf(call.arguments[0]) : [];
}
