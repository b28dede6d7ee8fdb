import assert from "node:assert/strict";
import { EventEmitter, on } from "node:events";
import { Readable } from "node:stream";
import { test } from "node:test";
import {
  all,
  each,
  race,
  run,
  scoped,
  stream,
  subscribe,
  suspend,
} from "@espalier/core";
import { failure, gate, pass, turn } from "../support.ts";
import { collect, printing } from "./support.ts";

const boom = new Error("boom");
const never = () => new Promise(() => {});
const iterable = (iterator) => ({ [Symbol.asyncIterator]: () => iterator });

function* first(source) {
  for (const item of yield* each(source)) return item;
}

test("an async iterable is read on demand, to its closing value", async () => {
  const log = [];
  async function* rows() {
    log.push("asked");
    yield 1;
    return "end";
  }
  await run(function* () {
    const { next } = yield* stream(rows());
    assert.deepEqual(log, []);
    const results = yield* all([next(), next(), next()]);
    assert.deepEqual(results.map(({ value }) => value), [1, "end", "end"]);
  });
});

test("an iterator that is left is returned and waited for, also through subscribe()", async () => {
  for (const adapt of [stream, subscribe]) {
    const log = [];
    const rows = async function* () {
      try {
        yield* [1, 2];
      } finally {
        await turn();
        log.push("closed");
      }
    };
    assert.equal(await run(() => first(adapt(rows()))), 1);
    assert.deepEqual(log, ["closed"]);
  }
});

test("an iterator that ended or failed is not returned, and return() is optional", async () => {
  const withNext = (next) => stream(iterable({ next, return: assert.fail }));
  await run(() => collect(withNext(() => Promise.resolve({ done: true }))));
  assert.equal(
    await failure(run(() => collect(withNext(() => Promise.reject(boom))))),
    boom,
  );
  assert.equal(
    await run(() => first(stream(iterable({ next: () => ({ value: 1 }) })))),
    1,
  );
});

test("an error of return() is reported", async () => {
  const source = iterable({
    next: () => Promise.resolve({}),
    return: () => Promise.reject(boom),
  });
  assert.equal(await failure(run(() => first(stream(source)))), boom);
});

test("an item or error on its way to a halted consumer goes to the next", async () => {
  const takers = [(rows) => stream(rows), function* (rows) {
    return subscribe(rows);
  }];
  for (const take of takers) {
    const ready = gate();
    const rows = async function* () {
      await ready.opened;
      yield* [1, 2];
      await turn();
      throw boom;
    };
    const seen = [];
    const task = run(function* () {
      const subscription = yield* take(rows());
      for (;;) {
        yield* race([subscription.next(), pass()]);
        yield* race([subscription.next(), pass()]);
        ready.open();
        seen.push((yield* subscription.next()).value);
      }
    });
    assert.deepEqual([await failure(task), seen], [boom, [1, 2]]);
  }
});

test("a halt does not wait for a generator that is stuck, which closes when it can", async () => {
  const stuck = gate(), closed = gate();
  async function* rows() {
    try {
      yield await stuck.opened;
      assert.fail("it was resumed");
    } finally {
      closed.open();
    }
  }
  await run(() => collect(stream(rows()))).halt();
  stuck.open();
  await closed.opened;
});

test("a halt does not hang on an iterator that answers neither next() nor return()", async () => {
  let returns = 0;
  const source = iterable({ next: never, return: () => (returns++, never()) });
  await run(() => collect(stream(source))).halt();
  assert.equal(returns, 1);
});

test("a halt waits for an iterator that can close during a read", async () => {
  let closed = false;
  const source = iterable({
    next: never,
    return: () => turn().then(() => closed = true),
  });
  await run(() => collect(stream(source))).halt();
  assert.equal(closed, true);

  const emitter = new EventEmitter();
  await run(() => collect(stream(on(emitter, "ping")))).halt();
  assert.equal(emitter.listenerCount("ping"), 0);
});

test("a subscription whose scope has ended is at its end", async () => {
  await run(function* () {
    const subscription = yield* scoped(() =>
      stream(iterable({ next: assert.fail }))
    );
    assert.equal((yield* subscription.next()).done, true);
  });
});

const kinds = {
  web: {
    make: (items, close) =>
      new ReadableStream({
        start: (controller) =>
          items.forEach((item) => controller.enqueue(item)),
        cancel: close,
      }),
    whole: () => ReadableStream.from([1, 2]),
    broken: () =>
      new ReadableStream({ pull: (controller) => controller.error(boom) }),
    isReleased: (readable) => !readable.locked,
  },
  Node: {
    make(items, close) {
      const readable = new Readable({
        objectMode: true,
        read() {},
        destroy: (error, done) => close().then(() => done(error), done),
      });
      items.forEach((item) => readable.push(item));
      return readable;
    },
    whole: () => Readable.from([1, 2]),
    broken: () =>
      new Readable({
        read() {
          this.destroy(boom);
        },
      }),
    isReleased: (readable) => readable.destroyed,
  },
};
for (
  const [kind, { make, whole, broken, isReleased }] of Object.entries(kinds)
) {
  test(`a ${kind} readable is read to its end or its error, and released`, async () => {
    const [good, bad] = [whole(), broken()];
    assert.deepEqual(await run(() => collect(stream(good))), [1, 2]);
    assert.equal(await failure(run(() => collect(stream(bad)))), boom);
    assert.deepEqual([good, bad].map(isReleased), [true, true]);
  });

  const ways = {
    "between reads": [[1, 2], (source) => run(() => first(source))],
    "during a read": [[], (source) => run(() => collect(source)).halt()],
    "before any read": [[1], (source) => run(() => source)],
  };
  for (const [when, [items, leave]] of Object.entries(ways)) {
    test(`a ${kind} readable that is left ${when} is cancelled and waited for`, async () => {
      let closed = false;
      const readable = make(
        items,
        () => turn().then(() => void (closed = true)),
      );
      await leave(stream(readable));
      assert.deepEqual([closed, isReleased(readable)], [true, true]);
      const failing = make(items, () => Promise.reject(boom));
      assert.equal(await failure(leave(stream(failing))), boom);
    });
  }
}

test("a web stream that failed unread does not fail the teardown", async () => {
  using printed = printing();
  let controller;
  const readable = new ReadableStream({ start: (given) => controller = given });
  const task = run(function* () {
    yield* stream(readable);
    yield* suspend();
  });
  controller.error(boom);
  await task.halt();
  assert.equal(await printed.first, boom);
});

test("a halt during a read waits for a generator that is only slow, and reports its error", async () => {
  async function* rows() {
    try {
      yield await new Promise((resolve) => setTimeout(resolve, 5));
    } finally {
      await Promise.reject(boom);
    }
  }
  assert.equal(await failure(run(() => collect(stream(rows()))).halt()), boom);
});

test("between reads, a cancellation is waited for longer than during one", async () => {
  const slowly = () =>
    new Promise((_, reject) => setTimeout(reject, 300, boom));
  const errors = Object.values(kinds).map(({ make }) =>
    failure(run(() => first(stream(make([1], slowly)))))
  );
  assert.deepEqual(await Promise.all(errors), [boom, boom]);
});

test("a source that never confirms its cancellation does not hang a halt", async () => {
  const [left, right] = kinds.web.make([], () => {}).tee();
  const mute = new Readable({ emitClose: false, read() {} });
  await Promise.all(
    [left, mute].map((source) => run(() => collect(stream(source))).halt()),
  );
  assert.deepEqual([left.locked, mute.destroyed], [false, true]);
  await right.cancel();
});

test("what cannot be read is refused", () => {
  assert.throws(
    () => stream([1]),
    /expected an async iterable or a readable stream/,
  );
  assert.throws(
    () => subscribe(Readable.from([])),
    /for an iterable, use stream\(\)/,
  );
  assert.throws(() => subscribe(null), /received null/);
});

test("a Node stream that is left between reads is waited for, though it is slow to close", async () => {
  const log = [];
  const readable = new Readable({
    read() {
      this.push("chunk");
    },
    destroy: (_error, done) =>
      setTimeout(() => (log.push("closed"), done()), 900),
  });
  await run(() => first(stream(readable)));
  assert.deepEqual(log, ["closed"]);
});
