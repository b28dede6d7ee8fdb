import type { Mutant } from "./mutant.ts";

export const SCHEDULER: Mutant[] = [
  {
    name: "waking a task that gave way loses it",
    file: "kernel/scheduler/scheduler.ts",
    from: "Status.Yielded) dequeue(fiber)",
    to: "Status.Yielded) return dequeue(fiber)",
  },
  {
    name: "descendants run before their ready ancestors",
    file: "kernel/scheduler/queue.ts",
    from: "return eldestReady(chosen)",
    to: "return chosen",
    test: { file: "kernel/scheduling.test.ts" },
  },
  {
    name: "the ready queue overwrites fibers when it is full",
    file: "kernel/scheduler/deque.ts",
    from: "this.grow();",
    to: "{}",
    test: { file: "kernel/loops.test.ts", title: "a burst of any width" },
  },
  {
    name: "a fiber that is put in front takes the place of the first",
    file: "kernel/scheduler/deque.ts",
    from: "if (first !== undefined)",
    to: "if (first !== undefined && !inFront)",
  },
  {
    name:
      "a slow task is held before its 64th wait, so order depends on the clock",
    file: "kernel/scheduler/loops.ts",
    from: "count >= Count.ShortestSlowRun",
    to: "true",
    test: { file: "kernel/waking.test.ts" },
  },
  {
    name: "a promise callback restarts the count of waits",
    file: "kernel/scheduler/loops.ts",
    from: "if (byHost) fiber",
    to: "fiber",
    test: { file: "kernel/loops.test.ts", title: "1,000 resolved promises" },
  },
  {
    name: "a chain of tasks is no loop",
    file: "kernel/scheduler/loops.ts",
    from: "creator.links + 1",
    to: "0",
    test: { file: "kernel/waking.test.ts" },
  },
  {
    name: "a held task resumes before the event loop has turned",
    file: "kernel/scheduler/turn.ts",
    from: "scheduler.yield()",
    to: "Promise.resolve()",
    test: { file: "kernel/loops.test.ts", title: "1,000 lifts" },
  },
  {
    name: "a task runs in the async context of whoever wakes it",
    file: "kernel/scheduler/zone.ts",
    from: "zone.runInAsyncScope(",
    to: "((go) => go())(",
    test: { file: "kernel/scheduling.test.ts" },
  },
  {
    name: "an operation that is iterated outside a task is not refused",
    file: "kernel/state.ts",
    from: "fiber === undefined",
    to: "false",
    test: { file: "kernel/misuse.test.ts" },
  },
  {
    name: "a frame that is unwinding counts as open",
    file: "kernel/status.ts",
    from: "Unwinding,",
    to: "Unwinding = Open,",
  },
  {
    name: "a promise resumes a paused task",
    file: "kernel/scheduler/scheduler.ts",
    from: "kernel.pauses === undefined && ",
    to: "",
    test: { file: "streams/each-waiting.test.ts" },
  },
  {
    name:
      "a promise resumes a task in the async context of whoever asked for it first",
    file: "kernel/scheduler/scheduler.ts",
    from: "=== 0 && fiber.zone === zone",
    to: "=== 0",
    test: { file: "kernel/waking.test.ts" },
  },
];
