import {
  checkFunction,
  ENDED,
  type Operation,
  primitive,
  refusal,
  type Run,
  type Scope,
  type Task,
} from "../base/mod.ts";
import type { Called, CallNeeds, Returning } from "../operations/call.ts";
import {
  call,
  ensure,
  lift,
  now,
  shield,
  type WithResolvers,
  withResolvers,
} from "../operations/mod.ts";
import { useSupervisor } from "../operations/supervisor.ts";
import { CacheStore } from "./cache-store.ts";
import { checkCount } from "./checks.ts";

/**
 * Values by key, each looked up once for all who ask.
 *
 * @example
 * ```ts
 * import type { Cache } from "@espalier/core";
 *
 * function* greet(names: Cache<number, string>, id: number) {
 *   return `Hello, ${yield* names.get(id)}`;
 * }
 * ```
 */
export interface Cache<Key, Value> {
  /** The value that is kept for `key`, or else the outcome of its look-up, which starts unless it is under way. */
  readonly get: (key: Key) => Operation<Value>;
  /**
   * Forgets the value for `key` at once, with or without `yield*`. A look-up that
   * is under way still answers those who have asked, but its result is not kept.
   */
  readonly invalidate: (key: Key) => Operation<void>;
}

/**
 * Gives a cache that lasts as long as the caller's scope. `lookUp` is a plain,
 * async or generator function, and runs as a boundary with the caller's contexts.
 * A look-up belongs to the cache: it outlives its first asker, and is halted when
 * its last asker leaves. Only successes are kept, for `ttl` milliseconds. Past
 * `capacity` values, the least recently used goes. Neither has a limit by default.
 *
 * @throws {TypeError} At the call, if `ttl` is not 0 or more, or `capacity` is not a whole number, 0 or more.
 *
 * @example
 * ```ts
 * import { all, run, sleep, useCache } from "@espalier/core";
 *
 * function* fetchUser(id: number) {
 *   console.log(`fetching ${id}`);
 *   yield* sleep(5);
 *   return { id };
 * }
 *
 * await run(function* () {
 *   const users = yield* useCache(fetchUser, { ttl: 60_000, capacity: 1000 });
 *   yield* all([users.get(1), users.get(1)]); // fetches once
 * });
 * ```
 */
export function useCache<Key, Returned>(
  lookUp: (key: Key) => Returning<Returned>,
  options: { ttl?: number; capacity?: number } = {},
): Operation<Cache<Key, Called<Returned>>, CallNeeds<Returned>> {
  const action = "make a cache";
  checkFunction(action, lookUp);
  if (Object(options) !== options) {
    throw refusal(action, "options must be { ttl, capacity }", options);
  }
  for (const name of Object.keys(options)) {
    if (name === "ttl" || name === "capacity") continue;
    throw refusal(action, "the options are { ttl, capacity }", name);
  }
  const { ttl = Infinity, capacity = Infinity } = options;
  if (typeof ttl !== "number" || !(ttl >= 0)) {
    throw refusal(action, "ttl must be milliseconds, 0 or more", ttl);
  }
  checkCount(action, "capacity", capacity, 0);
  return primitive(open<Key, Called<Returned>>, lookUp, { ttl, capacity });
}

/** A look-up, and those who are waiting for it. */
interface Flight<Value> {
  task?: Task<Value>;
  askers: number;
  /** From when `lookUp` is called until the look-up has closed. */
  running: boolean;
  readonly closed: WithResolvers<void>;
}

interface State<Key, Value> {
  readonly lookUp: (key: Key) => unknown;
  readonly scope: Scope;
  readonly store: CacheStore<Key, Value>;
  /** The look-ups that a new asker joins, and whose results are kept. */
  readonly current: Map<Key, Flight<Value>>;
  /** The look-ups that were halted, and have yet to close. The next of that key waits. */
  readonly closing: Map<Key, Flight<Value>>;
  closed: boolean;
}

function* open<Key, Value>(
  lookUp: (key: Key) => unknown,
  { ttl, capacity }: { ttl: number; capacity: number },
): Run<Cache<Key, Value>> {
  const state: State<Key, Value> = {
    lookUp,
    // A look-up's failure is for its askers, who join its task.
    scope: yield* useSupervisor(() => {}),
    store: new CacheStore(ttl, capacity),
    current: new Map(),
    closing: new Map(),
    closed: false,
  };
  yield* ensure(() => state.closed = true);
  return {
    get: (key) => primitive(get<Key, Value>, state, key),
    invalidate(key): Operation<void> {
      state.store.delete(key);
      state.current.delete(key);
      return primitive(() => ENDED);
    },
  };
}

function* get<Key, Value>(state: State<Key, Value>, key: Key): Run<Value> {
  if (state.closed) {
    throw new Error(
      "Cannot get from a cache whose scope has ended: call useCache() in a scope that outlasts its askers",
    );
  }
  const kept = state.store.get(key, yield* now());
  if (kept) return kept.value;

  const joined = state.current.get(key);
  const flight = joined ??
    { askers: 0, running: false, closed: withResolvers<void>("look-up") };
  flight.askers++;
  try {
    if (!joined) {
      state.current.set(key, flight);
      flight.task = state.scope.run(() => fly(state, key, flight));
    }
    // A task that the look-up's first step started asks before `run` has returned.
    while (!flight.task) yield* lift(() => {})();
    return yield* flight.task;
  } finally {
    if (--flight.askers === 0) {
      forget(state.current, key, flight);
      const halting = abandon(state, key, flight);
      if (halting) yield* shield(halting);
    }
  }
}

function abandon<Key, Value>(
  state: State<Key, Value>,
  key: Key,
  flight: Flight<Value>,
): Operation<void> | undefined {
  if (!flight.running) return void flight.task!.halt();
  state.closing.set(key, flight);
  return flight.task!.halt();
}

function* fly<Key, Value>(
  state: State<Key, Value>,
  key: Key,
  flight: Flight<Value>,
): Operation<Value> {
  yield* ensure(() => {
    flight.running = false;
    forget(state.current, key, flight);
    forget(state.closing, key, flight);
    flight.closed.resolve();
  });
  const earlier = state.closing.get(key);
  if (earlier) yield* earlier.closed.operation;
  flight.running = true;
  const value = (yield* call(state.lookUp, key)) as Value;
  if (state.current.get(key) === flight) {
    state.store.set(key, value, yield* now());
  }
  return value;
}

/** Leaves a newer look-up of the same key alone. */
function forget<Key, T>(flights: Map<Key, T>, key: Key, flight: T): void {
  if (flights.get(key) === flight) flights.delete(key);
}
