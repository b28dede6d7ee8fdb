// Generator functions are declared once with fnUntraced, Effect's fastest form of them.
import { Context, Deferred, Effect, Fiber, Queue } from "effect";
import { DEADLINE, indices, Pool, sum } from "../jobs.mjs";
import everyday from "./effect-everyday.mjs";
import further from "./effect-further.mjs";

const { fnUntraced: fn, runPromise } = Effect;
const Setting = Context.Service("setting");
const RequestId = Context.Service("request");

const identity = fn(function* (value) {
  return value;
});

const fetchValue = fn(function* (value) {
  return yield* Effect.promise(() => Promise.resolve(value));
});

const spawnEach = fn(function* (n) {
  let total = 0;
  for (let i = 0; i < n; i++) {
    // Without startImmediately each fork waits for a turn of the event loop, which is slower.
    const fiber = yield* Effect.forkChild(identity(i), {
      startImmediately: true,
    });
    total += yield* Fiber.join(fiber);
  }
  return total;
});

const fanOut = fn(function* (n) {
  return sum(
    yield* Effect.all(indices(n).map((i) => identity(i)), {
      concurrency: "unbounded",
    }),
  );
});

const awaitEach = fn(function* (n) {
  let total = 0;
  for (let i = 0; i < n; i++) {
    total += yield* Effect.promise(() => Promise.resolve(i));
  }
  return total;
});

const nested = fn(function* (depth, innermost, n) {
  return yield* depth > 1 ? nested(depth - 1, innermost, n) : innermost(n);
});

const readEach = fn(function* (n) {
  let total = 0;
  for (let i = 0; i < n; i++) total += yield* Setting;
  return total;
});

const scopeEach = fn(function* (n, body, argument) {
  let total = 0;
  for (let i = 0; i < n; i++) total += yield* Effect.scoped(body(i, argument));
  return total;
});

const useConnection = (pool, id) =>
  Effect.acquireRelease(
    Effect.sync(() => pool.connect(id)),
    () => Effect.sync(() => pool.release()),
  );

const borrow = fn(function* (id, pool) {
  return (yield* useConnection(pool, id)).id;
});

const withPool = fn(function* (n, body) {
  const pool = new Pool();
  return (yield* scopeEach(n, body, pool)) + pool.released;
});

const raceEach = fn(function* (n) {
  let total = 0;
  for (let i = 0; i < n; i++) {
    total += yield* Effect.raceFirst(Effect.never, fetchValue(i));
  }
  return total;
});

const idle = fn(function* (tally) {
  if (++tally.started === tally.n) {
    yield* Deferred.succeed(tally.ready, undefined);
  }
  yield* Effect.never;
});

const crowd = fn(function* (tally) {
  const count = Effect.sync(() => tally.stopped++);
  for (let i = 0; i < tally.n; i++) {
    yield* Effect.forkChild(Effect.ensuring(idle(tally), count));
  }
  yield* Effect.never;
});

const haltCrowd = fn(function* (n) {
  const tally = { n, started: 0, stopped: 0, ready: yield* Deferred.make() };
  const parent = yield* Effect.forkChild(crowd(tally));
  yield* Deferred.await(tally.ready);
  yield* Fiber.interrupt(parent);
  return tally.stopped;
});

const dormant = fn(function* () {
  yield* Effect.never;
});

const holdMany = fn(function* (n, whileAlive) {
  for (let i = 0; i < n; i++) yield* Effect.forkChild(dormant());
  yield* Fiber.join(yield* Effect.forkChild(identity(0)));
  whileAlive();
});

const echo = fn(function* (requests, replies) {
  for (;;) yield* Queue.offer(replies, (yield* Queue.take(requests)) + 1);
});

const roundTrips = fn(function* (n) {
  const requests = yield* Queue.unbounded(), replies = yield* Queue.unbounded();
  yield* Effect.forkChild(echo(requests, replies));
  let total = 0;
  for (let i = 0; i < n; i++) {
    yield* Queue.offer(requests, i);
    total += yield* Queue.take(replies);
  }
  return total;
});

const query = fn(function* (connection, extra) {
  const id = yield* RequestId;
  if (id !== connection.id) {
    throw new Error("a query saw another request's context");
  }
  return yield* Effect.promise(() => connection.query(extra));
});

const handle = fn(function* (id, pool) {
  const connection = yield* useConnection(pool, id);
  const queries = Effect.all([
    query(connection, 0),
    query(connection, 1),
    query(connection, 2),
  ], {
    concurrency: "unbounded",
  });
  return sum(yield* Effect.raceFirst(queries, Effect.sleep(DEADLINE)));
});

const request = (id, pool) =>
  Effect.provideService(handle(id, pool), RequestId, id);

const listen = fn(function* (target) {
  const events = yield* Queue.unbounded();
  const listener = (event) => Queue.offerUnsafe(events, event);
  yield* Effect.acquireRelease(
    Effect.sync(() => target.addEventListener("ping", listener)),
    () => Effect.sync(() => target.removeEventListener("ping", listener)),
  );
  return events;
});

const relay = fn(function* (events, target) {
  for (;;) {
    yield* Queue.take(events);
    target.dispatchEvent(new Event("ping"));
  }
});

const chainEvents = fn(function* (n) {
  const targets = indices(n + 1).map(() => new EventTarget());
  for (let i = 0; i < n; i++) {
    yield* Effect.forkChild(relay(yield* listen(targets[i]), targets[i + 1]));
  }
  const arrivals = yield* listen(targets[n]);
  let arrived = 0;
  for (let i = 0; i < n; i++) {
    targets[0].dispatchEvent(new Event("ping"));
    if (yield* Queue.take(arrivals)) arrived++;
  }
  return arrived;
});

export default {
  ...everyday,
  ...further,
  spawn: (n) => runPromise(spawnEach(n)),
  fanOut: (n) => runPromise(fanOut(n)),
  await: (n) => runPromise(awaitEach(n)),
  context: (n) =>
    runPromise(Effect.provideService(nested(10, readEach, n), Setting, 7)),
  boundary: (n) => runPromise(scopeEach(n, identity)),
  resource: (n) => runPromise(withPool(n, borrow)),
  race: (n) => runPromise(raceEach(n)),
  halt: (n) => runPromise(haltCrowd(n)),
  hold: (n, whileAlive) => runPromise(holdMany(n, whileAlive)),
  queue: (n) => runPromise(roundTrips(n)),
  request: (n) => runPromise(withPool(n, request)),
  recursion: (n) => runPromise(nested(n, awaitEach, n)),
  events: (n) => runPromise(Effect.scoped(chainEvents(n))),
};
