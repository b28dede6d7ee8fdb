import type { Mutant } from "./mutant.ts";

/** Faults in the layers next to the kernel. */
export const OUTSIDE: Mutant[] = [
  {
    name: "a single failure is wrapped",
    file: "base/failures.ts",
    from: "suppress(later, earlier))",
    to: "suppress(later, earlier), [...failures][0][0])",
  },
  {
    name: "several failures are listed last to first",
    file: "base/failures.ts",
    from: "a[1] - b[1]",
    to: "b[1] - a[1]",
  },
  {
    name: "an item is lost when its consumer is halted just as it arrives",
    file: "operations/backlog.ts",
    from: "backlog.reserve();",
    to: "{}",
  },
  {
    name: "a cycle of factories is remembered after it has been broken",
    file: "context/closing-order.ts",
    from: "cycles.closed(top.vertex);",
    to: "",
    test: { file: "context/closing-order.test.ts" },
  },
  {
    name: "a halted sleep leaves its timer",
    file: "operations/time.ts",
    from: "!wait.isOver()",
    to: "false",
  },
];
