/** Ways to break the kernel. `from` must occur exactly once in `file`, under lib/. */
export interface Mutant {
  name: string;
  file: string;
  from: string;
  to: string;
}

export const MUTANTS: Mutant[] = [
  {
    name:
      "a halt is a plain return(), so callers resume after a finally that waits",
    file: "kernel/unwind.ts",
    from: "let frozen = false",
    to: "let frozen = true",
  },
  {
    name: "the callers of an unwound generator are dropped",
    file: "kernel/frame.ts",
    from: "this.callers?.pop()",
    to: "undefined",
  },
  {
    name: "callers unwind outermost first",
    file: "kernel/frame.ts",
    from: "this.callers?.pop()",
    to: "this.callers?.shift()",
  },
  {
    name: "a scope does not wait for a child to close",
    file: "kernel/frame.ts",
    from: "if (child.status === SETTLED) continue;",
    to: "this.unlink(child); continue;",
  },
  {
    name: "a scope halts all its children at once",
    file: "kernel/frame.ts",
    from: "this.state = CLOSING;",
    to:
      "this.state = CLOSING; for (const c of this.children()) if (c.interrupt()) wake(c);",
  },
  {
    name: "finalizers run oldest first",
    file: "kernel/frame.ts",
    from: "this.link(finalizer);",
    to:
      "{ let o = this.newest; while (o?.older) o = o.older; if (o) Object.assign(o.older = finalizer, { newer: o }); else this.link(finalizer); }",
  },
  {
    name: "only the first failure is kept",
    file: "kernel/frame.ts",
    from: "!this.failures?.has(error)",
    to: "!this.failures",
  },
  {
    name: "a crash does not stop the parent",
    file: "kernel/frame.ts",
    from: "if (this.interrupt()) wake(this.fiber);",
    to: "",
  },
  {
    name: "a shield does not defer a halt",
    file: "kernel/shield.ts",
    from: "frame.shielded = true",
    to: "frame.shielded = false",
  },
  {
    name: "an inner shield lifts an outer one",
    file: "kernel/shield.ts",
    from: "frame.shielded = outer",
    to: "frame.shielded = false",
  },
  {
    name: "code goes on after a shield that deferred a halt",
    file: "kernel/shield.ts",
    from: "if (frame.isDue()) yield PARKED.value;",
    to: "",
  },
  {
    name: "a halt reaches boundaries inside cleanup",
    file: "kernel/frame.ts",
    from: "this.shielded || this.state > OPEN",
    to: "this.shielded",
  },
  {
    name: "a boundary's failure is dropped when its caller is halted",
    file: "kernel/frame.ts",
    from: "parent.record(error, stamp)",
    to: "{}",
  },
  {
    name: "a halted caller catches its boundary's failure",
    file: "kernel/frame.ts",
    from: "fiber.frame = parent;",
    to: "fiber.frame = parent; if (this.failures) throw merge(this.failures);",
  },
  {
    name: "a teardown error is dropped when nobody waits for halt()",
    file: "kernel/task.ts",
    from: "!halting.seen && !this.seen",
    to: "false",
  },
  {
    name: "halt() settles before teardown",
    file: "kernel/task.ts",
    from: "this.halting = halting;",
    to: "halting.settle(RESOLVED, undefined);",
  },
  {
    name: "cleanup that waits for its own halt deadlocks",
    file: "kernel/future.ts",
    from: "outcome.wouldDeadlock(fiber)",
    to: "false",
  },
  {
    name: "a closed scope starts work",
    file: "kernel/task.ts",
    from: "parent.state !== CLOSED",
    to: "true",
  },
  {
    name: "an error in the cleanup of a halted wait is dropped",
    file: "kernel/fiber.ts",
    from: "this.frame.record(error);",
    to: "",
  },
  {
    name: "waking a task that gave way loses it",
    file: "kernel/scheduler.ts",
    from: "if (status === PASSING) remove(passing, fiber);",
    to: "if (status === PASSING) return void remove(passing, fiber);",
  },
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
    name: "a pause holds back a halt",
    file: "kernel/pause.ts",
    from: "frame && !frame.interruption",
    to: "frame",
  },
  {
    name: "a race loser's cleanup error is dropped",
    file: "operations/combine.ts",
    from: "if (member.failures) {",
    to: "if (member.failures && this.wait.state === PENDING) {",
  },
  {
    name: "a resource's failure is dropped when its caller is halted just then",
    file: "operations/resource.ts",
    from: "!delivered && wait.handle!.failed",
    to: "false",
  },
  {
    name: "an item is lost when its consumer is halted just as it arrives",
    file: "operations/queue.ts",
    from: "else backlog.offer();",
    to: "",
  },
  {
    name: "a halted sleep leaves its timer",
    file: "operations/time.ts",
    from: "state === PENDING",
    to: "false",
  },
  {
    name: "halt() reports errors from before it was called",
    file: "kernel/task.ts",
    from: "at > halting.stamp",
    to: "true",
  },
];
