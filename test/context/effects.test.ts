import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  call,
  createContext,
  createEffect,
  ensure,
  provide,
  run,
  spawn,
  suspend,
} from "@espalier/core";
import { tick } from "../support.ts";

const say = createEffect("say");
const User = createContext("user");
const hello = () => say("hello");
const echo = say.handle((text) => text);
const tag = (name) => say.around((next, text) => next(`${name}(${text})`));
const under = (...bindings) => run(() => provide(hello, ...bindings));

test("a handler may be plain, async or a generator", async () => {
  const handlers = [
    (a, b) => a + b,
    (a, b) => Promise.resolve(a + b),
    function* (a, b) {
      yield* tick();
      return a + b;
    },
  ];
  for (const handler of handlers) {
    assert.equal(
      await run(() => provide(() => say(1, 2), say.handle(handler))),
      3,
    );
  }
});

test("data that a handler returns comes back as it is", async () => {
  for (
    const value of [
      null,
      undefined,
      [1],
      new Map(),
      new Uint8Array(1),
      {},
      hello,
    ]
  ) {
    assert.equal(await under(say.handle(() => value)), value);
  }
});

test("a collection of the user's own comes back as it is from every kind of handler", async () => {
  const iterators = [() => [].values(), () => new Set([1]).values()];
  if ([].values().map) iterators.push(() => [1].values().map(String));
  for (const iterator of iterators) {
    const cart = { [Symbol.iterator]: iterator };
    for (const kind of ["handle", "around", "escape"]) {
      assert.equal(await under(say[kind](() => cart)), cart);
    }
    const forwarding = say.around((next) => next());
    assert.equal(await under(say.handle(() => cart), forwarding), cart);
    assert.equal(await run(createEffect("cart", () => cart)), cart);
  }
});

test("an effect does nothing until it is run, and can be run again", async () => {
  let calls = 0;
  const operation = hello();
  const counts = await run(() =>
    provide(() => all([operation, operation]), say.handle(() => ++calls))
  );
  assert.deepEqual(counts, [1, 2]);
});

test("an unhandled effect is an error that names it", async () => {
  assert.equal(say.name, "say");
  await assert.rejects(run(hello), /Missing effect: say/);
  await assert.rejects(under(tag("a")), /Missing effect: say/);
});

test("a default handler is the outermost, and has nothing beyond it", async () => {
  const shout = createEffect("shout", (text) => text.toUpperCase());
  assert.equal(await run(() => shout("a")), "A");
  const louder = shout.around((next, text) => next(`${text}!`));
  const forwarding = shout.handle((text) => shout(`${text}?`));
  assert.equal(
    await run(() => provide(() => shout("a"), louder, forwarding)),
    "A?!",
  );
  const loop = createEffect("loop", () => loop());
  await assert.rejects(run(loop), /Missing effect: loop/);
});

test("a default handler that performs its own effect handles that too", async () => {
  const span = createEffect("span", function* (name, body) {
    return `${name}(${yield* body()})`;
  });
  const leaf = () => span("leaf", () => call(() => ""));
  const nested = () => span("root", leaf);
  assert.equal(await run(nested), "root(leaf())");
  const inTask = function* () {
    return yield* yield* spawn(leaf);
  };
  assert.equal(await run(() => span("root", inTask)), "root(leaf())");

  const upper = span.around((next, name, body) =>
    next(name.toUpperCase(), body)
  );
  assert.equal(await run(() => provide(nested, upper)), "ROOT(leaf())");
  assert.equal(
    await run(() => span("root", () => provide(leaf, upper))),
    "root(LEAF())",
  );
  assert.equal(await run(() => span("count", span.handlers)), "count()");

  const down = createEffect("down", (n) => n ? down(n - 1) : "landed");
  assert.equal(await run(() => down(999)), "landed");
  await assert.rejects(run(() => down(-1)), /give that recursion an end/);
});

test("handlers that perform each other's effects, with none further out, are named", async () => {
  const ask = createEffect("ask");
  await assert.rejects(
    under(say.handle(() => ask()), ask.handle(hello)),
    /Missing effect: say\. Its own handler performs it \(say -> ask -> say\)/,
  );
  await assert.rejects(
    under(say.handle(() => ask())),
    /Missing effect: ask\. Give/,
  );
});

test("a later handler is inside an earlier one, in one provide or several", async () => {
  assert.equal(await under(echo, tag("a"), [tag("b")]), "a(b(hello))");
  assert.equal(
    await run(() => provide(() => provide(hello, tag("b")), echo, tag("a"))),
    "a(b(hello))",
  );
  assert.equal(await under(tag("a"), echo), "hello");
});

test("around may answer, observe or repeat", async () => {
  assert.equal(
    await under(say.handle(assert.fail), say.around(() => "cached")),
    "cached",
  );
  const twice = say.around(function* (next, text) {
    const forwarded = next(text);
    return `${yield* forwarded} ${yield* forwarded}`;
  });
  assert.equal(await under(echo, tag("a"), twice), "a(hello) a(hello)");
});

test("a handler's own effect goes outward, also from a task that it spawns", async () => {
  const spawning = say.handle(function* (text) {
    return yield* yield* spawn(() => say(`task(${text})`));
  });
  const direct = say.around((_next, text) => say(`direct(${text})`));
  const twice = function* () {
    return [yield* hello(), yield* hello()];
  };
  assert.deepEqual(await run(() => provide(twice, echo, spawning, direct)), [
    "task(direct(hello))",
    "task(direct(hello))",
  ]);
});

test("a handler runs in the caller's scope, with the caller's contexts", async () => {
  const seen = [];
  await run(() =>
    provide(
      function* () {
        yield* provide(function* () {
          yield* hello();
          seen.push("returned");
        }, User.of("caller"));
        seen.push("after");
      },
      User.of("installer"),
      say.handle(function* () {
        seen.push(yield* User.expect());
        yield* ensure(() => seen.push("closed"));
      }),
    )
  );
  assert.deepEqual(seen, ["caller", "returned", "closed", "after"]);
  assert.equal(
    await under(User.of("ada"), say.handle(() => User.current())),
    "ada",
  );
});

test("a handler's error is thrown at the call, and leaves the handler in place", async () => {
  const refuse = () => {
    throw "refused";
  };
  for (
    const handler of [
      refuse,
      () => Promise.reject("refused"),
      () => call(refuse),
    ]
  ) {
    const caught = await run(() =>
      provide(
        function* () {
          const errors = [];
          for (const text of ["a", "b"]) {
            try {
              yield* say(text);
            } catch (error) {
              errors.push(error);
            }
          }
          return errors;
        },
        echo,
        say.handle(handler),
      )
    );
    assert.deepEqual(caught, ["refused", "refused"]);
  }
});

test("halting the caller halts its handler, and only cleanup runs", async () => {
  const seen = [];
  const stuck = say.handle(function* (text) {
    if (text !== "hello") return seen.push(text);
    try {
      yield* suspend();
    } finally {
      yield* tick();
      seen.push("handler closed");
    }
  });
  await run(() =>
    provide(function* () {
      try {
        yield* hello();
        seen.push("resumed");
      } finally {
        yield* say("caller closed");
      }
    }, stuck)
  ).halt();
  assert.deepEqual(seen, ["handler closed", "caller closed"]);
});

test("tasks inherit handlers, and concurrent ones never see each other's", async () => {
  const slow = say.around(function* (next, text) {
    yield* tick();
    return yield* next(text);
  });
  const worker = (name) =>
    provide(
      function* () {
        return yield* all([hello(), yield* spawn(hello)]);
      },
      tag(name),
      slow,
    );
  assert.deepEqual(
    await run(() =>
      provide(() => all([worker("a"), worker("b"), hello()]), echo)
    ),
    [["a(hello)", "a(hello)"], ["b(hello)", "b(hello)"], "hello"],
  );
});

test("one effect can be translated into another, and factories use their siblings' handlers", async () => {
  const greet = createEffect("greet");
  const translated = greet.handle((name) => say(`hello ${name}`));
  assert.equal(
    await run(() =>
      provide(User.expect, User.from(() => greet("ada")), translated, echo)
    ),
    "hello ada",
  );
});

test("an effect is its name, and does not clash with a context of that name", async () => {
  const Say = createContext("say");
  const both = () => all([Say.get(), createEffect("say")("effect")]);
  assert.deepEqual(await run(() => provide(both, echo, Say.of("context"))), [
    "context",
    "effect",
  ]);
  assert.deepEqual(await run(() => provide(both, echo)), [undefined, "effect"]);
});

test("handlers lists the stack innermost first, and it nests as before when provided again", async () => {
  assert.deepEqual(await run(say.handlers), []);
  const stack = await run(() =>
    provide(() => provide(say.handlers, tag("b")), echo, tag("a"))
  );
  assert.equal(stack.length, 3);
  assert.equal(await under(stack), "a(b(hello))");
  assert.equal(await under(stack.toReversed(), tag("c")), "a(b(c(hello)))");
  assert.equal(await under(stack.slice(1)), "a(hello)");
  assert.equal(await under(echo, stack[0]), "b(hello)");
});

test("inside a handler, handlers lists those further out", async () => {
  assert.equal(
    (await under(echo, tag("a"), say.handle(say.handlers))).length,
    2,
  );
});

test("bad arguments are named at once", () => {
  assert.throws(
    () => createEffect(),
    /name must be a string, received undefined/,
  );
  assert.throws(
    () => createEffect("say", 7),
    /handle effect say: expected a function, received 7/,
  );
  for (const method of ["handle", "around", "escape"]) {
    assert.throws(
      () => say[method](hello()),
      /handle effect say: pass \(\) => operation/,
    );
  }
});
