import { defineRule, type File, type Rule } from "../rule.ts";
import { keyOf, type Node, unwrap } from "../syntax.ts";

export const unrunTest: Rule = defineRule({
  description: "An operation given to a test runner that does not run it",
}, function* (file) {
  const { tree, values, generators } = file;
  for (const call of tree.all("CallExpression")) {
    if (values.of(call.callee)?.role !== "test") continue;
    for (const node of call.arguments.flatMap(bodiesIn)) {
      const body = values.of(node);
      if (!body?.code && !body?.returns) continue;
      const result = generators.started(node);
      const isUnrun = isImported(file, call.callee) &&
          generators.mayBeOperation(result?.generator) ||
        generators.isOperation(result) && !result!.eager;
      if (!isUnrun) continue;
      yield {
        node,
        message:
          "The test runner does not run operations, so this body is never run. Pass () => runTest(…) or () => run(…), or declare the test with bdd() of @espalier/core/testing.",
      };
    }
  }
});

/** An argument, or the body in `Deno.test({ name, fn })`. */
function bodiesIn(argument: Node): Node[] {
  if (argument.type !== "ObjectExpression") return [argument];
  return argument.properties.filter((property) => keyOf(property) === "fn")
    .map(({ value }) => value as Node);
}

/** A global `it` may belong to a runner that drives generators of another kind. */
function isImported(file: File, callee: Node): boolean {
  const node = unwrap(callee);
  if (node.type !== "Identifier") {
    const inner: Node | undefined = node.object ?? node.callee;
    return inner !== undefined && isImported(file, inner);
  }
  return node.name === "Deno" || file.variables.of(node) !== undefined;
}
