import type { Mutant } from "./mutant.ts";

export const INSPECTION: Mutant[] = [
  {
    name: "an abandoned task loses the errors of its descendants",
    file: "kernel/inspection/abandon.ts",
    from: "root.record(error, stamp)",
    to: "{}",
    test: { file: "testing/run-test.test.ts" },
  },
  {
    name: "a race is taken to wait for every member",
    file: "kernel/inspection/blocked.ts",
    from: "markOf(frame) !== MAY_GIVE_UP",
    to: "true",
    test: {
      file: "flow/stopping.test.ts",
      title: "a race or a timeout can end",
    },
  },
  {
    name: "a paused task is not shown as paused",
    file: "kernel/inspection/describe.ts",
    from: "kernel.pauses?.fibers.has(fiber)",
    to: "false",
    test: { file: "inspect/snapshot.test.ts" },
  },
  {
    name: "the end of a wait on the host is no halt point",
    file: "kernel/inspection/halt-points.ts",
    from: "!wait.kind.external",
    to: "true",
    test: { file: "kernel/services.test.ts" },
  },
  {
    name: "removing an observer removes them all",
    file: "kernel/inspection/observers.ts",
    from: "other !== observer",
    to: "false",
    test: { file: "kernel/services.test.ts" },
  },
];
