import { waysOut } from "../endings.ts";
import { isThrow, stepsIn } from "../paths.ts";
import { defineRule, type File, type Rule } from "../rule.ts";
import {
  calleeName,
  contains,
  isFunction,
  type Node,
  unwrap,
} from "../syntax.ts";

export const waitInFinally: Rule = defineRule({
  description: "A wait in a finally block that a halt could cut short",
}, function* (file) {
  const { tree, generators } = file;
  const reported = new Set<Node>();
  for (const statement of tree.all("TryStatement")) {
    if (!statement.finalizer || !generators.has(tree.owner(statement))) {
      continue;
    }
    const wait = stepsIn(file, statement.finalizer).find((step) =>
      mayWait(file, step) && !isGuarded(file, step, statement) &&
      !haltsJoinedTask(file, step, statement) &&
      !isSafe(file, step)
    );
    if (!wait || reported.has(wait)) continue;
    reported.add(wait);
    yield {
      node: tree.parent(wait)!,
      message:
        "If a return or a throw enters this finally, a halt can cut this wait short, and an error that is passing through is lost. Move the cleanup to yield* ensure(…) before the work.",
    };
  }
});

function mayWait(file: File, step: Node, seen = new Set<Node>()): boolean {
  const value = file.values.of(step);
  const call = unwrap(step);
  const isCall = call.type === "CallExpression";
  if (value?.generator) {
    if (seen.has(value.generator)) return false;
    seen.add(value.generator);
    return stepsIn(file, value.generator.body as Node)
      .some((inner) => mayWait(file, inner, seen));
  }
  const callee = isCall ? file.values.of(call.callee) : undefined;
  // A halt ends the loop too, so `each.next()` is no cleanup.
  if (callee?.role === "each.next") return false;
  // A function from elsewhere that takes a callback may run it under a shield.
  if (isCall && !callee && call.arguments.some(isFunction)) return false;
  if (value) return !value.atomic;
  // These may be the methods of a context from another file.
  return !isCall || !/^(get|set|expect|delete)$/.test(calleeName(call));
}

/** Whether nothing but a halt leads from the `try` block to the `finally`. */
function onlyHaltEnters(file: File, { block, handler }: Node): boolean {
  const { ends, jumps } = waysOut(file, block);
  if (ends || !jumps.every(isThrow)) return false;
  if (jumps.length === 0 || !handler) return jumps.length === 0;
  const caught = waysOut(file, handler.body as Node);
  return !caught.ends && caught.jumps.length === 0;
}

/** Whether `step` is under an `if` on a flag that tells a halt from every other exit. */
function isGuarded(file: File, step: Node, statement: Node): boolean {
  const { tree, variables } = file;
  const { block, handler, finalizer } = statement;
  const canThrow = waysOut(file, block).jumps.some(isThrow);
  return tree.inside(finalizer!, "IfStatement")
    .filter((branch) => contains(branch, step))
    .flatMap((branch) => tree.inside(branch.test!, "Identifier"))
    .some((flag) => {
      const isSetIn = (part: Node | undefined) =>
        variables.of(flag)?.writes.some((write) =>
          part && contains(part, write)
        );
      return isSetIn(block) && (!canThrow || isSetIn(handler));
    });
}

/** In `try { yield* task } finally { yield* task.halt() }`, only a halt leaves anything to wait for. */
function haltsJoinedTask(file: File, step: Node, { block }: Node): boolean {
  const call = unwrap(step);
  const task = call.type === "CallExpression" && calleeName(call) === "halt" &&
    call.callee.object && file.variables.of(call.callee.object);
  return Boolean(task) &&
    stepsIn(file, block).some((joined) => file.variables.of(joined) === task);
}

/** Whether `node` runs only where no halt can land: in cleanup, or under a shield. */
function isSafe(file: File, node: Node, seen = new Set<Node>()): boolean {
  const { tree, values, variables } = file;
  const parent = tree.parent(node);
  if (!parent) return false;
  const argument = values.asArgument(node);
  if (argument?.shielded) return true;
  if (argument) {
    return Boolean(argument.transparent) && isSafe(file, parent, seen);
  }
  if (parent.finalizer === node && onlyHaltEnters(file, parent)) return true;
  if (!isFunction(node) || tree.user(node)!.callee === tree.wrapped(node)) {
    return isSafe(file, parent, seen);
  }
  if (seen.has(node)) return true;
  seen.add(node);
  const uses = variables.holding(node)?.reads ?? [];
  return uses.length > 0 && uses.every((use) => isSafe(file, use, seen));
}
