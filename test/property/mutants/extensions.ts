import type { Mutant } from "./mutant.ts";

export const EXTENSIONS: Mutant[] = [
  {
    name: "cleanup that waits for its own halt deadlocks",
    file: "kernel/extensions/deadlock.ts",
    from: "!protectorsWithin(stuck, target!)?.length",
    to: "true",
  },
  {
    name: "a pause holds back a halt",
    file: "kernel/extensions/pause.ts",
    from: "frame && !frame.interruption",
    to: "frame",
  },
  {
    name: "an escape from cleanup or a shield waits for ever",
    file: "kernel/extensions/leave.ts",
    from: "giveUpOn(fiber, target as Frame);",
    to: "",
  },
  {
    name: "the lowest priority runs first",
    file: "kernel/extensions/priority.ts",
    from: "-(this.priorities",
    to: "+(this.priorities",
    test: { file: "flow/priority.test.ts" },
  },
  {
    name: "a scope's ending is put down to the latest cause",
    file: "kernel/extensions/cause.ts",
    from: "ending.stamp < first.stamp",
    to: "(!first.reason || ending.stamp > first.stamp)",
    test: { file: "operations/abort-signal.test.ts" },
  },
  {
    name: "a hand-written effect is never exited",
    file: "kernel/extensions/effects.ts",
    from: "if (exit)",
    to: "if (false)",
    test: { file: "kernel/iterators.test.ts" },
  },
  {
    name: "the failures of a dropped boundary are lost",
    file: "kernel/extensions/overflow.ts",
    from: "host.record(error, stamp)",
    to: "{}",
    test: { file: "kernel/services.test.ts" },
  },
  {
    name: "an error's route keeps only its last stop",
    file: "kernel/extensions/trail.ts",
    from: "...trailOf(error), stop",
    to: "stop",
    test: { file: "inspect/format-error.test.ts" },
  },
  {
    name: "a trace from another scope is taken for this one's",
    file: "kernel/extensions/trail.ts",
    from: " || stop.serial !== passed.get(boundary)",
    to: "",
    test: { file: "inspect/format-error.test.ts" },
  },
];
