import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { diag, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import {
  all,
  causes,
  createContext,
  createEffect,
  ensure,
  provide,
  race,
  run,
  scoped,
  shield,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  useScope,
} from "@espalier/core";
import { extract, span } from "@espalier/core/otel";
import { runTest } from "@espalier/core/testing";
import { failure, gate, tick, turn } from "../support.ts";
import { traced } from "./otel-support.ts";

const fail = (error) =>
  function* () {
    yield* tick();
    throw error;
  };

describe("a span", () => {
  traced("takes options, is given to its operation, and is reusable", async (
    { tracer, ended },
  ) => {
    const operation = span("work", function* (given) {
      assert.equal(given, trace.getActiveSpan());
      given.setAttribute("late", 2);
      return "result";
    }, { kind: SpanKind.CLIENT, attributes: { early: 1 }, startTime: [5, 0] });
    assert.deepEqual(await run(() => all([operation, operation])), [
      "result",
      "result",
    ]);
    await run(() => span("own", tick, { tracer }));
    const { kind, attributes, startTime } = ended[1];
    assert.deepEqual([kind, attributes, startTime], [SpanKind.CLIENT, {
      early: 1,
      late: 2,
    }, [5, 0]]);
    assert.deepEqual(
      ended.map(({ instrumentationScope }) => instrumentationScope.name),
      ["@espalier/core", "@espalier/core", "library"],
    );
  });

  it("runs its operation with no SDK at all", async () => {
    const recording = await run(() =>
      span("work", function* (given) {
        return given.isRecording();
      })
    );
    assert.equal(recording, false);
    assert.equal(await failure(run(() => span("work", fail("no")))), "no");
  });

  for (const ending of ["return", "failure", "halt"]) {
    traced(
      `ends after teardown and before its caller goes on, at a ${ending}`,
      async (
        { processor, ended },
      ) => {
        const log = [];
        processor.onEnd = (span) => ended.push(span) && log.push("end");
        const note = (text) =>
          function* () {
            yield* tick();
            log.push(text);
          };
        const task = run(function* () {
          try {
            yield* span("work", function* () {
              yield* ensure(note("older"));
              yield* spawn(function* () {
                yield* ensure(note("child"));
                yield* suspend();
              });
              try {
                yield* tick();
                if (ending === "failure") throw "failure";
                if (ending === "halt") yield* suspend();
              } finally {
                yield* note("finally")();
              }
            });
            log.push("return");
          } catch (error) {
            log.push(error);
          } finally {
            log.push("caller");
          }
        });
        await turn();
        await task.halt();
        const after = ending === "halt" ? [] : [ending];
        assert.deepEqual(log, [
          "finally",
          "child",
          "older",
          "end",
          ...after,
          "caller",
        ]);
      },
    );
  }

  traced(
    "passes contexts in, keeps what is set inside, and can be paused",
    async () => {
      const User = createContext("user");
      const log = [];
      let scope;
      const task = run(() =>
        provide(function* () {
          scope = yield* useScope();
          yield* span("work", function* () {
            log.push(yield* User.expect());
            yield* User.set("grace");
            yield* tick();
          });
          log.push(yield* User.expect());
        }, User.of("ada"))
      );
      scope.pause();
      await turn();
      assert.deepEqual(log, ["ada"]);
      scope.resume();
      await task;
      assert.deepEqual(log, ["ada", "ada"]);
    },
  );

  traced("keeps its outcome when the SDK throws at the end", async (
    { processor, ended },
  ) => {
    const logged = [];
    diag.setLogger({ error: (...args) => logged.push(args.at(-1)) });
    processor.onEnd = (span) => {
      ended.push(span);
      throw "processor";
    };
    try {
      assert.equal(await failure(run(() => span("work", fail("own")))), "own");
      assert.deepEqual(logged, ["processor"]);
    } finally {
      diag.disable();
    }
  });

  it("names a bad argument at the call", () => {
    for (
      const [args, message] of [
        [[tick], /name must be a string, received a function/],
        [["a", tick()], /pass \(\) => operation/],
        [["a", async () => {}], /async function/],
        [["a", tick, null], /options must be an object, received null/],
        [["a", tick, extract({})], /as \{ parent \}/],
        [["a", tick, { parent: {} }], /parent must be a context/],
        [["a", tick, { tracer: null }], /tracer must be a tracer/],
      ]
    ) assert.throws(() => span(...args), { name: "TypeError", message });
  });
});

describe("a failure", () => {
  traced(
    "is recorded by each span that it leaves",
    async ({ named, outcomes }) => {
      const error = new RangeError("bad");
      await run(() =>
        span("catcher", function* () {
          try {
            yield* span("outer", () => span("inner", fail(error)));
          } catch (caught) {
            assert.equal(caught, error);
          }
        })
      );
      assert.deepEqual(outcomes(), {
        inner: "failed: bad",
        outer: "failed: bad",
        catcher: "ok",
      });
      const { status, attributes, events } = named("inner");
      assert.deepEqual(status, { code: SpanStatusCode.ERROR, message: "bad" });
      assert.deepEqual(attributes, { "error.type": "RangeError" });
      assert.equal(events[0].attributes["exception.stacktrace"], error.stack);
    },
  );

  traced("has the name of its class as its type", async ({ ended }) => {
    class PaymentError extends Error {}
    class Named extends Error {
      name = "Named";
    }
    class Declined extends Named {}
    class m extends Error {}
    m.prototype.name = "Minified";
    for (
      const [error, type] of [
        [new PaymentError("x"), "PaymentError"],
        [new Declined("x"), "Declined"],
        [new m("x"), "Minified"],
        [new DOMException("x", "AbortError"), "AbortError"],
        [Object.assign(new Error("x"), { name: "Chosen" }), "Chosen"],
        [new (class extends Error {})("x"), "Error"],
        [{ name: "Literal" }, "Literal"],
        [{ message: "x" }, undefined],
        ["x", undefined],
      ]
    ) {
      await failure(run(() => span("work", fail(error))));
      const { attributes, events } = ended.at(-1);
      assert.equal(attributes["error.type"], type ?? "_OTHER");
      assert.equal(events[0].attributes["exception.type"], type);
    }
  });

  traced("may be any value", async ({ outcomes }) => {
    for (
      const [value, text] of [
        [null, "null"],
        [undefined, "undefined"],
        ["", '""'],
        [Symbol("odd"), "Symbol(odd)"],
        [Object.create(null), "[object Object]"],
        [new TypeError(), "TypeError"],
      ]
    ) {
      assert.equal(await failure(run(() => span("work", fail(value)))), value);
      assert.equal(outcomes().work, `failed: ${text}`);
    }
  });

  traced(
    "is recorded when the function gives no operation",
    async ({ outcomes }) => {
      await assert.rejects(run(() => span("work", () => turn())), TypeError);
      assert.match(outcomes().work, /^failed: .*until/);
    },
  );

  traced(
    "is recorded with every other, in order",
    async ({ named, outcomes }) => {
      const error = await failure(run(() =>
        span("work", function* () {
          yield* ensure(fail("third"));
          yield* scoped(function* () {
            yield* ensure(fail("second"));
            throw "first";
          });
        })
      ));
      assert.deepEqual(causes(error), ["first", "second", "third"]);
      assert.equal(outcomes().work, "failed: first, second, third");
      assert.equal(named("work").status.message, "third");
    },
  );

  traced("of a child fails the parent's span, and cancels a sibling's", async (
    { outcomes },
  ) => {
    await failure(run(() =>
      span("parent", function* () {
        yield* spawn(() => span("sibling", suspend));
        yield* spawn(() => span("child", fail("crash")));
        yield* span("inner", suspend);
      })
    ));
    await failure(run(() => all([span("member", suspend), fail("crash")()])));
    assert.deepEqual(outcomes(), {
      parent: "failed: crash",
      child: "failed: crash",
      sibling: "cancelled",
      inner: "cancelled",
      member: "cancelled",
    });
  });
});

describe("a halt", () => {
  traced("by a timeout, a lost race or an escape is no failure", async (
    { outcomes },
  ) => {
    const quit = createEffect("quit");
    await runTest(function* () {
      yield* race([span("loser", suspend), sleep(1)]);
      yield* provide(() => span("escaped", () => quit()), quit.escape(() => 0));
    });
    await assert.rejects(
      runTest(() =>
        span("around", () => timeout(5, () => span("inside", suspend)))
      ),
      TimeoutError,
    );
    assert.deepEqual(outcomes(), {
      loser: "cancelled",
      escaped: "cancelled",
      inside: "cancelled",
      around: "failed: Timed out after 5 ms",
    });
  });

  traced("whose cleanup throws is both", async ({ outcomes }) => {
    const task = run(() =>
      span("outer", () =>
        span("inner", function* () {
          yield* ensure(fail("cleanup"));
          yield* suspend();
        }))
    );
    assert.equal(await failure(task.halt()), "cleanup");
    const both = "cancelled and failed: cleanup";
    assert.deepEqual(outcomes(), { inner: both, outer: both });
  });

  traced("that comes during teardown, or to a shield, cancels nothing", async (
    { outcomes },
  ) => {
    const { open, wait } = gate();
    const task = run(() =>
      all([
        span("finished", () => ensure(wait)),
        span("crashed", function* () {
          yield* ensure(wait);
          yield* spawn(fail("crash"));
          yield* suspend();
        }),
        shield(span("shielded", wait)),
      ])
    );
    const failed = failure(task);
    await turn();
    const halted = task.halt();
    open();
    await halted;
    assert.equal(await failed, "crash");
    assert.deepEqual(outcomes(), {
      finished: "ok",
      crashed: "failed: crash",
      shielded: "ok",
    });
  });

  traced("just before a span keeps its operation from starting", async (
    { outcomes },
  ) => {
    const task = run(function* () {
      yield* tick();
      task.halt();
      yield* span("late", () => assert.fail("started"));
    });
    await assert.rejects(task, { message: "halted" });
    assert.deepEqual(outcomes(), { late: "cancelled" });
  });
});
