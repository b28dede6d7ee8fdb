import assert from "node:assert/strict";
import { test } from "node:test";
import {
  call,
  createContext,
  ensure,
  run,
  scoped,
  suspend,
} from "@espalier/core";
import { failure, gate, tick, turn } from "../support.ts";

const generators = Object.getPrototypeOf(function* () {}).prototype;
const nativeReturn = generators.return;

function* lease(log) {
  try {
    yield* suspend();
  } finally {
    yield* tick();
    log.push("released");
  }
}

/** A hand-written iterator around an operation, with whatever `return` is given. */
const wrapped = (operation, methods) => ({
  [Symbol.iterator]() {
    const inner = operation[Symbol.iterator]();
    return { next: (value) => inner.next(value), ...methods(inner) };
  },
});

async function haltAround(operation, log) {
  await run(function* () {
    try {
      yield* operation;
      log.push("ran on");
    } finally {
      log.push("caller");
    }
  }).halt();
  assert.equal(generators.return, nativeReturn);
  return log;
}

test("a halt sees through an iterator that forwards return(), with its argument or without", async () => {
  for (
    const methods of [
      (it) => ({ return: (v) => it.return(v) }),
      (it) => ({ return: () => it.return() }),
    ]
  ) {
    const log = [];
    assert.deepEqual(await haltAround(wrapped(lease(log), methods), log), [
      "released",
      "caller",
    ]);
  }
});

test("what an iterator returns and then ignores still finishes its cleanup", async () => {
  const log = [];
  const methods = (it) => ({ return: () => (it.return(), { done: true }) });
  assert.deepEqual(await haltAround(wrapped(lease(log), methods), log), [
    "caller",
    "released",
  ]);
});

test("a boundary inside an iterator without return() still unwinds", async () => {
  const log = [];
  assert.deepEqual(
    await haltAround(wrapped(scoped(() => lease(log)), () => ({})), log),
    ["released", "caller"],
  );
});

test("an iterator without return() can be the whole task", async () => {
  await run(() => wrapped(suspend(), () => ({}))).halt();
  assert.equal(await run(() => wrapped(call(() => 1), () => ({}))), 1);
});

test("a boundary that an iterator drops or returns early is closed before the task settles", async () => {
  for (const abandon of [() => {}, (it) => it.return()]) {
    const log = [];
    await run(function* () {
      const it = scoped(function* () {
        yield* ensure(() => log.push("closed"));
        yield* suspend();
      })[Symbol.iterator]();
      it.next();
      abandon(it);
    });
    assert.deepEqual(log, ["closed"]);
  }
});

test("a generator that is merely being iterated is closed as for-of closes it", async () => {
  const log = [];
  function* numbers() {
    try {
      yield 1;
    } finally {
      log.push(generators.return === nativeReturn ? "numbers" : "patched");
    }
  }
  function* loop() {
    for (const _ of numbers()) yield* lease(log);
  }
  assert.deepEqual(await haltAround(loop(), log), [
    "released",
    "numbers",
    "caller",
  ]);
});

test("a generator that is stepped by hand is left alone", async () => {
  const ids = (function* () {
    for (let id = 0;; id++) yield id;
  })();
  await run(function* () {
    ids.next();
    yield* suspend();
  }).halt();
  assert.equal(ids.next().value, 1);
});

const done = { ok: true, value: undefined };

test("a hand-written effect gets the scope, gives its result or error, and is exited", async () => {
  const Name = createContext("name", "ada");
  let exits = 0;
  const effect = (outcome) => ({
    description: "probe",
    enter(resolve, routine) {
      queueMicrotask(() => resolve(outcome(routine.scope)));
      return (exited) => (exits++, exited(done));
    },
  });
  const results = await run(function* () {
    const name = yield effect((scope) => ({
      ok: true,
      value: scope.get(Name),
    }));
    try {
      yield effect(() => ({ ok: false, error: "refused" }));
    } catch (error) {
      return [name, error];
    }
  });
  assert.deepEqual([results, exits], [["ada", "refused"], 2]);
});

test("a halt waits for a hand-written effect to exit, then unwinds only cleanup", async () => {
  const log = [], release = gate();
  function* parked() {
    try {
      for (
        const _ of (function* () {
          try {
            yield 1;
          } finally {
            log.push("iterated");
          }
        })()
      ) {
        yield {
          description: "forever",
          enter: () => (exited) => release.opened.then(() => exited(done)),
        };
      }
    } finally {
      yield* tick();
      log.push("parked");
    }
  }
  const halted = haltAround(parked(), log);
  await turn();
  assert.deepEqual(log, []);
  release.open();
  assert.deepEqual(await halted, ["iterated", "parked", "caller"]);
});

test("an effect that fails to exit fails the halt", async () => {
  const task = run(function* () {
    yield {
      description: "stuck",
      enter: () => (exited) => exited({ ok: false, error: "stuck" }),
    };
  });
  assert.equal(await failure(task.halt()), "stuck");
});
