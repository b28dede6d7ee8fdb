import { formatTree } from "../inspect/format-tree.ts";
import { snapshotOf } from "../inspect/snapshot.ts";
import type { FrameRef } from "../kernel/mod.ts";

/** A test's tasks as they are now, for a message. */
export function drawTree(root: FrameRef): string {
  return formatTree(snapshotOf(root));
}
