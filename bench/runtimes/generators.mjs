// The jobs for Espalier and for Effection, whose users write them alike.
import { DEADLINE, indices, Pool, sum } from "../jobs.mjs";

/** `acquire(pool, id)` is the library's own way to pair an opening with a closing, if it has one. */
export function jobsFor(lib, acquire) {
  const {
    all,
    createContext,
    createQueue,
    on,
    race,
    resource,
    run,
    scoped,
    sleep,
    spawn,
    suspend,
    until,
    withResolvers,
  } = lib;
  const Setting = createContext("setting");
  const RequestId = createContext("request");

  function* identity(value) {
    return value;
  }

  function* fetchValue(value) {
    return yield* until(Promise.resolve(value));
  }

  function* spawnEach(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += yield* yield* spawn(() => identity(i));
    return total;
  }

  function* fanOut(n) {
    return sum(yield* all(indices(n).map(identity)));
  }

  function* awaitEach(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += yield* until(Promise.resolve(i));
    return total;
  }

  function* nested(depth, innermost, n) {
    return yield* depth > 1 ? nested(depth - 1, innermost, n) : innermost(n);
  }

  function* readEach(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += yield* Setting.expect();
    return total;
  }

  function* scopeEach(n, body, argument) {
    let total = 0;
    for (let i = 0; i < n; i++) total += yield* scoped(() => body(i, argument));
    return total;
  }

  function* lend(pool, id, provide) {
    try {
      yield* provide(pool.connect(id));
    } finally {
      pool.release();
    }
  }

  const useConnection = (pool, id) =>
    resource((provide) => lend(pool, id, provide));

  function* borrow(id, pool) {
    return (yield* (acquire ?? useConnection)(pool, id)).id;
  }

  function* withPool(n, body) {
    const pool = new Pool();
    return (yield* scopeEach(n, body, pool)) + pool.released;
  }

  function* raceEach(n) {
    let total = 0;
    for (let i = 0; i < n; i++) {
      total += yield* race([suspend(), fetchValue(i)]);
    }
    return total;
  }

  function* idle(tally) {
    try {
      if (++tally.started === tally.n) tally.ready.resolve();
      yield* suspend();
    } finally {
      tally.stopped++;
    }
  }

  function* crowd(tally) {
    for (let i = 0; i < tally.n; i++) yield* spawn(() => idle(tally));
    yield* suspend();
  }

  function* haltCrowd(n) {
    const tally = { n, started: 0, stopped: 0, ready: withResolvers() };
    const parent = yield* spawn(() => crowd(tally));
    yield* tally.ready.operation;
    yield* parent.halt();
    return tally.stopped;
  }

  function* dormant() {
    yield* suspend();
  }

  function* holdMany(n, whileAlive) {
    for (let i = 0; i < n; i++) yield* spawn(dormant);
    yield* yield* spawn(() => identity(0));
    whileAlive();
  }

  function* echo(requests, replies) {
    for (;;) replies.add((yield* requests.next()).value + 1);
  }

  function* roundTrips(n) {
    const requests = createQueue(), replies = createQueue();
    yield* spawn(() => echo(requests, replies));
    let total = 0;
    for (let i = 0; i < n; i++) {
      requests.add(i);
      total += (yield* replies.next()).value;
    }
    return total;
  }

  function* query(connection, extra) {
    const id = yield* RequestId.expect();
    if (id !== connection.id) {
      throw new Error("a query saw another request's context");
    }
    return yield* until(connection.query(extra));
  }

  function* request(id, pool) {
    yield* RequestId.set(id);
    const connection = yield* useConnection(pool, id);
    const queries = all([
      query(connection, 0),
      query(connection, 1),
      query(connection, 2),
    ]);
    return sum(yield* race([queries, sleep(DEADLINE)]));
  }

  function* relay(events, target) {
    for (;;) {
      yield* events.next();
      target.dispatchEvent(new Event("ping"));
    }
  }

  function* chainEvents(n) {
    const targets = indices(n + 1).map(() => new EventTarget());
    for (let i = 0; i < n; i++) {
      const events = yield* on(targets[i], "ping");
      yield* spawn(() => relay(events, targets[i + 1]));
    }
    const arrivals = yield* on(targets[n], "ping");
    let arrived = 0;
    for (let i = 0; i < n; i++) {
      targets[0].dispatchEvent(new Event("ping"));
      if (!(yield* arrivals.next()).done) arrived++;
    }
    return arrived;
  }

  return {
    spawn: (n) => run(() => spawnEach(n)),
    fanOut: (n) => run(() => fanOut(n)),
    await: (n) => run(() => awaitEach(n)),
    context: (n) => run(() => Setting.with(7, () => nested(10, readEach, n))),
    boundary: (n) => run(() => scopeEach(n, identity)),
    resource: (n) => run(() => withPool(n, borrow)),
    race: (n) => run(() => raceEach(n)),
    halt: (n) => run(() => haltCrowd(n)),
    hold: (n, whileAlive) => run(() => holdMany(n, whileAlive)),
    queue: (n) => run(() => roundTrips(n)),
    request: (n) => run(() => withPool(n, request)),
    recursion: (n) => run(() => nested(n, awaitEach, n)),
    events: (n) => run(() => chainEvents(n)),
  };
}
