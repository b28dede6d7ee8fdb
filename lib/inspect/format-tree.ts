import { printable, refusal } from "../base/mod.ts";
import type { TaskSnapshot } from "./snapshot.ts";

/** Deeper tasks state their depth, since the indentation would grow with its square. */
const DEEPEST_INDENT = 32;

interface Row {
  task: TaskSnapshot;
  parent: TaskSnapshot | undefined;
  depth: number;
  /** What stands before the branch: a bar for each ancestor that has more children to come. */
  indent: string;
  last: boolean;
}

/**
 * Draws a snapshot, one task a line. A context is listed at the highest task
 * that has it. Control characters in names are escaped.
 *
 * @example
 * ```ts
 * import { run, suspend } from "@espalier/core";
 * import { formatTree, snapshot } from "@espalier/core/inspect";
 *
 * await using _task = run(function* server() {
 *   yield* suspend();
 * });
 *
 * console.log(formatTree(snapshot()));
 * // global: waiting
 * // └─ server: waiting on suspend
 * ```
 */
export function formatTree(tree: TaskSnapshot): string {
  if (!Array.isArray(tree?.children)) {
    throw refusal("format a tree", "expected the result of snapshot()", tree);
  }
  const lines: string[] = [];
  const rows: Row[] = [
    { task: tree, parent: undefined, depth: 0, indent: "", last: true },
  ];
  for (let row; (row = rows.pop());) {
    const { task, parent, depth, last } = row;
    const branch = parent ? (last ? "└─ " : "├─ ") : "";
    const note = depth > DEEPEST_INDENT ? `(depth ${depth}) ` : "";
    lines.push(row.indent + branch + note + printable(label(task, parent)));
    const bar = parent && depth < DEEPEST_INDENT ? (last ? "   " : "│  ") : "";
    const indent = row.indent + bar;
    for (let index = task.children.length; index-- > 0;) {
      rows.push({
        task: task.children[index],
        parent: task,
        depth: depth + 1,
        indent,
        last: index === task.children.length - 1,
      });
    }
  }
  return lines.join("\n");
}

function label(task: TaskSnapshot, parent: TaskSnapshot | undefined): string {
  const { name, state, waitingOn, contexts } = task;
  const doing = waitingOn === null
    ? state
    : `${state === "waiting" ? "" : `${state}, `}waiting on ${waitingOn}`;
  const added = contexts.filter((key) => !parent?.contexts.includes(key));
  return `${name}: ${doing}${added.length > 0 ? ` [${added.join(", ")}]` : ""}`;
}
