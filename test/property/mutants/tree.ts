import type { Mutant } from "./mutant.ts";

export const TREE: Mutant[] = [
  {
    name:
      "a halt is a plain return(), so callers resume after a finally that waits",
    file: "kernel/tree/unwind.ts",
    from: "let frozen = false",
    to: "let frozen = true",
  },
  {
    name: "the callers of an unwound generator are dropped",
    file: "kernel/tree/frame.ts",
    from: "this.callers?.pop()",
    to: "undefined",
  },
  {
    name: "callers unwind outermost first",
    file: "kernel/tree/frame.ts",
    from: "callers?.pop()",
    to: "callers?.shift()",
  },
  {
    name: "a scope does not wait for a child to close",
    file: "kernel/tree/frame.ts",
    from: "if (run !== ENDED) return run;",
    to:
      "if (run === fiber.wait) { fiber.cancelWait(); break; } if (run !== ENDED) return run;",
  },
  {
    name: "a scope halts all its children at once",
    file: "kernel/tree/frame.ts",
    from: "this.phase = Phase.Closing;",
    to:
      "this.phase = Phase.Closing; for (const c of this.childFibers()) if (c.interrupt()) wake(c);",
  },
  {
    name: "finalizers run oldest first",
    file: "kernel/tree/frame.ts",
    from: "this.link(finalizer);",
    to: "this.link(finalizer); finalizer.parent.children = finalizer;",
  },
  {
    name: "only the first failure is kept",
    file: "kernel/tree/frame.ts",
    from: "!this.failures?.has(error)",
    to: "!this.failures",
  },
  {
    name: "a crash does not stop the parent",
    file: "kernel/tree/frame.ts",
    from: "this.halt();",
    to: "",
  },
  {
    name: "a halt reaches boundaries inside cleanup",
    file: "kernel/tree/frame.ts",
    from: "this.phase > Phase.Open",
    to: "false",
  },
  {
    name: "a shield does not defer a halt",
    file: "kernel/tree/shield.ts",
    from: "shielded = true",
    to: "shielded = false",
  },
  {
    name: "an inner shield lifts an outer one",
    file: "kernel/tree/shield.ts",
    from: "shielded = outer",
    to: "shielded = false",
  },
  {
    name: "code goes on after a shield that deferred a halt",
    file: "kernel/tree/shield.ts",
    from: "frame.isDue()",
    to: "false",
  },
  {
    name: "a boundary's failure is dropped when its caller is halted",
    file: "kernel/tree/boundary.ts",
    from: "parent.record(error, stamp)",
    to: "{}",
  },
  {
    name: "a halted caller catches its boundary's failure",
    file: "kernel/tree/boundary.ts",
    from: "fiber.frame = parent;",
    to: "fiber.frame = parent; if (this.failures) throw merge(this.failures);",
  },
  {
    name: "a loop of boundaries is never held",
    file: "kernel/tree/boundary.ts",
    from: "countWait(fiber)",
    to: "false",
    test: { file: "kernel/loops.test.ts", title: "1,000 boundaries" },
  },
  {
    name: "an error in the cleanup of a halted wait is dropped",
    file: "kernel/tree/fiber.ts",
    from: "this.frame.record(error);",
    to: "",
  },
  {
    name: "cleanup loses the contexts of the place where it was registered",
    file: "kernel/tree/finalizer.ts",
    from: "parent.env = layer;",
    to: "{}",
    test: { file: "context/context.test.ts" },
  },
  {
    name: "tasks started in a zoned boundary get the zone outside it",
    file: "kernel/tree/zoned.ts",
    from: "fiber.zone = this.zone;",
    to: "",
    test: { file: "interop/otel-parents.test.ts" },
  },
];
