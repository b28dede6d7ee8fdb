import assert from "node:assert/strict";
import {
  RestatePromise,
  RetryableError,
  TerminalError,
} from "@restatedev/restate-sdk";
import {
  acquire,
  all,
  any,
  createQueue,
  ensure,
  global,
  race,
  shield,
  sleep,
  spawn,
  suspend,
  until,
  useAbortSignal,
  withResolvers,
} from "@espalier/core";
import { snapshot } from "@espalier/core/inspect";
import { step } from "@espalier/core/restate";
import { gate, turn } from "../../support.ts";
import { DAY } from "./programs.ts";
import { callTo, Invocation, test } from "./stand-in.ts";

const CANCELLED = { code: 409, message: "Cancelled" };
const tasks = () => snapshot(global).children.length;
const refuse = (message, errorCode) => () => {
  throw new TerminalError(message, { errorCode });
};

test("suspension runs no cleanup, and leaves no task and no place in a queue", async () => {
  const before = tasks();
  const log = [];
  const queue = createQueue();
  const invocation = new Invocation(function* (ctx) {
    yield* ensure(() => log.push("ensure"));
    yield* ensure(() => ctx.set("undone", true));
    yield* spawn(() => race([queue.next(), suspend()]));
    try {
      yield* sleep(DAY);
    } finally {
      log.push("finally");
    }
  });
  assert.deepEqual(await invocation.attempt(), { suspended: true });
  assert.equal(tasks(), before);
  queue.add("item");
  assert.deepEqual(await global.run(() => queue.next()), {
    done: false,
    value: "item",
  });
  assert.deepEqual([log, invocation.commands()], [[], ["sleep"]]);
});

test("a task that someone kept from a dropped attempt runs nothing when halted", async () => {
  const log = [];
  let task;
  await new Invocation(function* () {
    task = yield* spawn(function* () {
      yield* ensure(() => log.push("cleanup"));
      yield* suspend();
    });
    yield* sleep(DAY);
  }).attempt();
  task.halt();
  await turn();
  assert.deepEqual(log, []);
});

test("a lost connection halts the running step, compensates nothing, and the next attempt goes on", async () => {
  const before = tasks();
  const log = [];
  const started = gate();
  const invocation = new Invocation(function* () {
    yield* ensure(() => step("undo", () => void log.push("undo")));
    return yield* step("work", function* () {
      if (invocation.attempts > 1) return "done";
      yield* ensure(() => log.push("step closed"));
      started.open();
      yield* suspend();
    });
  });
  const attempt = invocation.attempt({ open: true });
  await started.opened;
  invocation.disconnect();
  await attempt;
  assert.deepEqual([log, tasks()], [["step closed"], before]);
  assert.deepEqual(await invocation.finish(), { value: "done" });
  assert.deepEqual(log, ["step closed", "undo"]);
});

test("a step that is to be retried lets the running ones be recorded first, and no other start", async () => {
  const log = [];
  const [slow, quick, failed] = [gate(), gate(), gate()];
  const invocation = new Invocation(() =>
    all([
      step("slow", async () => {
        log.push("slow");
        slow.open();
        await failed.opened;
        for (let turns = 0; turns < 200; turns++) await turn();
      }),
      function* () {
        yield* step("quick", () => (quick.open(), failed.opened));
        yield* step("next", () =>
          void log.push(`next in ${invocation.attempts}`));
      }(),
      step("flaky", async () => {
        if (invocation.attempts > 1) {
          return;
        }
        await Promise.all([slow.opened, quick.opened]);
        setImmediate(failed.open);
        throw new Error("try again");
      }),
    ])
  );
  assert.deepEqual(await invocation.attempt({ open: true }), {
    retry: "try again",
  });
  assert.ok("value" in await invocation.finish());
  assert.deepEqual(log, ["slow", "next in 2"]);
});

for (const explicitCancellation of [true, false]) {
  test(`cancelling halts the handler, with explicitCancellation ${explicitCancellation}`, async () => {
    const invocation = new Invocation(function* () {
      yield* ensure(() => step(signal.reason.cause.name, () => {}));
      const signal = yield* useAbortSignal();
      yield* acquire(
        () => step("hold", () => 7),
        (seat) => step(`release ${seat}`, () => {}),
      );
      yield* suspend();
    }, { options: { explicitCancellation } });
    assert.deepEqual(await invocation.finish(), { suspended: true });
    invocation.cancel();
    assert.deepEqual(await invocation.finish(), CANCELLED);
    assert.deepEqual(invocation.commands(), [
      "run hold",
      "run release 7",
      "run CancelledError",
    ]);
  });
}

test("cancelling cancels the calls that nobody waits for any more, and not shielded ones", async () => {
  const invocation = new Invocation(function* (ctx) {
    yield* race([until(callTo(ctx, "won")), until(callTo(ctx, "lost"))]);
    yield* all([
      shield(until(callTo(ctx, "shielded"))),
      until(RestatePromise.all([callTo(ctx, "halted").map(String)])),
    ]);
  });
  await invocation.attempt();
  invocation.answer("won", null);
  await invocation.attempt();
  invocation.cancel();
  assert.deepEqual(await invocation.finish(), { suspended: true });
  invocation.answer("shielded", null);
  assert.deepEqual(await invocation.finish(), CANCELLED);
  assert.deepEqual(invocation.commands().slice(4), [
    "cancel inv_lost",
    "cancel inv_halted",
  ]);
});

test("a handler that has returned keeps its result if it is cancelled during cleanup", async () => {
  const invocation = new Invocation(function* (ctx) {
    yield* ensure(() => until(ctx.signal("go")));
    return "booked";
  });
  await invocation.attempt();
  invocation.cancel();
  invocation.signal("go", null);
  assert.deepEqual(await invocation.finish(), { value: "booked" });
});

test("a cancellation's error also names a cleanup that failed", async () => {
  const invocation = new Invocation(function* () {
    yield* ensure(() => step("refund", refuse("no refund")));
    yield* sleep(Infinity);
  });
  invocation.cancel();
  assert.deepEqual(await invocation.finish(), {
    code: 409,
    message: "Cancelled; and then: no refund",
  });
});

test("a step that fails while its task is being halted fails the caller", async () => {
  const invocation = new Invocation(() =>
    race([
      step("quick", () => 1),
      step("slow", () => turn().then(refuse("refused", 402))),
    ])
  );
  assert.deepEqual(await invocation.finish(), {
    code: 402,
    message: "refused",
  });
});

const failures = [
  ["an error", new RangeError("too far"), 500, "too far"],
  ["a RetryableError", new RetryableError("later"), 500, "later"],
  [
    "a TerminalError",
    new TerminalError("gone", { errorCode: 410 }),
    410,
    "gone",
  ],
  ["text", "just text", 500, "just text"],
  ["undefined", undefined, 500, "undefined"],
  [
    "an error that asTerminalError knows",
    new SyntaxError("bad"),
    400,
    "Bad input",
  ],
];
for (const [what, thrown, code, message] of failures) {
  test(`${what} that leaves the handler is terminal`, async () => {
    const asTerminalError = (error) =>
      error instanceof SyntaxError
        ? new TerminalError("Bad input", { errorCode: 400 })
        : undefined;
    const invocation = new Invocation(function* () {
      throw thrown;
    }, { options: { asTerminalError } });
    assert.deepEqual(await invocation.finish(), { code, message });
  });
}

test("the error of any() names each member's", async () => {
  const { message } = await new Invocation(() =>
    any([step("a", refuse("full")), step("b", refuse("closed"))])
  ).finish();
  assert.match(message, /\(full; closed\)$/);
});

test("cleanup that can never end fails, and the rest of the cleanup runs", async () => {
  const invocation = new Invocation(function* () {
    yield* ensure(() => step("outer", () => {}));
    yield* ensure(() => withResolvers("the reply").operation);
  });
  assert.match(
    (await invocation.finish()).message,
    /^Cannot wait on the reply/,
  );
  assert.deepEqual(invocation.commands(), ["run outer"]);
});
