import assert from "node:assert/strict";
import { test } from "node:test";
import * as espalier from "@espalier/core";
import { fromEffection, toEffection } from "@espalier/core/effection";
import { runTest } from "@espalier/core/testing";
import * as effection from "effection";
import { failure, gate, turn } from "../support.ts";

const boom = new Error("boom");

/** `outer` runs the program, and reaches `inner` through `cross`. `back` goes the other way. */
const directions = {
  fromEffection: {
    outer: espalier,
    inner: effection,
    cross: fromEffection,
    back: toEffection,
  },
  toEffection: {
    outer: effection,
    inner: espalier,
    cross: toEffection,
    back: fromEffection,
  },
};

const pause = (lib) => lib.call(turn);

function useThing(lib, log, name) {
  return lib.resource(function* (provide) {
    try {
      yield* provide(name);
    } finally {
      yield* pause(lib);
      log.push(`${name} closed`);
    }
  });
}

for (
  const [name, { outer, inner, cross, back }] of Object.entries(directions)
) {
  test(`${name} gives the result of an operation or a function, each time it is run`, async () => {
    let runs = 0;
    const counted = cross(function* () {
      yield* inner.all([pause(inner)]);
      return ++runs;
    });
    const results = await outer.run(function* () {
      return [
        yield* counted,
        yield* counted,
        yield* cross(inner.call(() => "at once")),
      ];
    });
    assert.deepEqual(results, [1, 2, "at once"]);
  });

  test(`${name} throws the very value at the call`, async () => {
    for (const thrown of [boom, "text", null, undefined, new Error("halted")]) {
      for (const wait of [function* () {}, pause]) {
        const caught = await outer.run(function* () {
          try {
            yield* cross(function* () {
              yield* wait(inner);
              throw thrown;
            });
          } catch (error) {
            yield* pause(outer);
            return [error];
          }
        });
        assert.equal(caught[0], thrown);
      }
    }
  });

  test(`${name} passes a halt on, and the caller's finally waits for the teardown`, async () => {
    const log = [], started = gate();
    const task = outer.run(function* () {
      try {
        yield* cross(function* () {
          yield* useThing(inner, log, "thing");
          try {
            started.open();
            yield* inner.suspend();
          } finally {
            yield* pause(inner);
            log.push("inner finally");
          }
        });
        log.push("ran on");
      } catch {
        log.push("caught");
      } finally {
        log.push("outer finally");
      }
    });
    await started.opened;
    await task.halt();
    assert.deepEqual(log, ["inner finally", "thing closed", "outer finally"]);
    await assert.rejects(task, /halted/);
  });

  test(`${name} reports a teardown error to the halt, and no catch sees it`, async () => {
    const fail = function* () {
      yield* pause(inner);
      throw boom;
    };
    const bodies = [function* () {
      try {
        yield* inner.suspend();
      } finally {
        yield* fail();
      }
    }, () => inner.ensure(fail)];
    for (const body of bodies) {
      const task = outer.run(function* () {
        try {
          yield* cross(body);
          yield* outer.suspend();
        } catch {
          assert.fail("it was caught");
        }
      });
      await turn();
      assert.equal(await failure(task.halt()), boom);
    }
  });

  test(`${name} leaves resources to the caller's scope, in order with its own`, async () => {
    const log = [];
    await outer.run(function* () {
      yield* outer.scoped(function* () {
        yield* cross(pause(inner));
        yield* useThing(outer, log, "a");
        yield* cross(useThing(inner, log, "b"));
        yield* useThing(outer, log, "c");
        yield* cross(useThing(inner, log, "d"));
        yield* cross(pause(inner));
        log.push("body");
      });
      log.push("after");
    });
    assert.deepEqual(log, [
      "body",
      "d closed",
      "c closed",
      "b closed",
      "a closed",
      "after",
    ]);
  });

  test(`${name} leaves a scope that was taken inside usable until the caller's ends`, async () => {
    const log = [];
    await outer.run(function* () {
      const scope = yield* cross(inner.useScope());
      yield* cross(pause(inner));
      scope.run(function* () {
        yield* useThing(inner, log, "late");
        yield* inner.suspend();
      });
      yield* pause(outer);
      log.push("body");
    });
    assert.deepEqual(log, ["body", "late closed"]);
  });

  test(`${name} makes the crash of a task that it left behind the caller's`, async () => {
    const crash = () =>
      inner.spawn(function* () {
        yield* pause(inner);
        throw boom;
      });
    const later = outer.run(function* () {
      yield* cross(crash);
      try {
        yield* outer.suspend();
      } catch {
        assert.fail("it was caught");
      }
    });
    assert.equal(await failure(later), boom);
    let ranOn = false;
    const during = outer.run(function* () {
      yield* cross(function* () {
        yield* crash();
        try {
          yield* inner.suspend();
        } finally {
          yield* pause(inner);
        }
      });
      ranOn = true;
    });
    assert.deepEqual([await failure(during), ranOn], [boom, false]);
  });

  test(`${name} shares context values both ways, as they change`, async () => {
    const [Out, In] = [outer, inner].map((lib) =>
      lib.createContext("shared", "default")
    );
    await outer.run(function* () {
      assert.equal(yield* cross(In.get()), "default");
      assert.equal(yield* Out.with(0, () => cross(In.expect())), 0);
      const changed = gate(), seen = gate();
      yield* cross(inner.spawn(function* () {
        const before = yield* In.get();
        yield* inner.until(changed.opened);
        seen.open([before, yield* In.get()]);
      }));
      yield* pause(outer);
      yield* Out.set("outer");
      changed.open();
      assert.deepEqual(yield* outer.until(seen.opened), ["default", "outer"]);
      yield* cross(In.set("inner"));
      assert.equal(yield* Out.get(), "inner");
      yield* Out.set("again");
      assert.equal(yield* cross(inner.scoped(() => In.get())), "again");
      yield* cross(In.with("passing", () => pause(inner)));
      assert.equal(yield* Out.get(), "again");
    });
  });

  test(`${name} nests to any depth, with contexts, halts and teardown in order`, async () => {
    const log = [], bottom = gate(), depth = 40;
    function* level(n) {
      const [lib, go] = n % 2 ? [inner, back] : [outer, cross];
      if (n === 0) yield* lib.createContext("top").set("top");
      const Level = lib.createContext("level");
      assert.equal(yield* Level.get(), n ? n - 1 : undefined);
      yield* Level.set(n);
      yield* useThing(lib, log, n);
      if (n < depth) return yield* go(() => level(n + 1));
      bottom.open(yield* lib.createContext("top").expect());
      yield* lib.suspend();
    }
    const task = outer.run(() => level(0));
    assert.equal(await Promise.race([bottom.opened, task]), "top");
    await task.halt();
    assert.deepEqual(
      log,
      Array.from({ length: depth + 1 }, (_, n) => `${depth - n} closed`),
    );
  });

  test(`${name} carries a stream, which a loop on the other side releases`, async () => {
    const log = [];
    const letters = {
      *[Symbol.iterator]() {
        const subscription = yield* cross(function* () {
          yield* useThing(inner, log, "stream");
          const queue = inner.createQueue();
          queue.add("a"), queue.add("b"), queue.close();
          return queue;
        });
        return { next: () => cross(subscription.next()) };
      },
    };
    await outer.run(function* () {
      for (const letter of yield* outer.each(letters)) {
        log.push(letter);
        yield* outer.each.next();
      }
    });
    assert.deepEqual(log, ["a", "b", "stream closed"]);
  });

  test(`${name} starts nothing that outlives a halt at its very start`, async () => {
    let open = 0;
    const task = outer.run(() =>
      outer.race([
        cross(function* () {
          open++;
          try {
            yield* inner.suspend();
          } finally {
            open--;
          }
        }),
        outer.call(() => "won"),
      ])
    );
    assert.equal(await task, "won");
    await turn();
    assert.equal(open, 0);
  });

  test(`${name} gives each crossing a scope of its own, with its own contexts`, async () => {
    const [Out, In] = [outer, inner].map((lib) => lib.createContext("user"));
    await outer.run(function* () {
      const scope = yield* cross(function* () {
        return yield* inner.useScope();
      });
      yield* Out.set("ada");
      const other = yield* outer.scoped(() =>
        Out.with("bob", () => cross(inner.useScope()))
      );
      assert.notEqual(scope, other);
      assert.equal(scope.get(In), "ada");
    });
  });

  test(`${name} does not throw the crash of an earlier crossing's task at a later one`, async () => {
    const task = outer.run(function* () {
      const scope = yield* cross(inner.useScope());
      turn().then(() =>
        void scope.run(() => inner.call(() => Promise.reject(boom)))
      );
      try {
        yield* cross(inner.suspend());
      } catch {
        return "swallowed";
      }
    });
    assert.equal(await failure(task), boom);
  });

  test(`${name} keeps a resource open for the caller's finally when a task beside it crashes`, async () => {
    const log = [];
    const task = outer.run(function* () {
      yield* cross(function* () {
        yield* useThing(inner, log, "thing");
        yield* inner.spawn(() =>
          inner.call(() => turn().then(() => Promise.reject(boom)))
        );
      });
      try {
        yield* outer.suspend();
      } finally {
        log.push("finally");
      }
    });
    assert.equal(await failure(task), boom);
    assert.deepEqual(log, ["finally", "thing closed"]);
  });

  test(`${name} closes a resource from further in only after the resource that uses it`, async () => {
    const log = [];
    await outer.run(() =>
      cross(inner.resource(function* (provide) {
        yield* back(useThing(outer, log, "used"));
        try {
          yield* provide();
        } finally {
          yield* back(pause(outer));
          log.push("user closed");
        }
      }))
    );
    assert.deepEqual(log, ["user closed", "used closed"]);
  });

  test(`${name} refuses what is not an operation`, () => {
    assert.throws(() => cross(7), /expected a function, received 7/);
    assert.throws(() => cross(async () => {}), /async function/);
  });
}

test("a loop of toEffection calls leaves no task behind", async () => {
  await effection.run(function* () {
    for (let n = 0; n < 20; n++) yield* toEffection(espalier.call(() => {}));
    yield* pause(effection);
    const scope = yield* effection.useScope();
    assert.equal(
      scope.expect(effection.createContext("@effection/scope.children")).size,
      0,
    );
  });
});

test("a scope from fromEffection keeps the value that `with` gave it", async () => {
  const User = espalier.createContext("user");
  await espalier.run(function* () {
    const scope = yield* User.with(
      "ada",
      () => fromEffection(effection.useScope()),
    );
    yield* User.with("bob", () => fromEffection(pause(effection)));
    assert.equal(scope.get(effection.createContext("user")), "ada");
  });
});

test("a scope from toEffection starts nothing once the caller's has ended", async () => {
  const take = () => toEffection(espalier.useScope());
  for (
    const task of [
      effection.run(take),
      espalier.run(() => fromEffection(take)),
    ]
  ) {
    await assert.rejects(
      (await task).run(espalier.suspend),
      /its scope has closed/,
    );
  }
});

test("the teardown errors of several Effection resources are all kept", async () => {
  const errors = [boom, "text"];
  const task = espalier.run(() =>
    fromEffection(function* () {
      for (const error of errors) {
        yield* effection.ensure(() => {
          throw error;
        });
      }
    })
  );
  assert.deepEqual(espalier.causes(await failure(task)), ["text", boom]);
});

test("a loop of crossings that never wait lets a timer fire", async () => {
  function* spin() {
    for (;;) yield* fromEffection(effection.call(() => {}));
  }
  assert.equal(
    await espalier.run(() => espalier.race([spin(), espalier.sleep(1)])),
    undefined,
  );
});

test("an escape from cleanup gets out, on whichever side the cleanup is", async () => {
  const stop = espalier.createEffect("stop");
  const escape = () => toEffection(stop());
  const places = {
    ours: () => espalier.ensure(() => fromEffection(escape)),
    "a shield": () => espalier.shield(fromEffection(escape)),
    "a member, in ours": () =>
      espalier.ensure(() => fromEffection(effection.all([escape()]))),
    "Effection's, left behind": () => fromEffection(effection.ensure(escape)),
    "Effection's, in a scope": () =>
      fromEffection(effection.scoped(() => effection.ensure(escape))),
    "ours, beyond Effection": () =>
      fromEffection(toEffection(espalier.ensure(stop))),
    "ours, in a scope beyond Effection": () =>
      fromEffection(toEffection(espalier.scoped(() => espalier.ensure(stop)))),
    "two crossings away": () =>
      espalier.ensure(() => fromEffection(toEffection(fromEffection(escape)))),
  };
  for (const [place, body] of Object.entries(places)) {
    const got = await espalier.run(() =>
      espalier.provide(body, stop.escape(() => place))
    );
    assert.equal(got, place);
  }
});

test("an Effection resource still works in the finally of a halted caller", async () => {
  let aborted;
  const task = espalier.run(function* () {
    const signal = yield* fromEffection(effection.useAbortSignal());
    try {
      yield* fromEffection(effection.suspend());
    } finally {
      aborted = yield* fromEffection(effection.call(() => signal.aborted));
    }
  });
  await task.halt();
  assert.equal(aborted, false);
});

test("an Effection error that is overtaken by a halt is not lost", async () => {
  const trigger = effection.withResolvers();
  const task = espalier.run(function* () {
    const child = yield* espalier.spawn(() => fromEffection(trigger.operation));
    yield* pause(espalier);
    trigger.reject(boom);
    yield* child.halt();
  });
  assert.equal(await failure(task), boom);
});

test("a task that has halted itself starts nothing under Effection", async () => {
  const task = espalier.run(function* () {
    yield* pause(espalier);
    task.halt();
    yield* fromEffection(() => assert.fail("it was started"));
  });
  await assert.rejects(task, espalier.HaltError);
});

test("lazy contexts, handlers and the clock pass through Effection", async () => {
  const Lazy = espalier.createContext("lazy"),
    ask = espalier.createEffect("ask");
  function* inside() {
    return [yield* Lazy.expect(), yield* ask(), yield* espalier.now()];
  }
  const got = await runTest(function* () {
    yield* espalier.sleep(1000);
    return yield* espalier.provide(
      () => fromEffection(toEffection(inside)),
      Lazy.lazy(() => espalier.call(() => "built")),
      ask.handle(() => "handled"),
    );
  });
  assert.deepEqual(got, ["built", "handled", 1000]);
});

test("an escape crosses Effection, after its cleanup", async () => {
  const log = [], fail = espalier.createEffect("fail");
  const got = await espalier.run(() =>
    espalier.provide(
      () =>
        fromEffection(function* () {
          yield* useThing(effection, log, "thing");
          yield* toEffection(fail("why"));
          log.push("ran on");
        }),
      fail.escape((reason) => reason),
    )
  );
  assert.deepEqual([got, log], ["why", ["thing closed"]]);
});
