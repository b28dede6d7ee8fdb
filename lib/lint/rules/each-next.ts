import { exitsOf, stepsIn, targetOf } from "../paths.ts";
import { defineRule, type File, type Rule } from "../rule.ts";
import { contains, type Node, unwrap } from "../syntax.ts";

const UNFINISHED =
  "A turn of this loop can end without each.next(), so the loop will throw. End every turn with yield* each.next().";

export const eachNext: Rule = defineRule({
  description: "A path through an each loop without each.next()",
}, function* (file) {
  const { tree, values } = file;
  const loops = tree.all("ForOfStatement")
    .filter(({ right }) => values.of(right)?.role === "each-items");

  /** Whether `root` names `each.next` outside loops of its own, or a function that does. */
  function advances(root: Node, seen = new Set<Node>()): boolean {
    if (loops.includes(root) || seen.has(root)) return false;
    seen.add(root);
    if (/^(Identifier|MemberExpression)$/.test(root.type)) {
      const { role, code, generator } = values.of(root) ?? {};
      if (role === "each.next") return true;
      const helper = code ?? generator;
      if (helper && advances(helper, seen)) return true;
    }
    return tree.children(root).some((child) => advances(child, seen));
  }

  for (const loop of loops) {
    const body = loop.body as Node | undefined;
    // Deno has no node for an empty statement.
    if (!body) {
      yield { node: loop.right, message: UNFINISHED };
      continue;
    }
    // A helper from elsewhere may call each.next(), unless the loop does so itself.
    const leavesItToHelpers = !advances(body);
    const inner = loops.filter((other) => contains(body, other));
    // In an inner loop, each.next() advances that loop.
    const stops = (node: Node) =>
      stepsIn(file, node).some((step) => values.of(step)?.endless) ||
      !inner.some((other) => other !== node && contains(other, node)) &&
        (advances(node) || leavesItToHelpers && runsUnseenCode(file, node));
    if (hasLinkedBranches(file, body, stops)) continue;

    const { ends, jumps } = exitsOf(file, body, {
      stops,
      throws: (node) =>
        !stops(node) && tree.inside(node, "CallExpression").length > 0,
    });
    for (const node of new Set(jumps)) {
      if (node.type === "ContinueStatement" && targetOf(file, node) === loop) {
        yield {
          node,
          message:
            "This continue skips each.next(), so the loop will throw. Put yield* each.next() before it.",
        };
      }
    }
    if (ends) yield { node: loop.right, message: UNFINISHED };
  }
});

/** Whether `root` runs an operation whose code is neither in the file nor Espalier's. */
function runsUnseenCode(
  file: File,
  root: Node,
  seen = new Set<Node>(),
): boolean {
  const { values, tree } = file;
  function isUnseen(expression: Node): boolean {
    const node = unwrap(expression);
    const isCall = node.type === "CallExpression";
    const { code, takes, members } = values.of(isCall ? node.callee : node) ??
      {};
    if (!code) {
      if (!takes && !members) return true;
      return isCall && values.argumentsRun(node)
        .some(([argument, { scope }]) => scope && isUnseen(argument));
    }
    if (seen.has(code)) return false;
    seen.add(code);
    return code.generator
      ? runsUnseenCode(file, code.body as Node, seen)
      : tree.results(code).some(isUnseen);
  }
  return stepsIn(file, root).some(isUnseen);
}

/**
 * Whether one `if` may advance the loop and a later `if` may advance or leave
 * it. Their conditions may be opposites, which following paths cannot show.
 */
function hasLinkedBranches(
  file: File,
  body: Node,
  stops: (node: Node) => boolean,
): boolean {
  const branches = file.tree.inside(body, "IfStatement");
  const free = { stops: () => false, throws: () => false };
  const goesOn = (side: Node | undefined) =>
    side && stops(side) && exitsOf(file, side, free).ends;
  return branches.some((first, index) =>
    (goesOn(first.consequent as Node) || goesOn(first.alternate)) &&
    branches.slice(index + 1).some((later) =>
      !contains(first, later) &&
      (stops(later) || exitsOf(file, later, free).jumps.length > 0)
    )
  );
}
