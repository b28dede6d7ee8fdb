import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { describe } from "node:test";
import { context, ROOT_CONTEXT, trace } from "@opentelemetry/api";
import {
  all,
  call,
  createContext,
  ensure,
  map,
  provide,
  race,
  resource,
  run,
  spawn,
  suspend,
  until,
  useScope,
  withResolvers,
} from "@espalier/core";
import { span } from "@espalier/core/otel";
import { gate, tick, turn } from "../support.ts";
import { traced } from "./otel-support.ts";

/** Knows only the native stack, as a browser's context manager does. */
function stackManager() {
  let active = ROOT_CONTEXT;
  return {
    active: () => active,
    with(inner, fn, self, ...args) {
      const outer = active;
      active = inner;
      try {
        return fn.apply(self, args);
      } finally {
        active = outer;
      }
    },
    enable() {},
    disable() {},
  };
}

const usual = ["the SDK's context manager", {}];
const stack = ["a synchronous one", { contextManager: stackManager() }];
const none = ["no context manager", { contextManager: null }];

const under = (parent, ...names) =>
  Object.fromEntries(names.map((name) => [name, parent]));

for (const [manager, settings] of [usual, stack, none]) {
  describe(`a span's parent, with ${manager}`, () => {
    traced(
      "follows spawn, all, race, map and resources",
      async ({ parents }) => {
        await run(function* () {
          yield* span("root", function* () {
            const task = yield* spawn(() => span("spawned", tick));
            yield* all(["a", "b"].map((name) =>
              span(name, function* () {
                yield* tick();
                yield* span(`in ${name}`, tick);
              })
            ));
            yield* race([span("winner", tick), span("loser", suspend)]);
            yield* map([1], () => span("mapped", tick), { concurrency: 1 });
            yield* resource((provide) => span("resource", () => provide(1)));
            yield* ensure(() => span("cleanup", tick));
            yield* task;
          });
          yield* span("later", tick);
        });
        assert.deepEqual(parents(), {
          ...under(null, "root", "later"),
          ...under("root", "spawned", "a", "b", "winner", "loser"),
          ...under("root", "mapped", "resource", "cleanup"),
          "in a": "a",
          "in b": "b",
        });
      },
      settings,
    );

    traced("follows scope.run from a callback in another span", async (
      { tracer, parents },
    ) => {
      let scope;
      const task = run(() =>
        span("owner", function* () {
          scope = yield* useScope();
          yield* suspend();
        })
      );
      await tracer.startActiveSpan("other", (other) => {
        other.end();
        return scope.run(() => span("called back", tick));
      });
      await run(() =>
        span("another", function* () {
          yield* yield* scope.spawn(() => span("spawned", tick));
        })
      );
      await task.halt();
      assert.deepEqual(parents(), {
        ...under(null, "owner", "other", "another"),
        ...under("owner", "called back", "spawned"),
      });
    }, settings);

    traced(
      "is not a span that the task's parent opened later",
      async ({ parents }) => {
        await run(function* () {
          const task = yield* spawn(() => span("sibling", tick));
          yield* span("waiting", () => task);
        });
        assert.deepEqual(parents(), under(null, "sibling", "waiting"));
      },
      settings,
    );

    traced("can be given, or left out", async ({ tracer, parents }) => {
      const given = tracer.startSpan("given");
      given.end();
      await run(() =>
        span("outer", function* () {
          const parent = trace.setSpan(ROOT_CONTEXT, given);
          yield* span("adopted", () => span("below", tick), { parent });
          yield* span("orphan", tick, { root: true });
        })
      );
      assert.deepEqual(parents(), {
        ...under(null, "given", "outer", "orphan"),
        adopted: "given",
        below: "adopted",
      });
    }, settings);
  });
}

for (const [manager, settings] of [usual, stack]) {
  describe(`instrumented code, with ${manager}`, () => {
    traced("nests in a span's body, children and cleanup", async (
      { tracer, parents },
    ) => {
      const mark = (name) => tracer.startSpan(name).end();
      const ready = withResolvers();
      const task = run(function* () {
        try {
          yield* span("outer", function* () {
            mark("at once");
            yield* span("inner", function* () {
              yield* tick();
              mark("in inner");
            });
            mark("after inner");
            yield* ensure(() => mark("ensure"));
            yield* resource(function* (provide) {
              try {
                yield* provide();
              } finally {
                mark("resource");
              }
            });
            yield* spawn(function* () {
              yield* tick();
              mark("child");
              ready.resolve();
            });
            try {
              yield* suspend();
            } finally {
              yield* tick();
              mark("finally");
            }
          });
        } finally {
          mark("outside");
        }
      });
      await run(() =>
        span("halter", function* () {
          yield* ready.operation;
          yield* task.halt();
          mark("halted");
        })
      );
      assert.deepEqual(parents(), {
        ...under(null, "outer", "outside", "halter"),
        ...under("outer", "at once", "inner", "after inner", "ensure"),
        ...under("outer", "resource", "child", "finally"),
        "in inner": "inner",
        halted: "halter",
      });
    }, settings);

    traced("does not take the span of whoever wakes it", async (
      { tracer, parents },
    ) => {
      const woken = withResolvers();
      const listen = (name) =>
        function* () {
          yield* woken.operation;
          tracer.startSpan(name).end();
        };
      await run(() =>
        all([
          listen("bare")(),
          span("own", listen("in own")),
          span("waker", function* () {
            yield* tick();
            woken.resolve();
          }),
        ])
      );
      assert.deepEqual(parents(), {
        ...under(null, "bare", "own", "waker"),
        "in own": "own",
      });
    }, settings);

    traced(
      "is the parent of a run that it starts",
      async ({ tracer, parents }) => {
        await tracer.startActiveSpan("library", (library) => {
          library.end();
          return run(() => span("run", () => span("below", tick)));
        });
        assert.deepEqual(parents(), {
          library: null,
          run: "library",
          below: "run",
        });
      },
      settings,
    );

    traced("nests under the span around provide, in a lazy factory", async (
      { tracer, parents },
    ) => {
      const contexts = ["direct", "forked"].map((name) => createContext(name));
      const bindings = contexts.map((Lazy) =>
        Lazy.lazy(function* () {
          tracer.startSpan(Lazy.name).end();
          yield* span(`${Lazy.name} span`, tick);
        })
      );
      await run(() =>
        span("app", () =>
          provide(function* () {
            yield* span("asker", () => contexts[0].expect());
            yield* all([
              tick(),
              call(function* () {
                yield* tick();
                yield* contexts[1].expect();
              }),
            ]);
          }, bindings))
      );
      assert.deepEqual(parents(), {
        app: null,
        ...under(
          "app",
          "asker",
          "direct",
          "direct span",
          "forked",
          "forked span",
        ),
      });
    }, settings);
  });
}

describe("async instrumented code", () => {
  traced("nests after an await, in each of two spans at once", async (
    { tracer, parents },
  ) => {
    const query = async (name) => {
      await turn();
      await tracer.startActiveSpan(name, async (outer) => {
        await turn();
        tracer.startSpan(`${name} socket`).end();
        outer.end();
      });
    };
    await run(() =>
      all(["a", "b"].map((name) =>
        span(name, function* () {
          yield* ensure(() => query(`${name} close`));
          yield* until(query(`${name} query`));
        })
      ))
    );
    for (const name of ["a", "b"]) {
      for (const step of [`${name} query`, `${name} close`]) {
        assert.equal(parents()[step], name);
        assert.equal(parents()[`${step} socket`], step);
      }
    }
  });

  traced("is the parent of a run that waits before its first span", async (
    { tracer, parents },
  ) => {
    const { open, wait } = gate();
    const task = tracer.startActiveSpan("library", (library) => {
      library.end();
      return run(function* () {
        yield* wait();
        yield* span("run", tick);
      });
    });
    open();
    await task;
    assert.equal(parents().run, "library");
  });

  traced("keeps other stores and context values across a span", async () => {
    const user = new AsyncLocalStorage();
    const key = Symbol("key");
    const read = function* () {
      yield* tick();
      return [user.getStore(), context.active().getValue(key)];
    };
    const seen = await user.run(
      "ada",
      () =>
        context.with(
          ROOT_CONTEXT.setValue(key, 7),
          () =>
            run(() => span("outer", () => all([read(), span("inner", read)]))),
        ),
    );
    assert.deepEqual(seen, [["ada", 7], ["ada", 7]]);
  });
});
