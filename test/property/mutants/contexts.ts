import type { Mutant } from "./mutant.ts";

export const CONTEXTS: Mutant[] = [
  {
    name: "a lookup from below remembers a value that has been shadowed",
    file: "kernel/contexts/environment.ts",
    from: "kernel.contextVersion++",
    to: "{}",
    test: { file: "kernel/services.test.ts" },
  },
  {
    name: "a value set by with() outlasts its operation",
    file: "kernel/contexts/layer.ts",
    from: "frame.env = outer;",
    to: "",
    test: { file: "context/context.test.ts" },
  },
  {
    name: "a bound function leaves its contexts in effect",
    file: "kernel/contexts/current.ts",
    from: "bound.env = outer.env;",
    to: "",
    test: { file: "kernel/services.test.ts" },
  },
  {
    name: "a lookup remembers a value that may change without notice",
    file: "kernel/contexts/overlay.ts",
    from: "kernel.contextVersion++",
    to: "{}",
    test: { file: "interop/effection.test.ts" },
  },
];
