import { defineRule, type File, type Rule } from "../rule.ts";
import { isGenerator, type Node } from "../syntax.ts";

export const yieldStar: Rule = defineRule({
  description: "An operation that is given to yield, and not to yield*",
  fixable: "code",
}, function* (file) {
  const { tree, values, generators } = file;
  for (const node of tree.all("YieldExpression")) {
    const owner = tree.owner(node);
    const value = values.of(node.argument);
    if (node.delegate || !value) continue;
    const isMistake = generators.has(owner)
      ? generators.isOperation(value) || value.generator
      : generators.isOperation(value) && isUnexplained(file, owner) &&
        (value.inline || tree.user(node)!.type === "VariableDeclarator");
    if (!isMistake) continue;
    yield {
      node,
      message: "yield does not run an operation. Write yield* instead.",
      insert: [[node.range[0] + "yield".length, "*"]],
    };
  }
});

/**
 * A generator may produce operations as its data. Whether it does shows in its
 * annotation or in how the file uses it, and this generator has neither.
 */
function isUnexplained({ variables }: File, fn: Node): boolean {
  return isGenerator(fn) && !fn.returnType &&
    variables.holding(fn)?.reads.length === 0;
}
