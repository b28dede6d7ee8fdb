import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  all,
  createPipe,
  each,
  now,
  run,
  sleep,
  spawn,
  timeout,
  TimeoutError,
} from "@espalier/core";
import { inAnyOrder, thrown, virtually } from "./support.ts";

function* drain(pipe, pace = 0) {
  const items = [];
  for (;;) {
    if (pace) yield* sleep(pace);
    const next = yield* pipe.next();
    if (next.done) return items;
    items.push(next.value);
  }
}

describe("a pipe", () => {
  for (
    const [capacity, expected] of [
      [0, [10, 20, 30, 40]],
      [2, [0, 0, 10, 20]],
      [Infinity, [0, 0, 0, 0]],
    ]
  ) {
    inAnyOrder(
      `of capacity ${capacity} lets a sender get that far ahead`,
      function* () {
        const pipe = createPipe(capacity);
        const consumer = yield* spawn(() => drain(pipe, 10));
        const times = [];
        for (const item of [1, undefined, null, 4]) {
          yield* pipe.send(item);
          times.push(yield* now());
        }
        pipe.close();
        assert.deepEqual(times, expected);
        assert.deepEqual(yield* consumer, [1, undefined, null, 4]);
      },
    );
  }

  virtually("serves senders, and consumers, in order of arrival", function* () {
    const pipe = createPipe(0);
    for (const item of "abc") yield* spawn(() => pipe.send(item));
    yield* sleep(1);
    const take = () => all([pipe.next(), pipe.next(), pipe.next()]);
    assert.deepEqual((yield* take()).map(({ value }) => value), [..."abc"]);
    const consumers = yield* spawn(take);
    yield* sleep(1);
    for (const item of "def") yield* pipe.send(item);
    assert.deepEqual((yield* consumers).map(({ value }) => value), [..."def"]);
  });

  virtually(
    "is drained after close, refuses more, and keeps its first closing value",
    function* () {
      const pipe = createPipe(2);
      yield* pipe.send("left");
      yield* pipe.close("end");
      pipe.close("again");
      assert.match(
        (yield* thrown(pipe.send("more"))).message,
        /pipe is closed/,
      );
      assert.deepEqual(yield* drain(pipe), ["left"]);
      assert.deepEqual(yield* pipe.next(), { done: true, value: "end" });
    },
  );

  it("refuses blocked senders and releases waiting consumers when plain code closes it", async () => {
    const [full, empty] = [createPipe(1), createPipe(1)];
    await run(() => full.send("kept"));
    const senders = ["a", "b"].map((item) =>
      run(function* () {
        const { message } = yield* thrown(full.send(item));
        assert.match(message, /pipe is closed/);
        return yield* drain(full);
      })
    );
    const consumer = run(empty.next);
    full.close();
    empty.close();
    assert.deepEqual((await Promise.all(senders)).flat(), ["kept"]);
    assert.equal((await consumer).done, true);
  });

  virtually(
    "sends nothing for a sender that is halted before or while it waits",
    function* () {
      const pipe = createPipe(1);
      const early = yield* spawn(function* () {
        early.halt();
        yield* pipe.send("early");
      });
      yield* sleep(1);
      yield* pipe.send("first");
      yield* thrown(timeout(5, () => pipe.send("withdrawn")));
      const consumer = yield* spawn(() => drain(pipe));
      yield* sleep(1);
      yield* pipe.send("second");
      pipe.close();
      assert.deepEqual(yield* consumer, ["first", "second"]);
    },
  );

  virtually(
    "keeps the item of a sender that is halted as it is accepted",
    function* () {
      const pipe = createPipe(1);
      yield* pipe.send("first");
      const sender = yield* spawn(() => pipe.send("second"));
      yield* sleep(1);
      yield* pipe.next();
      yield* sender.halt();
      pipe.close();
      assert.deepEqual(yield* drain(pipe), ["second"]);
    },
  );

  virtually(
    "passes on the item of a consumer that is halted as it is served",
    function* () {
      const pipe = createPipe(1);
      const first = yield* spawn(pipe.next);
      const second = yield* spawn(pipe.next);
      yield* sleep(1);
      yield* pipe.send("item");
      yield* first.halt();
      assert.equal((yield* second).value, "item");
    },
  );

  virtually(
    "keeps a rendezvous sender waiting if its consumer is halted as it is served",
    function* () {
      const pipe = createPipe(0);
      const consumer = yield* spawn(pipe.next);
      const sender = yield* spawn(function* () {
        yield* pipe.send("item");
        return yield* now();
      });
      yield* spawn(() => consumer.halt());
      yield* sleep(10);
      assert.deepEqual([(yield* pipe.next()).value, yield* sender], [
        "item",
        10,
      ]);
    },
  );

  for (const capacity of [0, 1, 3]) {
    inAnyOrder(
      `of capacity ${capacity} delivers exactly what was sent, while both ends time out`,
      function* () {
        const pipe = createPipe(capacity);
        const [sent, received] = [[], []];
        function* tryFor(duration, body) {
          try {
            return { result: yield* timeout(duration, body) };
          } catch (error) {
            if (!(error instanceof TimeoutError)) throw error;
          }
        }
        const consumers = yield* spawn(() =>
          all([1, 2].map(function* (patience) {
            for (;;) {
              const next = (yield* tryFor(patience, pipe.next))?.result;
              if (next?.done) return;
              if (next) received.push(next.value);
              yield* sleep(4);
            }
          }))
        );
        yield* all([1, 2, 3].map(function* (sender) {
          for (let item = 0; item < 8; item++) {
            const name = `${sender}.${item}`;
            if (yield* tryFor(sender, () => pipe.send(name))) sent.push(name);
            if (item === 4) yield* sleep(20);
          }
        }));
        pipe.close();
        yield* consumers;
        assert.ok(sent.length > 0 && sent.length < 24);
        assert.deepEqual(received.sort(), sent.sort());
      },
    );
  }

  virtually("is a stream whose subscribers share the items", function* () {
    const pipe = createPipe(0);
    function* consume() {
      const items = [];
      for (const item of yield* each(pipe)) {
        items.push(item);
        yield* sleep(10);
        yield* each.next();
      }
      return items;
    }
    const consumers = yield* spawn(() => all([consume(), consume()]));
    for (const item of [1, 2, 3, 4]) yield* pipe.send(item);
    pipe.close();
    assert.deepEqual(yield* consumers, [[1, 3], [2, 4]]);
  });

  inAnyOrder(
    "loses no item to an each() loop that is halted as it is served",
    function* () {
      for (const earlier of [[], ["earlier"]]) {
        const pipe = createPipe(2);
        const seen = [];
        for (const item of earlier) yield* pipe.send(item);
        const loop = yield* spawn(function* () {
          for (const item of yield* each(pipe)) {
            seen.push(item);
            yield* each.next();
          }
        });
        yield* spawn(function* () {
          yield* sleep(1);
          yield* pipe.send("item");
        });
        yield* sleep(1);
        yield* loop.halt();
        yield* sleep(1);
        pipe.close();
        assert.deepEqual([...seen, ...yield* drain(pipe)], [
          ...earlier,
          "item",
        ]);
      }
    },
  );

  it("lets a timeout stop a sender that never has to wait", async () => {
    const pipe = createPipe(Infinity);
    const flood = run(() =>
      timeout(5, function* () {
        for (;;) yield* pipe.send(0);
      })
    );
    await assert.rejects(flood, TimeoutError);
  });
});
