// Mistakes that are made on purpose. A line here excuses one finding of one rule
// on that very code in that file, and must still be found. So a new finding is
// never hidden, and nor is a rule that stops finding one. A false alarm does not
// belong here: mend the rule, and add the code to test/lint/cases.
export const deliberate = [
  {
    file: "docs/lint.md",
    rule: "await-operation",
    why: "the rule's example",
    lines: ["await sleep(1); // wrong"],
  },
  {
    file: "docs/lint.md",
    rule: "closed-resource",
    why: "the rule's example",
    lines: [
      "const closed = yield* retry(useAbortSignal, { attempts: 3 }); // wrong",
    ],
  },
  {
    file: "docs/lint.md",
    rule: "each-next",
    why: "the rule's example",
    lines: ['if (line === "") continue; // wrong'],
  },
  {
    file: "docs/lint.md",
    rule: "floating-operation",
    why: "the rule's example",
    lines: ["sleep(100); // wrong"],
  },
  {
    file: "docs/lint.md",
    rule: "named-context",
    why: "the rule's example",
    lines: ['export const Url = createContext<string>("url"); // wrong'],
  },
  {
    file: "docs/lint.md",
    rule: "run-in-operation",
    why: "the rule's example",
    lines: ["run(() => sleep(100)); // wrong"],
  },
  {
    file: "docs/lint.md",
    rule: "unrun-test",
    why: "the rule's example",
    lines: ['test("never runs", waits); // wrong'],
  },
  {
    file: "docs/lint.md",
    rule: "wait-in-finally",
    why: "the rule's example",
    lines: ["yield* sleep(1); // wrong"],
  },
  {
    file: "docs/lint.md",
    rule: "yield-star",
    why: "the rule's example",
    lines: ["yield sleep(100); // wrong"],
  },
  {
    file: "lib/operations/call.ts",
    rule: "closed-resource",
    why: "shows that scoped closes what it opened",
    lines: ["const signal = yield* scoped(useAbortSignal);"],
  },
  {
    file: "test/context/effects.test.ts",
    rule: "wait-in-finally",
    why: "tests an effect that is performed in a finally",
    lines: ['yield* say("caller closed");'],
  },
  {
    file: "test/context/escape.test.ts",
    rule: "wait-in-finally",
    why: "tests that an escape lets a finally wait",
    lines: ["yield* sleep(1);"],
  },
  {
    file: "test/deno/types/contexts.types.ts",
    rule: "named-context",
    why: "tests contexts that are tracked by type alone",
    lines: [
      'const Host = createContext<string>("host");',
      'const Origin = createContext<string>("origin");',
      'const Size = createContext<number>("size");',
    ],
  },
  {
    file: "test/deno/types/effects.types.ts",
    rule: "named-context",
    why: "tests an effect that is tracked by signature alone",
    lines: ['const beep = createEffect<(times: number) => void>("beep");'],
  },
  {
    file: "test/deno/types/operations.types.ts",
    rule: "yield-star",
    why: "tests the compiler's error for yield",
    lines: ["yield sleep(1);"],
  },
  {
    file: "test/host/programs.ts",
    rule: "run-in-operation",
    why: "tests exit from a root task that main does not own",
    lines: ["yield* run(() => exit(5));"],
  },
  {
    file: "test/inspect/observe.test.ts",
    rule: "run-in-operation",
    why: "needs tasks outside the observed scope",
    lines: ["run(function* stranger() {});", "run(function* outside() {});"],
  },
  {
    file: "test/inspect/snapshot.test.ts",
    rule: "closed-resource",
    why: "looks at a scope that has closed",
    lines: ["const inner = yield* scoped(function* () {"],
  },
  {
    file: "test/interop/otel-outcomes.test.ts",
    rule: "wait-in-finally",
    why: "tests that a span outlasts a finally that waits",
    lines: ['yield* note("finally")();'],
  },
  {
    file: "test/kernel/errors.test.ts",
    rule: "run-in-operation",
    why: "needs an unrelated task to be ready",
    lines: ["run(function* () {"],
  },
  {
    file: "test/kernel/halting.test.ts",
    rule: "wait-in-finally",
    why: "tests a halt through finally blocks that wait",
    lines: ["yield* tick();"],
  },
  {
    file: "test/kernel/iterators.test.ts",
    rule: "wait-in-finally",
    why: "tests a halt through a finally that waits",
    lines: ["yield* tick();"],
  },
  {
    file: "test/kernel/lifetimes.test.ts",
    rule: "closed-resource",
    why: "tests a scope that has closed",
    lines: ["const scope = await run(useScope);"],
  },
  {
    file: "test/kernel/lifetimes.test.ts",
    rule: "wait-in-finally",
    why: "tests the order of finally blocks that wait",
    lines: ["yield* tick();"],
  },
  {
    file: "test/kernel/misuse.test.ts",
    rule: "yield-star",
    why: "tests the runtime's error for yield",
    lines: ["yield suspend();"],
  },
  {
    file: "test/kernel/scheduling.test.ts",
    rule: "run-in-operation",
    why: "tests when a nested run starts",
    lines: ["run(function* () {"],
  },
  {
    file: "test/property/steps.ts",
    rule: "wait-in-finally",
    why: "models a finally that a halt can cut short",
    lines: ["yield* second(halted ? flow.cleanup() : flow);"],
  },
  {
    file: "test/streams/each.test.ts",
    rule: "each-next",
    why: "tests the runtime's error for a missing each.next()",
    lines: ["for (const _ of yield* each(tracked(log, [1, 2])));"],
  },
  {
    file: "test/streams/stream.test.ts",
    rule: "closed-resource",
    why: "tests a subscription whose scope has ended",
    lines: ["const subscription = yield* scoped(() =>"],
  },
  {
    file: "test/testing/planted/halts.ts",
    rule: "wait-in-finally",
    why: "a planted bug for explore to find",
    lines: ["yield* flushAndClose(log);"],
  },
  {
    file: "test/testing/run-test.test.ts",
    rule: "run-in-operation",
    why: "needs tasks outside the test's clock",
    lines: [
      "const outside = run(() => sleep(HOUR));",
      "yield* race([until(run(() => gate.operation).then()), sleep(5)]);",
    ],
  },
];
