import { defineRule, type File, type Rule } from "../rule.ts";
import {
  contains,
  elementsOf,
  isFunction,
  type Node,
  unwrap,
} from "../syntax.ts";
import type { Value } from "../value.ts";

export const closedResource: Rule = defineRule({
  description:
    "A resource that is returned through a boundary, which closes it",
}, function* (file) {
  for (const call of file.tree.all("CallExpression")) {
    for (const [node, { scope }] of file.values.argumentsRun(call)) {
      if (scope !== "boundary" || !isResultUsed(file, call)) continue;
      if (!givesResource(file, node, new Set())) continue;
      yield {
        node,
        message:
          "This returns a resource through a boundary, which closes the resource first. Use the resource inside, or open it with scope.keep(…) on an outer scope from useScope().",
      };
    }
  }
});

/** Whether code goes on to use what the operation or task `node` gives. */
function isResultUsed(file: File, node: Node): boolean {
  const user = file.tree.user(node)!;
  if (/^(Yield|Await)Expression$/.test(user.type)) {
    return isValueUsed(file, user);
  }
  // A task may be kept only to be halted.
  return !file.values.of(node)?.eager && isValueUsed(file, node);
}

function isValueUsed(file: File, node: Node): boolean {
  const { tree, values } = file;
  const user = tree.user(node)!;
  if (user.type === "ReturnStatement" || isFunction(user)) {
    const fn = tree.owner(node);
    const argument = values.asArgument(fn);
    return !argument ||
      argument.scope !== undefined && isResultUsed(file, tree.user(fn)!);
  }
  // An assertion only looks at the value.
  return user.type === "CallExpression"
    ? !/^(assert|expect)/.test(file.text.slice(...user.callee.range))
    : user.type !== "ExpressionStatement";
}

/** Whether an operation, or a function that makes one, gives something that it opened. */
function givesResource(file: File, expression: Node, seen: Set<Node>): boolean {
  const { tree, values } = file;
  const node = unwrap(expression);
  const value = values.of(node);
  const fn = value?.code ?? value?.generator;
  if (fn) {
    if (fn.async || seen.has(fn)) return false;
    seen.add(fn);
    return tree.results(fn).some((result) =>
      fn.generator
        ? holdsResource(file, result, fn, seen)
        : !isCallable(values.of(result)) && givesResource(file, result, seen)
    );
  }
  if ((value?.returns ?? value)?.opens) return true;
  return node.type === "CallExpression" &&
    values.argumentsRun(node).some(([argument, { scope }]) =>
      scope === "caller" && givesResource(file, argument, seen)
    );
}

const isCallable = (value: Value | undefined): boolean =>
  Boolean(value?.code ?? value?.returns);

/** Whether an expression is, or lists, a resource that `fn` opened. */
function holdsResource(
  file: File,
  expression: Node,
  fn: Node,
  seen: Set<Node>,
): boolean {
  const node = unwrap(expression);
  if (seen.has(node)) return false;
  seen.add(node);
  const holds = (part: Node) => holdsResource(file, part, fn, seen);
  switch (node.type) {
    case "YieldExpression":
      return node.delegate && givesResource(file, node.argument, seen);
    case "ArrayExpression":
      return elementsOf(node).some(holds);
    case "ObjectExpression":
      return node.properties.some(({ value }) => value && holds(value as Node));
    case "Identifier": {
      const variable = file.variables.of(node);
      if (!variable || variable.writes.length > 0) return false;
      const { init } = file.tree.parent(variable.id)!;
      return init ? contains(fn, init) && holds(init) : false;
    }
    default:
      return false;
  }
}
