import assert from "node:assert/strict";
import { describe, test } from "node:test";
import * as espalier from "@espalier/core";
import * as compat from "@espalier/core/compat";
import * as effection from "effection";
import * as experimental from "effection/experimental";
import { failure, turn } from "../support.ts";

const boom = new Error("boom");

test("it has every export of Effection, and createApi", () => {
  assert.equal(Object.keys(effection).length, 36);
  assert.deepEqual(
    Object.keys(compat).sort(),
    [...Object.keys(effection), "createApi"].sort(),
  );
});

// Running these on Effection too shows that they describe its behaviour.
const libraries = { compat, Effection: { ...effection, ...experimental } };
for (const [name, lib] of Object.entries(libraries)) {
  const {
    all,
    allSettled,
    call,
    createApi,
    createChannel,
    createContext,
    createScope,
    createSignal,
    each,
    ensure,
    global,
    interval,
    lift,
    race,
    resource,
    run,
    scoped,
    sleep,
    spawn,
    suspend,
    useScope,
  } = lib;

  describe(`on ${name}`, () => {
    test("call opens no scope, and takes any kind of function", async () => {
      const log = [];
      await run(function* () {
        yield* call(() => ensure(() => void log.push("closed")));
        log.push(
          yield* call((a, b) => a + b, 1, 2),
          yield* call(() => Promise.resolve(4)),
          yield* call(() => "text"),
        );
      });
      assert.deepEqual(log, [3, 4, "text", "closed"]);
    });

    test("a race of nothing waits until it is halted", async () => {
      const task = run(() => race([]));
      await turn();
      await task.halt();
      await assert.rejects(task, /halted/);
    });

    test("a race goes to the first member to return or throw, however long it takes to close", async () => {
      function* slowToClose(end) {
        yield* ensure(() => call(() => turn().then(turn)));
        return end();
      }
      const against = (end) => run(() => race([slowToClose(end), call(turn)]));
      assert.equal(await against(() => "first"), "first");
      assert.equal(
        await failure(against(() => lib.unbox(lib.Err(boom)))),
        boom,
      );
    });

    test("any iterable of operations will do, and any duration", async () => {
      await run(function* () {
        assert.deepEqual(yield* all(new Set([call(() => 1)])), [1]);
        assert.deepEqual(yield* allSettled([call(() => 1)]), [lib.Ok(1)]);
        yield* sleep();
        yield* sleep("1");
        yield* (yield* interval("1")).next();
      });
    });

    test("a default of undefined is no default", async () => {
      await assert.rejects(
        run(() => createContext("none", undefined).expect()),
        { name: "MissingContextError" },
      );
    });

    test("the methods of scopes and tasks work detached", async () => {
      const Name = createContext("name");
      await run(function* () {
        const scope = yield* useScope();
        assert.equal(scope, yield* useScope());
        const { run, spawn: fork, get, set, expect, hasOwn, delete: unset } =
          scope;
        assert.deepEqual([
          set(Name, 1),
          get(Name),
          expect(Name),
          hasOwn(Name),
          unset(Name),
        ], [1, 1, 1, true, true]);
        for (
          const task of [
            run(suspend),
            yield* fork(suspend),
            yield* spawn(suspend),
          ]
        ) {
          const { halt } = task;
          yield* halt();
        }
      });
      const { then } = global.run(() => call(() => 1));
      assert.equal(await then((n) => n + 1), 2);
    });

    test("a created scope is a scope, a pair and a disposable", async () => {
      const log = [], [parent, destroy] = createScope();
      const hold = (name) =>
        function* () {
          yield* ensure(() => void log.push(name));
          yield* suspend();
        };
      createScope(parent).run(hold("child"));
      {
        await using scope = createScope(parent);
        scope.run(hold("block"));
      }
      log.push("between");
      await destroy();
      assert.deepEqual(log, ["block", "between", "child"]);
    });

    test("an operation can be spread into an object that has more", async () => {
      await run(function* () {
        const extended = { ...resource((provide) => provide(1)), extra: true };
        assert.deepEqual(yield* all([extended]), [1]);
        const signal = { ...createSignal() }, subscription = yield* signal;
        signal.send(2);
        assert.equal((yield* subscription.next()).value, 2);
      });
    });

    test("another object can borrow the iterator of an operation, a task or a halt", async () => {
      const Name = createContext("name", 1), latch = lib.withResolvers();
      const Api = createApi("borrowed", { one: 1, get: () => 1 });
      const one = () => call(() => 1);
      const numbers = async function* () {};
      latch.resolve();
      await run(function* () {
        for (
          const operation of [
            latch.operation,
            lib.action((resolve) => (resolve(), () => {})),
            lib.until(Promise.resolve()),
            lib.useAbortSignal(),
            lib.on(new EventTarget(), "ping"),
            lib.stream(numbers()),
            lib.subscribe(numbers()).next(),
            each(lib.stream(numbers())),
            interval(1000),
            sleep(0),
            one(),
            lift(one)(),
            scoped(one),
            spawn(one),
            resource((provide) => provide()),
            ensure(() => {}),
            createSignal(),
            createChannel(),
            createChannel().send(),
            Name.get(),
            Name.set(2),
            Name.expect(),
            Name.delete(),
            Api.around({}),
            Api.operations.one,
            Api.operations.get(),
            run(one),
            run(suspend).halt(),
            [...createScope()][1](),
          ]
        ) yield* { [Symbol.iterator]: operation[Symbol.iterator] };
        const borrowed = { [Symbol.iterator]: run(one)[Symbol.iterator] };
        assert.deepEqual(yield* all([borrowed, call(() => borrowed)]), [1, 1]);
      });
    });

    test("scope.contexts has the scope's own values, and inherits from its parent's", async () => {
      const [A, B] = ["a", "b"].map((name) => createContext(name));
      const own = ({ contexts }) =>
        Object.entries(contexts).filter(([name]) => name.length === 1);
      await run(function* () {
        const parent = yield* useScope();
        yield* A.set("outer");
        yield* yield* spawn(function* () {
          const scope = yield* useScope(), { contexts } = scope;
          assert.equal(Object.getPrototypeOf(contexts), parent.contexts);
          assert.deepEqual([
            own(scope),
            contexts.a,
            "a" in contexts,
            "b" in contexts,
          ], [[], "outer", true, false]);
          contexts.a = "inner";
          parent.set(B, "late");
          assert.deepEqual([yield* A.get(), contexts.b, own(scope)], [
            "inner",
            "late",
            [["a", "inner"]],
          ]);
          yield* B.with("layer", function* () {
            const inside = yield* useScope();
            assert.deepEqual(own(inside), [["a", "inner"], ["b", "layer"]]);
            assert.equal(
              Object.getPrototypeOf(inside.contexts),
              parent.contexts,
            );
          });
          delete contexts.a;
          assert.equal(yield* A.get(), "outer");
        });
      });
      assert.equal(Object.getPrototypeOf(global.contexts), null);
    });

    for (
      const [how, create] of Object.entries({
        lift: () => {
          const signal = createSignal();
          return { ...signal, send: lift(signal.send) };
        },
        "a channel": createChannel,
      })
    ) {
      test(`a job that posts another with ${how} ends before that one begins`, async () => {
        const log = [], jobs = create();
        await run(function* () {
          const subscription = yield* jobs;
          const job = (n) =>
            function* () {
              log.push(`begin ${n}`);
              if (n === 1) yield* jobs.send(2);
              log.push(`end ${n}`);
            };
          yield* spawn(job(1));
          yield* yield* spawn(job((yield* subscription.next()).value));
        });
        assert.deepEqual(log, ["begin 1", "end 1", "begin 2", "end 2"]);
      });
    }

    test("every halt reports a failed teardown, whoever began it", async () => {
      function* failToClose() {
        yield* ensure(() => lib.unbox(lib.Err(boom)));
        yield* suspend();
      }
      let child;
      const parent = run(function* () {
        child = yield* spawn(failToClose);
        yield* suspend();
      });
      const [scope, destroy] = createScope();
      scope.run(failToClose);
      for (
        const halt of [parent.halt, parent.halt, child.halt, destroy, destroy]
      ) {
        assert.equal(await failure(halt()), boom);
      }
    });

    test("halting a task that failed by itself reports nothing", async () => {
      const task = run(() => call(() => Promise.reject(boom)));
      assert.equal(await failure(task), boom);
      assert.deepEqual([await task.halt(), await task.halt()], [
        undefined,
        undefined,
      ]);
    });

    test("the losers of a race close at the same time", async () => {
      const log = [];
      function* loser(name) {
        try {
          yield* suspend();
        } finally {
          log.push("closing");
          yield* call(turn);
          log.push(name);
        }
      }
      await run(() => race([loser("closed"), call(turn), loser("closed")]));
      assert.deepEqual(log, ["closing", "closing", "closed", "closed"]);
    });

    test("each.next() outside a loop is named for whether there has been one", async () => {
      await assert.rejects(run(each.next), { name: "MissingContextError" });
      await assert.rejects(
        run(function* () {
          for (const _ of yield* each(interval(1))) break;
          yield* each.next();
        }),
        { name: "IterationError" },
      );
    });

    test("every member of an API is an operation, and middleware may change or answer it", async () => {
      const Api = createApi("members", {
        limit: 1,
        operation: call(() => 2),
        plain: (n) => [n],
        *generator(n) {
          return n;
        },
      });
      const { limit, operation, plain, generator } = Api.operations;
      const read = () => all([limit, operation, plain(3), generator(4)]);
      await run(function* () {
        yield* scoped(function* () {
          yield* Api.around({
            limit: (_, next) => next() * 10,
            plain: () => "answered",
            *generator([n], next) {
              return yield* next(n * 10);
            },
          });
          assert.deepEqual(yield* read(), [10, 2, "answered", 40]);
          assert.equal(Api.invoke(yield* useScope(), "limit", []), 10);
        });
        assert.deepEqual(yield* read(), [1, 2, [3], 4]);
      });
    });

    test("max layers lie outside min layers, and a child's between its parent's", async () => {
      const Api = createApi("order", { path: () => "core" });
      const layer = (name) => ({ path: (_, next) => `${name} ${next()}` });
      const path = await run(function* () {
        yield* Api.around(layer("max1"));
        yield* Api.around(layer("min1"), { at: "min" });
        (yield* useScope()).around(Api, layer("max2"), { at: "max" });
        yield* Api.around(layer("min2"), { at: "min" });
        return yield* scoped(function* () {
          yield* Api.around(layer("childMin"), { at: "min" });
          yield* Api.around(layer("childMax"));
          return yield* Api.operations.path();
        });
      });
      assert.equal(path, "max1 max2 childMax childMin min2 min1 core");
    });

    test("a core that calls its own API goes through the middleware again", async () => {
      const seen = [];
      const Api = createApi("countdown", {
        *from(n) {
          if (n > 0) yield* Api.operations.from(n - 1);
        },
      });
      await run(function* () {
        yield* Api.around({ from: ([n], next) => (seen.push(n), next(n)) });
        yield* Api.operations.from(2);
      });
      assert.deepEqual(seen, [2, 1, 0]);
    });
  });
}

test("middleware that a parent adds later reaches its children, once", () => {
  const Api = compat.createApi("late", {
    path: () => "core",
    toString: () => "own",
  });
  const parent = compat.createScope(), child = compat.createScope(parent);
  child.around(Api, { path: (_, next) => `child ${next()}` });
  parent.around(Api, { path: (_, next) => `parent ${next()}` });
  assert.deepEqual([
    Api.invoke(child, "path", []),
    Api.invoke(child, "toString", []),
  ], ["parent child core", "own"]);
  return parent[Symbol.asyncDispose]();
});

test("the members of a halted race stop at once, at any depth, and take no item", async () => {
  const { call, createQueue, ensure, race, run, suspend } = compat;
  const queue = createQueue();
  function* slowToClose() {
    yield* ensure(() => call(turn));
    yield* suspend();
  }
  const task = run(() =>
    race([queue.next(), race([queue.next(), suspend()]), slowToClose()])
  );
  const halted = task.halt();
  queue.add(1), queue.add(2);
  await halted;
  assert.deepEqual(await run(() => race([queue.next(), call(turn)])), {
    done: false,
    value: 1,
  });
});

test("tasks that are ready still run before the caller of lift or send goes on", async () => {
  const { createChannel, each, lift, run, spawn } = compat;
  const log = [],
    channel = createChannel(),
    note = lift((entry) => log.push(entry));
  await run(function* () {
    yield* spawn(() => note("started"));
    yield* lift(() => {})();
    log.push("went on");
    yield* spawn(function* () {
      for (const item of yield* each(channel)) {
        yield* note(item);
        yield* each.next();
      }
    });
    for (const item of [1, 2, 3]) yield* channel.send(item);
  });
  assert.deepEqual(log, ["started", "went on", 1, 2, 3]);
});

test("a loop of lifts lets a timer fire", async () => {
  const { lift, race, run, sleep } = compat;
  function* spin() {
    for (;;) yield* lift(() => {})();
  }
  assert.equal(await run(() => race([spin(), sleep(1)])), undefined);
});

test("scope.contexts lists a lazy context without building it", async () => {
  const Lazy = espalier.createContext("lazy");
  await espalier.run(() =>
    espalier.provide(function* () {
      const { contexts } = yield* compat.useScope();
      const links = [];
      for (let link = contexts; link; link = Object.getPrototypeOf(link)) {
        links.push(link);
      }
      assert.deepEqual(links.flatMap(Object.keys), ["lazy"]);
      assert.throws(() => contexts.lazy, /not built yet/);
      yield* Lazy.expect();
      assert.equal(contexts.lazy, "built");
    }, Lazy.lazy(() => espalier.call(() => "built")))
  );
});

test("compat's each.next() continues a loop of the root's", async () => {
  const items = [], queue = compat.createQueue();
  queue.add(1), queue.add(2), queue.close();
  await compat.run(function* () {
    for (const item of yield* espalier.each(queue)) {
      items.push(item);
      yield* compat.each.next();
    }
  });
  assert.deepEqual(items, [1, 2]);
});

test("a race reports the cleanup errors of its losers", async () => {
  function* loser() {
    yield* compat.ensure(() => Promise.reject(boom));
    yield* compat.suspend();
  }
  assert.equal(
    await failure(compat.run(() => compat.race([loser(), compat.call(turn)]))),
    boom,
  );
});

test("bad arguments are refused by name", () => {
  const { all, call, createApi, global, race } = compat;
  const Api = createApi("api", { f() {} });
  for (
    const [mistake, message] of [
      [() => all(7), /expected an array/],
      [() => race([7]), /expected an operation/],
      [() => call(7), /expected a function/],
      [() => createApi(7, {}), /name must be a string/],
      [() => createApi("api"), /core must be an object/],
      [() => Api.invoke(global, "g", []), /no such member, received "g"/],
      [() => global.around({}, {}), /make the API with createApi/],
      [() => global.around(Api, {}, { at: "mid" }), /"min" or "max"/],
      [() => global.around(Api), /expected an object of functions/],
      [() => global.around(Api, { f: 7 }), /around f: expected a function/],
    ]
  ) assert.throws(mistake, message);
});

test("compat and the root share tasks, scopes and contexts", async () => {
  const Tracked = espalier.createContext("user"),
    Untracked = compat.createContext("user");
  const got = await espalier.run(() =>
    espalier.provide(function* () {
      const scope = espalier.createScope(yield* compat.useScope());
      return yield* scope.run(() => compat.call(Untracked.expect));
    }, Tracked.of("ada"))
  );
  assert.equal(got, "ada");
});
