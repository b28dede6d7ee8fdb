// What every export of every entry is. A test fails when one is missing here.
import type { Argument, Members, Value } from "./value.ts";

/** A function that returns `returns`, and runs the arguments in `takes`. */
const fn = (returns?: Value, ...takes: (Argument | undefined)[]): Value => ({
  returns,
  takes,
});

/** Gives each of the names, which are separated by spaces, the same value. */
const named = (names: string, value: Value): Record<string, Value> =>
  Object.fromEntries(names.split(" ").map((name) => [name, value]));

/** An argument that is not run. */
const _ = undefined;
const RUNS: Argument = {};
const BOUNDARY: Argument = { scope: "boundary" };
const SCOPED: Argument = { ...BOUNDARY, transparent: true };
const IN_PLACE: Argument = { scope: "caller", transparent: true };
const CLEANUP: Argument = { shielded: true };

/** A function or class that makes no operation. */
const PLAIN = fn();
const WAIT: Value = { operation: true };
const SAFE_WAIT: Value = { ...WAIT, infallible: true };
const INSTANT: Value = { ...SAFE_WAIT, atomic: true };
const DONE: Value = { ...INSTANT, eager: true };
const ENDLESS: Value = { ...SAFE_WAIT, endless: true };
const RESOURCE: Value = { ...WAIT, opens: true };

export const OPERATION = WAIT;
export const FUTURE: Value = { ...WAIT, eager: true };

const opens = (gives?: Value): Value => ({ ...INSTANT, opens: true, gives });

const TASK: Value = { ...FUTURE, members: { halt: fn(FUTURE) } };

const SCOPE: Value = {
  members: {
    run: fn(TASK, RUNS),
    spawn: fn({ ...INSTANT, gives: TASK }, RUNS),
    keep: fn(WAIT, RUNS),
    ...named("get set expect delete hasOwn bind pause resume around", PLAIN),
  },
};

const OWNED_SCOPE: Value = {
  members: { ...SCOPE.members, 0: SCOPE, 1: fn(FUTURE) },
};

const CONTEXT: Value = {
  members: {
    ...named("get expect set delete", fn(INSTANT)),
    with: fn(WAIT, _, IN_PLACE),
    ...named("from lazy", fn(_, RUNS)),
    ...named("of current", PLAIN),
  },
};

const EFFECT: Value = {
  returns: WAIT,
  members: {
    ...named("handle escape", fn(_, RUNS)),
    around: fn(_, { params: [fn(WAIT)] }),
    handlers: fn(INSTANT),
  },
};

const SUBSCRIPTION: Value = { members: { next: fn(WAIT) } };
const STREAM: Value = { ...RESOURCE, gives: SUBSCRIPTION };
const QUEUE: Value = {
  members: { next: fn(SAFE_WAIT), ...named("add close", PLAIN) },
};
const SIGNAL: Value = { ...STREAM, members: named("send close", PLAIN) };
const CHANNEL: Value = {
  ...STREAM,
  members: named("send close", fn(SAFE_WAIT)),
};
const PIPE: Value = {
  ...INSTANT,
  gives: SUBSCRIPTION,
  members: {
    send: fn(WAIT),
    next: fn(SAFE_WAIT),
    close: fn(DONE),
  },
};
const RESOLVERS: Value = {
  members: { operation: WAIT, ...named("resolve reject", PLAIN) },
};
const LIMITER: Value = { members: { run: fn(WAIT, BOUNDARY) } };
const PROVIDE = fn(ENDLESS);
const NEXT: Value = { ...fn({ ...WAIT, inline: true }), role: "each.next" };
const EACH: Value = {
  returns: { ...WAIT, gives: { role: "each-items" } },
  members: { next: NEXT },
};

const TASK_MAP: Value = {
  members: { run: fn(TASK, _, RUNS), halt: fn(FUTURE), has: PLAIN },
};
const CACHE: Value = { members: { get: fn(WAIT), invalidate: fn(DONE) } };

const stages: Record<string, Value> = {};
const PIPELINE: Value = { ...STREAM, members: stages };
Object.assign(stages, {
  ...named("map filter scan takeWhile takeUntil", fn(PIPELINE, RUNS)),
  // A generator given to one of these may be a source of data.
  ...named("flatMap switchMap", fn(PIPELINE)),
  ...named("changes lines take drop", fn(PIPELINE)),
  ...named("debounce throttle batch buffer", fn(PIPELINE)),
  through: fn(PIPELINE, { params: [PIPELINE] }),
  ...named("forEach reduce", fn(WAIT, RUNS)),
  ...named("toArray first last pipeTo", fn(WAIT)),
});
const STATE: Value = {
  ...PIPELINE,
  members: { ...stages, ...named("get set update", PLAIN) },
};

const PROCESS: Value = {
  members: {
    ...named("stdout stderr", PIPELINE),
    stdin: { members: named("write end", fn(WAIT)) },
    exit: WAIT,
    kill: PLAIN,
  },
};
const WORKER_POOL: Value = { members: { run: fn(WAIT) } };

const API: Value = { members: { around: fn(INSTANT) } };

const suite: Record<string, Value> = {};
const BDD: Value = { members: suite };
const DECLARE_TEST = fn(_, _, RUNS, RUNS);
Object.assign(suite, {
  it: { ...DECLARE_TEST, members: named("skip only", DECLARE_TEST) },
  ...named("beforeEach beforeAll", fn(BDD, RUNS)),
  ...named("afterEach afterAll", fn(_, RUNS)),
  describe: PLAIN,
});

const HOOKS = named("useOperation useSuspenseOperation", fn(_, RUNS));

const ROOT: Members = {
  run: { ...fn(TASK, BOUNDARY), role: "run" },
  main: fn(_, RUNS),
  spawn: fn({ ...opens(TASK), inline: true }, RUNS),
  sleep: fn({ ...SAFE_WAIT, inline: true }),
  ...named("suspend exit", fn({ ...ENDLESS, inline: true })),
  now: fn(INSTANT),
  ...named("until once", fn(WAIT)),
  action: { ...fn(WAIT), role: "action" },
  lift: fn(fn(WAIT)),
  withResolvers: fn(RESOLVERS),

  ...named("call scoped", fn(WAIT, SCOPED)),
  provide: fn(WAIT, SCOPED, RUNS),
  retry: fn(WAIT, BOUNDARY),
  ...named("all allSettled any race", fn(WAIT, { ...BOUNDARY, list: true })),
  ...named("timeout withSignal map", fn(WAIT, _, BOUNDARY)),
  recover: fn(WAIT, BOUNDARY, _, BOUNDARY),
  ...named("strip unchecked", fn(WAIT, IN_PLACE)),
  shield: fn({ ...WAIT, atomic: true }, { ...IN_PLACE, ...CLEANUP }),

  ensure: fn({ ...INSTANT, inline: true }, CLEANUP),
  acquire: fn({ ...RESOURCE, atomic: true }, CLEANUP, CLEANUP),
  resource: fn(RESOURCE, { params: [PROVIDE] }),
  ...named("using useAbortSignal", fn(opens())),
  useScope: fn(opens(SCOPE)),
  useSupervisor: fn(opens(SCOPE), CLEANUP),
  useTaskMap: fn(opens(TASK_MAP)),
  useCache: fn(opens(CACHE), RUNS),
  createScope: fn(OWNED_SCOPE),
  global: SCOPE,

  createContext: { ...fn(CONTEXT), role: "named" },
  createEffect: { ...fn(EFFECT, _, RUNS), role: "named" },
  SignalQueueFactory: CONTEXT,

  each: EACH,
  ...named("stream on interval", fn(STREAM)),
  subscribe: fn(SUBSCRIPTION),
  createQueue: fn(QUEUE),
  createSignal: fn(SIGNAL),
  createChannel: fn(CHANNEL),
  createPipe: fn(PIPE),
  ...named("createSemaphore createRateLimiter", fn(LIMITER)),

  ...named("Ok Err unbox causes backoff jitter toAsyncIterable", PLAIN),
  ...named("HaltError MissingContextError TimeoutError", PLAIN),
};

/** The exports of each entry, by the entry's key in package.json. */
export const ENTRIES: Readonly<Record<string, Members>> = {
  ".": ROOT,
  "./compat": {
    ...ROOT,
    call: fn(WAIT, IN_PLACE),
    // The compiler does not track these contexts, so they need no name.
    createContext: fn(CONTEXT),
    createApi: fn(API),
  },
  "./stream": {
    ...named("from fromIterable", fn(PIPELINE)),
    ...named("merge concat zip combineLatest", fn(PIPELINE)),
    produce: fn(PIPELINE, { params: [fn(WAIT)] }),
    createState: fn(STATE),
  },
  "./node": {
    exec: fn(WAIT),
    useProcess: fn({ ...RESOURCE, gives: PROCESS }),
    useWorkerPool: fn({ ...RESOURCE, gives: WORKER_POOL }),
    ...named("serveWorker ProcessError", PLAIN),
  },
  "./restate": {
    durable: fn(_, RUNS),
    // A step that has started finishes before a halt goes on.
    step: fn({ ...WAIT, atomic: true }, _, { ...BOUNDARY, ...CLEANUP }),
  },
  "./testing": {
    runTest: fn(TASK, BOUNDARY),
    explore: fn(_, RUNS),
    bdd: fn(BDD),
  },
  "./inspect": {
    observe: fn(INSTANT),
    ...named("snapshot formatTree formatError", PLAIN),
  },
  "./effection": {
    fromEffection: fn(WAIT, IN_PLACE),
    toEffection: fn(WAIT, IN_PLACE),
  },
  "./otel": {
    span: fn(WAIT, _, BOUNDARY),
    inject: fn(INSTANT),
    extract: PLAIN,
  },
  "./react": {
    ...HOOKS,
    createReactScope: fn({ members: HOOKS }),
    ScopeProvider: PLAIN,
  },
  "./lint": {},
};

/** The values of the library's types, by name. */
export const TYPES: Members = {
  Operation: WAIT,
  Future: FUTURE,
  Task: TASK,
  Scope: SCOPE,
  ...named("Context ContextWithDefault ContextMethods", CONTEXT),
  ...named("EffectFunction EffectFunctionWithDefault EffectMethods", EFFECT),
  Provide: PROVIDE,
  Each: EACH,
  Stream: { ...WAIT, gives: SUBSCRIPTION },
  Subscription: SUBSCRIPTION,
  Queue: QUEUE,
  Signal: SIGNAL,
  Channel: CHANNEL,
  Pipe: PIPE,
  WithResolvers: RESOLVERS,
  ...named("Semaphore RateLimiter", LIMITER),
  TaskMap: TASK_MAP,
  Cache: CACHE,
  Pipeline: PIPELINE,
  State: STATE,
  Process: PROCESS,
  WorkerPool: WORKER_POOL,
  Api: API,
  Bdd: BDD,
};
