import { defineRule, type Rule } from "../rule.ts";

export const namedContext: Rule = defineRule({
  description: "A context or an effect whose type lacks its name",
  fixable: "code",
}, function* ({ text, tree, values }) {
  for (const call of tree.all("CallExpression")) {
    const types = call.typeArguments?.params;
    // With a default it is never a requirement.
    if (types?.length !== 1 || call.arguments.length !== 1) continue;
    const [name] = call.arguments;
    if (typeof name.value !== "string") continue;
    if (values.of(call.callee)?.role !== "named") continue;
    const user = tree.parent(call)!;
    // As in `scope.get(createContext<T>("x"))`, where only the key matters.
    if (user.type === "CallExpression" && user.callee !== call) continue;

    const literal = text.slice(...name.range);
    const typeEnd = types[0].range[1];
    const rest = text.slice(typeEnd, call.typeArguments!.range[1]);
    const end = typeEnd + /^(\s*\))*/.exec(rest)![0].length;
    // An annotation that lacks the name would refuse the mended call.
    const isInferred = user.type === "VariableDeclarator" &&
      !user.id!.typeAnnotation;
    yield {
      node: call,
      message:
        `Any other context or effect of this type satisfies ${literal} for the compiler. Add the name as a second type argument: <…, ${literal}>.`,
      insert: isInferred ? [[end, `, ${literal}`]] : undefined,
    };
  }
});
