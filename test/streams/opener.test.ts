import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { test } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { each, ensure, run, stream } from "@espalier/core";
import { failure, gate, turn } from "../support.ts";
import { collect } from "./support.ts";

const boom = new Error("boom");

test("each subscription gets a new source and signal, aborted as it ends", async () => {
  const signals = [];
  const rows = stream(async function* (signal) {
    signals.push(signal);
    yield signal.aborted;
  });
  await run(function* () {
    assert.deepEqual([yield* collect(rows), yield* collect(rows)], [[false], [
      false,
    ]]);
    assert.deepEqual(signals.map(({ aborted }) => aborted), [true, true]);
  });
  assert.notEqual(signals[0], signals[1]);
});

test("a halt aborts first, and waits past every limit for the source to close", async () => {
  const openers = {
    generator: (close) =>
      async function* (signal) {
        try {
          yield await delay(1e6, 0, { signal });
        } finally {
          await close(signal);
        }
      },
    web: (close) => (signal) =>
      new ReadableStream({ cancel: () => close(signal) }),
    ...Object.fromEntries([true, false].map((emitClose) => [
      `Node, emitClose: ${emitClose}`,
      (close) => (signal) =>
        new Readable({
          signal,
          emitClose,
          read() {},
          destroy: (error, done) =>
            void close(signal).then(() => done(error), done),
        }),
    ])),
  };
  await Promise.all(
    Object.entries(openers).flatMap(([kind, opener]) =>
      [undefined, boom].map(async (error) => {
        const log = [];
        async function close(signal) {
          log.push(signal.aborted);
          await delay(900);
          log.push("source");
          if (error) throw error;
        }
        const task = run(function* () {
          yield* ensure(() => void log.push("scope"));
          yield* collect(stream(opener(close)));
        });
        await turn();
        const thrown = await task.halt().catch((error) => error);
        assert.deepEqual(
          [thrown, log],
          [error, [true, "source", "scope"]],
          kind,
        );
      })
    ),
  );
});

test("a break aborts before the generator's cleanup runs", async () => {
  let aborted;
  await run(function* () {
    const rows = stream(async function* (signal) {
      try {
        yield 1;
      } finally {
        aborted = signal.aborted;
      }
    });
    for (const _ of yield* each(rows)) break;
  });
  assert.equal(aborted, true);
});

test("an async function's source is read, or closed if it comes after the halt", async () => {
  const whole = stream(() => turn().then(() => Readable.from([1, 2])));
  assert.deepEqual(await run(() => collect(whole)), [1, 2]);

  const opening = gate(), source = new Readable({ read: assert.fail });
  const halted = run(() => collect(stream(() => opening.opened))).halt();
  turn().then(() => opening.open(source));
  await halted;
  assert.equal(source.closed, true);

  await run(() => collect(stream((signal) => delay(1e6, 0, { signal }))))
    .halt();
});

test("a failure to open is thrown, read or not, and an abort from elsewhere is a failure", async () => {
  const failing = [() => Promise.reject(boom), () => {
    throw boom;
  }];
  for (const open of failing) {
    assert.equal(await failure(run(() => collect(stream(open)))), boom);
    assert.equal(await failure(run(() => stream(open))), boom);
  }
  const aborted = stream(() => delay(1, 0, { signal: AbortSignal.abort() }));
  assert.equal((await failure(run(() => collect(aborted)))).name, "AbortError");
});

test("a function that gives no source is refused", async () => {
  for (
    const open of [() => [1], () => Promise.resolve(null), function* () {}]
  ) {
    assert.match(
      (await failure(run(() => collect(stream(open))))).message,
      /its function must return an async iterable or a readable stream, received/,
    );
  }
});
