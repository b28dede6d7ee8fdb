/** Runs a program on the library. Each statement is a generator, so every wait lies under plain helpers. */
import {
  acquire,
  action,
  all,
  allSettled,
  call,
  type Channel,
  createChannel,
  createContext,
  createEffect,
  createPipe,
  createQueue,
  createRateLimiter,
  createScope,
  createSemaphore,
  each,
  type Effect,
  ensure,
  lift,
  map,
  now,
  type Operation,
  type Provide,
  provide,
  type Queue,
  race,
  recover,
  resource,
  retry,
  type Scope,
  scoped,
  shield,
  SignalQueueFactory,
  sleep,
  spawn,
  suspend,
  timeout,
  unbox,
  until,
  useScope,
  useSupervisor,
  using,
  withResolvers,
  withSignal,
} from "@espalier/core";
import { Failure, type Flow, type Region, type World } from "./model.ts";
import type { Block, Kind } from "./program.ts";
import {
  adopt,
  ALWAYS,
  around,
  bare,
  body,
  child,
  type Code,
  enclose,
  finalizer,
  group,
  guard,
  halt,
  hasClosed,
  later,
  pick,
  runIn,
  Value,
  wait,
  watch,
} from "./steps.ts";

const Built = createContext<unknown>("built", undefined);
const fail = createEffect<() => void, "fail">("fail", () => {});
const ask = createEffect<() => void, "ask">("ask", () => {});
const pass = lift(() => {});

let statements = 0;

export function compile(block: Block): Code {
  const parts = block.map(({ kind, variant, blocks }): Code => {
    const [first, second] = blocks.map(compile);
    const id = ++statements;
    return (flow) => {
      flow.world.trace?.push(id);
      return STATEMENTS[kind](flow, variant, first, second);
    };
  });
  return (flow) => sequence(flow, parts);
}

function* sequence(flow: Flow, parts: Code[]): Operation<void> {
  check(flow);
  for (const part of parts) {
    yield* part(flow);
    check(flow);
  }
}

function check(flow: Flow): void {
  const { world } = flow;
  if (flow.unwound) world.broke("code ran after a halt");
  if (flow.region.closed) world.broke("code outlived its scope");
  if (Value.current() !== flow.value) {
    world.broke("a context had the wrong value");
  }
}

/** Runs one boundary, and checks that its result is its body's. */
export function* boundary(
  inner: Flow,
  operation: Operation<unknown>,
  regions = [inner.region],
): Operation<void> {
  const { region, world } = inner;
  const value = yield* enclose(inner.creator!, regions, operation);
  if (!region.escaped && !(region.completed && value === region)) {
    world.broke("a boundary returned something other than its body's result");
  }
}

/** Runs code in a boundary that may stop it at any time. */
function cutShort(
  flow: Flow,
  code: Code,
  combine: (start: () => Operation<Region>) => Operation<unknown>,
): Operation<void> {
  const inner = flow.boundary();
  inner.region.mayStop = true;
  return boundary(inner, combine(() => body(inner, code)));
}

function* members(flow: Flow, races: boolean, codes: Code[]): Operation<void> {
  const region = group(flow);
  const operations = codes.map((code) => body(flow.fork(region), code));
  const { entries } = region;
  region.races = races;
  const results = races
    ? [yield* enclose(flow, [region], race(operations))]
    : yield* enclose(flow, [region], all(operations));
  const right = (result: Region, index: number) =>
    result?.completed &&
    (races ? entries.includes(result) : entries[index] === result);
  if (!results.every(right)) flow.world.broke("a group gave the wrong result");
}

function* resourceBody(
  flow: Flow,
  provide: Provide<Region>,
  setUp: Code,
  tearDown: Code,
): Operation<void> {
  const serve = () => {
    flow.region.crashesParent = true;
    flow.region.awaitedBy = undefined;
    return wait(flow, provide(flow.region), ALWAYS);
  };
  const parts = [setUp, () => guard(flow, serve, tearDown)];
  yield* body(flow, () => sequence(flow, parts));
}

function* open(
  flow: Flow,
  code: Code,
  register: () => () => unknown,
): Operation<() => unknown> {
  yield* code(flow.cleanup());
  return register();
}

function* openScope(): Operation<Scope> {
  return createScope(yield* useScope());
}

function* yieldEffect(effect: Effect): Operation<void> {
  yield effect;
}

function* produce(
  pipe: ReturnType<typeof createPipe<number>>,
): Operation<void> {
  yield* pipe.send(0);
  yield* pipe.send(1);
  yield* pipe.close();
}

function* twoItems(
  flow: Flow,
  provide: Provide<Queue<number, void>>,
): Operation<void> {
  const queue = createQueue<number>();
  const held = flow.world.acquire("a subscription");
  queue.add(0);
  flow.world.clock.setTimer(() => (queue.add(1), queue.close()), 1);
  try {
    yield* provide(queue);
  } finally {
    flow.world.release(held);
    yield* sleep(1);
  }
}

function* nest(depth: number): Operation<void> {
  if (depth > 0) yield* yield* spawn(() => nest(depth - 1));
}

function* announce(channel: Channel<number, void>): Operation<void> {
  yield* channel.send(0);
  yield* channel.send(1);
  yield* channel.close();
}

/** A subscription to `source` that ends after a while, so that no loop over it lasts. */
function* briefly(
  flow: Flow,
  source: Operation<Queue<number, never>>,
): Operation<Queue<number, void>> {
  let queue: Queue<number, void>;
  const open = () => queue = createQueue();
  const subscription = yield* SignalQueueFactory.with(open, () => source);
  flow.world.clock.setTimer(() => queue.close(), 3);
  return subscription;
}

function* reporting<T>(world: World, operation: Operation<T>): Operation<T> {
  try {
    return yield* call(operation);
  } catch (error) {
    world.report(error);
    world.relayed = true;
    throw error;
  }
}

type Interpreter = (
  flow: Flow,
  variant: number,
  first: Code,
  second: Code,
) => Operation<unknown>;

/** A test may add kinds of its own. */
export const STATEMENTS: Record<Kind, Interpreter> = {
  sleep: (flow, variant) => wait(flow, sleep(variant % 3)),

  lift: (flow) => wait(flow, pass()),

  action(flow, variant) {
    const { world } = flow;
    return wait(
      flow,
      action<void>((resolve) => {
        const held = world.acquire("an action");
        if (variant % 3 === 0) resolve();
        else world.clock.setTimer(resolve, variant % 3);
        return () => {
          world.release(held);
          if (variant >= 9) throw world.failure(variant);
        };
      }),
    );
  },

  until(flow, variant) {
    const promise = later(flow.world, variant % 3, () => {});
    // A task that is held on its way into `call` may begin to wait long after the promise has settled.
    const begin = () => (flow.world.needsTicks = true, promise);
    return wait(flow, variant < 6 ? until(promise) : call(begin));
  },

  foreign(flow, variant) {
    const { world } = flow;
    const after = (delay: number, callback: () => void) =>
      delay === 0 ? callback() : world.clock.setTimer(callback, delay);
    const effect: Effect<void> = {
      description: "foreign",
      enter(resolve) {
        const held = world.acquire("an effect");
        after(variant % 2, () => resolve({ ok: true, value: undefined }));
        return (exited) =>
          after(variant % 3, () => {
            world.release(held);
            exited(
              variant < 9
                ? { ok: true, value: undefined }
                : { ok: false, error: world.failure(variant) as Error },
            );
          });
      },
    };
    return watch(flow, yieldEffect(effect));
  },

  suspend: (flow) =>
    flow.bounded ? wait(flow, sleep(5)) : wait(flow, suspend(), ALWAYS),

  /** Enough waits that are over at once to make a loop: on a slow clock, or on any. */
  *spin(flow, variant) {
    const over = withResolvers<void>();
    over.resolve();
    const operation = [over.operation, call(() => {}), pass()][variant % 3];
    // A lift that gives way is a step, and each step is another run.
    const turns = variant < 6 || variant % 3 === 2 ? 58 : 990;
    for (let turn = 0; turn < turns + variant; turn++) {
      yield* watch(flow, operation);
    }
  },

  /** Tasks that each start the next, enough to make a loop on a slow clock. */
  chain: (flow, variant) => watch(flow, call(nest, 4 + variant * 6)),

  send(flow, variant) {
    const { world } = flow;
    const [signal, channel] = world.broadcasts;
    if (variant % 2 === 0) {
      signal.send(++world.sent[0]);
      return now();
    }
    return wait(flow, channel.send(++world.sent[1]));
  },

  using(flow, variant) {
    const isAsync = variant % 2 === 1;
    // The forms of a finalizer that are plain and async functions.
    const form = (variant & 8) + (isAsync ? 3 : 2);
    const dispose = finalizer(flow, form, compile([]));
    return using({ [isAsync ? Symbol.asyncDispose : Symbol.dispose]: dispose });
  },

  *throw({ world }, variant) {
    throw world.failure(variant);
  },

  *join(flow, variant) {
    const { region, world } = flow;
    const near = [...region.entries, ...region.parent?.entries ?? []];
    const target = pick(near.filter(({ task }) => task), variant);
    if (!target) return;
    world.expected.push(/^HaltError/);
    world.relayed = true;
    for (let at: Flow | undefined = flow; at; at = at.creator) at.joins = true;
    if (flow.bounded) return yield* watch(flow, race([target.task!, sleep(5)]));
    const value = yield* wait(flow, target.task!, () => !target.closed);
    if (!target.closed || !target.completed || value !== target) {
      world.broke("a join gave something other than a finished task's result");
    }
  },

  *haltChild(flow, variant) {
    const { region, world } = flow;
    const target = pick(
      region.entries.filter(({ task }) => task),
      variant >> 2,
    );
    if (!target) return;
    const halted = halt(world, target);
    if (variant % 4 === 0) return;
    if (variant % 4 === 1) yield* wait(flow, sleep(1));
    yield* wait(flow, halted);
    if (!target.closed) world.broke("halt() settled before teardown had ended");
  },

  *haltAbove(flow, variant) {
    const target = pick(around(flow).filter(({ task }) => task), variant >> 1);
    if (!target) return;
    const halted = halt(flow.world, target);
    if (variant % 2) yield* wait(flow, halted);
  },

  *escape(flow) {
    const { exit } = flow.region;
    if (!exit) return;
    exit.escaped = flow.world.escaped = true;
    exit.stop();
    for (let at = flow; at !== exit.flow; at = at.creator!) at.abandoned = true;
    yield* wait(flow, fail());
    flow.world.broke("an escape resumed");
  },

  *put({ world }) {
    world.queue.add(world.put++);
  },

  *take(flow) {
    const { world } = flow;
    if (flow.bounded) return;
    const empty = () => world.taken === world.put;
    const { value } = yield* wait(flow, world.queue.next(), empty);
    if (value !== world.taken++) {
      world.broke("a queue lost or repeated an item");
    }
  },

  *pause(flow, variant) {
    const { scope } = pick(around(flow), variant >> 1)!;
    scope!.pause();
    flow.world.clock.setTimer(() => scope!.resume(), 1 + variant % 2);
  },

  *runLate({ world }, variant) {
    const closed = world.regions.filter(({ closed }) => closed);
    const scope = pick(closed, variant)?.scope;
    if (!scope) return;
    if (!hasClosed(scope)) world.broke("a scope was left open");
    scope.run(() => {
      world.broke("work started in a closed scope");
      return pass();
    }).catch(() => {});
  },

  finally: (flow, _variant, first, second) => guard(flow, first, second),

  *catch(flow, variant, first, second) {
    try {
      yield* first(flow);
    } catch (error) {
      check(flow);
      if (variant % 4 === 3) throw error;
      flow.world.report(error);
      yield* second(flow);
    }
  },

  *loop(flow, variant, first) {
    for (let turn = 0; turn < 2 + variant % 2; turn++) yield* first(flow);
  },

  handWritten(flow, _variant, first) {
    const inner = first(flow)[Symbol.iterator]();
    return {
      [Symbol.iterator]: () => ({
        next: (value) => inner.next(value),
        throw: (error) => inner.throw!(error),
        return: (value) => inner.return!(value),
      }),
    };
  },

  with(flow, _variant, first) {
    const inner = flow.nested();
    inner.value = flow.world.token();
    return Value.with(inner.value, () => first(inner));
  },

  shield: (flow, _variant, first) =>
    watch(flow, shield(() => first(flow.cleanup()))),

  ensure: (flow, variant, first) => ensure(finalizer(flow, variant, first)),

  acquire(flow, variant, first, second) {
    const register = () => finalizer(flow, variant, second);
    const opener = [
      () => open(flow, first, register),
      register,
      () => later(flow.world, 1, register),
    ][variant % 3] as () => Operation<() => unknown>;
    return watch(flow, acquire(opener, (close) => close()));
  },

  call(flow, variant, first) {
    const inner = flow.boundary();
    const operation = variant % 2
      ? call(body(inner, first))
      : call(body, inner, first);
    return boundary(inner, operation);
  },

  scoped(flow, _variant, first) {
    const inner = flow.boundary();
    return boundary(inner, scoped(() => body(inner, first)));
  },

  provide(flow, variant, first) {
    const inner = flow.boundary();
    const start = () => body(inner, first);
    inner.value = flow.world.token();
    return boundary(
      inner,
      variant % 2
        ? provide(start, Value.of(inner.value))
        : provide(start, () => Value.set(inner.value)),
    );
  },

  factory(flow, variant, first, second) {
    const wiring = group(flow);
    const factory = flow.fork(wiring);
    const inner = flow.boundary();
    const build = () => body(factory, first);
    const parts = [() => Built.expect(), second];
    if (variant % 4 === 3) parts.reverse();
    // Whatever a factory starts can crash the body.
    wiring.mayStop = inner.region.mayStop = true;
    const operation = provide(
      () => body(inner, () => sequence(inner, parts)),
      variant % 2 ? Built.lazy(build) : Built.from(build),
    );
    return boundary(inner, operation, [inner.region, wiring]);
  },

  escapable(flow, _variant, first) {
    const inner = flow.boundary();
    inner.region.exit = inner.region;
    const exit = fail.escape(() => {});
    return boundary(inner, provide(() => body(inner, first), exit));
  },

  handler(flow, variant, first) {
    const inner = flow.boundary();
    const bindings = [
      ask.handle(() => first(inner)),
      variant % 2 ? ask.around((next) => next()) : [],
    ];
    return boundary(inner, provide(() => body(inner, () => ask()), bindings));
  },

  *spawn(flow, variant, first) {
    const inner = child(flow, flow.region);
    const options = variant < 9 ? undefined : { priority: variant - 10 };
    adopt(inner, yield* spawn(() => body(inner, first), options));
  },

  *scopeRun(flow, variant, first) {
    runIn(pick(around(flow), variant)!, first);
  },

  *createScope(flow, variant, first, second) {
    const region = yield* bare(flow, openScope());
    const [, destroy] = region.scope as ReturnType<typeof createScope>;
    runIn(region, first);
    yield* second(flow);
    if (variant % 2) return;
    region.crashesParent = false;
    region.stop();
    yield* wait(flow, destroy());
    if (!region.closed) flow.world.broke("a destroyed scope was still open");
  },

  *supervisor(flow, _variant, first, second) {
    const report = (error: unknown) => flow.world.report(error);
    const region = yield* bare(flow, useSupervisor(report));
    region.supervises = true;
    runIn(region, first);
    runIn(region, second);
  },

  *resource(flow, _variant, first, second) {
    const inner = flow.fork(flow.region);
    const operation = resource<Region>((provide) =>
      resourceBody(inner, provide, first, second)
    );
    const { region } = inner;
    region.awaitedBy = flow;
    try {
      if ((yield* wait(flow, operation, ALWAYS)) !== region) {
        flow.world.broke("a resource gave the wrong value");
      }
    } finally {
      // Its set-up stops with its caller.
      if (flow.unwound && region.awaitedBy) region.doomed = true;
    }
  },

  all: (flow, variant, first, second) =>
    members(
      flow,
      false,
      variant < 9 ? [first, second] : [first, second, first],
    ),

  race: (flow, variant, first, second) =>
    members(flow, true, variant < 9 ? [first, second] : [first, second, first]),

  *allSettled(flow, variant, first, second) {
    const { world } = flow;
    const region = group(flow);
    const bodies = [first, second].map((code) => body(flow.fork(region), code));
    // A halt drops the results that were gathered, as it does any others.
    const members = bodies.map((member) => reporting(world, member));
    region.supervises = true;
    const results = yield* enclose(flow, [region], allSettled(members));
    for (const [index, result] of results.entries()) {
      const { completed } = region.entries[index];
      if (result.ok && !(completed && result.value === region.entries[index])) {
        world.broke("allSettled gave the wrong result");
      }
      if (!result.ok && variant % 2) unbox(result);
    }
  },

  timeout(flow, variant, first) {
    flow.world.expected.push(/^TimeoutError/);
    return cutShort(flow, first, (start) => timeout(variant % 4, start));
  },

  withSignal(flow, variant, first) {
    const controller = new AbortController();
    flow.world.expected.push(/^aborted/);
    flow.world.clock.setTimer(
      () => controller.abort(`aborted ${flow.world.token()}`),
      variant % 4,
    );
    return cutShort(
      flow,
      first,
      (start) => withSignal(controller.signal, start),
    );
  },

  retry(flow, variant, first) {
    const regions: Region[] = [];
    const attempt = () => {
      const inner = flow.boundary();
      regions.push(inner.region);
      return body(inner, first);
    };
    const when = (error: unknown) => {
      flow.resumed();
      flow.world.close(regions[0]);
      flow.world.report(error);
      return true;
    };
    const backoff = variant % 2 ? () => 1 : undefined;
    return enclose(
      flow,
      regions,
      retry(attempt, { attempts: 2, when, backoff }),
    );
  },

  recover(flow, _variant, first, second) {
    const regions: Region[] = [];
    const start = (code: Code) => {
      const inner = flow.boundary();
      regions.push(inner.region);
      return body(inner, code);
    };
    const operation = recover(() => start(first), Failure, (error) => {
      flow.world.close(regions[0]);
      flow.world.report(error);
      // The errors that it does not handle are thrown again after the handler's.
      flow.world.relayed = true;
      return start(second);
    });
    return enclose(flow, regions, operation);
  },

  map(flow, variant, first) {
    const region = group(flow);
    const item = () => body(flow.fork(region), first);
    region.mayStop = true;
    const operation = map([0, 1, 2], item, { concurrency: 1 + variant % 3 });
    return enclose(flow, [region], operation);
  },

  semaphore(flow, _variant, first) {
    const { world } = flow;
    const inner = flow.boundary();
    world.expected.push(/^Error: Cannot take a permit/);
    const semaphore = flow.bounded ? createSemaphore(1) : world.semaphore;
    const start = () => {
      if (!flow.bounded) {
        if (world.holder?.closed === false) world.broke("a permit was shared");
        world.holder = inner.region;
      }
      return body(inner, first);
    };
    return boundary(inner, semaphore.run(start));
  },

  *rateLimiter(flow, _variant, first) {
    const limiter = createRateLimiter({ limit: 1, per: 2 });
    const inner = flow.boundary();
    yield* watch(flow, limiter.run(pass));
    yield* boundary(inner, limiter.run(() => body(inner, first)));
  },

  *pipe(flow, variant, first) {
    const pipe = createPipe<number>(variant % 3);
    yield* spawn(() => produce(pipe));
    for (const expected of [0, 1, undefined]) {
      const { value, done } = yield* wait(flow, pipe.next());
      if (value !== expected) {
        flow.world.broke("a pipe lost or repeated an item");
      }
      if (!done) yield* first(flow);
    }
  },

  *each(flow, variant, first) {
    const stream = resource<Queue<number, void>>((provide) =>
      twoItems(flow, provide)
    );
    let expected = 0;
    for (const item of yield* watch(flow, each(stream))) {
      if (item !== expected++) {
        flow.world.broke("a loop lost or repeated an item");
      }
      yield* first(flow);
      if (variant % 3 === 0) return;
      yield* watch(flow, each.next());
    }
  },

  /** Reads what other statements send to the shared signal or channel. */
  *listen(flow, variant, first) {
    const { world } = flow;
    const which = variant % 2;
    const source = briefly(flow, world.broadcasts[which]);
    const heard = new Set<number>();
    let last: number | undefined;
    for (const item of yield* watch(flow, each(source))) {
      // A channel's sender can be halted before it delivers, or be overtaken.
      if (heard.has(item) || (!which && last && item !== last + 1)) {
        world.broke("a subscriber lost or repeated an item");
      }
      heard.add(last = item);
      yield* first(flow);
      if (heard.size === 3) return;
      yield* watch(flow, each.next());
    }
  },

  *channel(flow, _variant, first) {
    const channel = createChannel<number>();
    const subscription = yield* channel;
    let expected = 0;
    yield* spawn(() => announce(channel));
    for (const item of yield* watch(flow, each(subscription))) {
      if (item !== expected++) flow.world.broke("a channel lost an item");
      yield* first(flow);
      yield* watch(flow, each.next());
    }
    if (expected !== 2) flow.world.broke("a channel lost an item");
  },
};
