import type { Mutant } from "./mutant.ts";

export const WAITING: Mutant[] = [
  {
    name: "a wait takes a second outcome",
    file: "kernel/waiting/wait.ts",
    from: "this.state !== WaitState.Pending",
    to: "this.state === WaitState.Unbegun",
    test: { file: "operations/waiting.test.ts" },
  },
  {
    name: "another task runs between a group and its caller",
    file: "kernel/waiting/wait.ts",
    from: "urgent ? Place.Next",
    to: "urgent ? Place.InTurn",
    test: { file: "kernel/waking.test.ts" },
  },
  {
    name: "only the first joiner of a task is woken",
    file: "kernel/waiting/future.ts",
    from: "wait.after === first",
    to: "true",
    test: { file: "kernel/waking.test.ts", title: "joins one outcome" },
  },
  {
    name: "each halted wait leaves its callbacks on the promise",
    file: "kernel/waiting/promise.ts",
    from: "keepSpare(wait.handle!)",
    to: "{}",
    test: { file: "kernel/waking.test.ts" },
  },
  {
    name: "an action that a promise callback ends is never a loop",
    file: "kernel/waiting/callback.ts",
    from: "undefined, !inChain",
    to: "undefined, true",
    test: { file: "kernel/waking.test.ts" },
  },
  {
    name: "a timer longer than the host's limit fires early",
    file: "kernel/waiting/clock.ts",
    from: "delay > length",
    to: "false",
    test: { file: "operations/waiting.test.ts" },
  },
  {
    name:
      "the generator prototype is still replaced in a suspended task's finally",
    file: "kernel/waiting/suspension.ts",
    from: "stopIntercepting();",
    to: "",
    test: { file: "kernel/services.test.ts" },
  },
  {
    name: "no timeout stops a loop of waits",
    file: "kernel/waiting/wait.ts",
    from: "countWait(fiber)",
    to: "false",
    test: {
      file: "kernel/loops.test.ts",
      title: "endless run of hand-written effects",
      hangsFor: 10,
    },
  },
];
