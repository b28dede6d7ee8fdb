import { defineRule, type Rule } from "../rule.ts";
import { isTypeTest } from "../type-tests.ts";

export const runInOperation: Rule = defineRule({
  description: "A call of run in an operation, where spawn belongs",
}, function* (file) {
  const { tree, values, generators } = file;
  for (const call of tree.all("CallExpression")) {
    if (!generators.has(tree.owner(call))) continue;
    if (values.of(call.callee)?.role !== "run") continue;
    if (isTypeTest(file, call)) continue;
    yield {
      node: call.callee,
      message:
        "run() starts a root task, which this operation does not own or halt, and which has none of its contexts. Use yield* spawn(…), or global.run(…) if the task must outlive this operation.",
    };
  }
});
