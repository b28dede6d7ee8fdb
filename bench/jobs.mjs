// The jobs, and what each must return for `n` items. Every runtime implements
// them in runtimes/, as functions from `n` to a promise of that number.

/** The sum of 0, 1, … n - 1. */
const series = (n) => n * (n - 1) / 2;

/** Jobs written as the manual writes its examples. Espalier and Effect run them. */
export const EVERYDAY_JOBS = {
  inlineSpawn: {
    title: "`spawn` and join of an inline `function*`",
    expected: series,
  },
  inlineCall: { title: "`call` of an inline `function*`", expected: series },
  inlineResource: {
    title: "`resource` with an inline body",
    expected: (n) => series(n) + n,
  },
  timeout: { title: "`timeout` that does not fire", expected: series },
  retry: { title: "`retry` that succeeds at once", expected: series },
  provide: { title: "`provide` of one value", expected: series },
  map: { title: "`map`, 16 at a time", expected: series },
  semaphore: { title: "a semaphore of 4 under `all`", expected: series },
  pipe: { title: "a pipe of 16 read with `each`", expected: series },
  stream: { title: "`each` over `stream(asyncGenerator)`", expected: series },
  run: { title: "`await run(op)`", expected: series },
};

/** Ten more of the same kind, as a check that the first eleven are not the only fast ones. Errors are slow to make, so those jobs are smaller. */
export const FURTHER_JOBS = {
  callAsync: { title: "`call` of an async function", expected: series },
  action: { title: "`action` with a callback", expected: series },
  allOfThree: { title: "`all` of three promises", expected: series },
  raceTimer: { title: "`race` against `sleep`", expected: series },
  ensure: {
    title: "`ensure` in an inline `scoped`",
    expected: (n) => series(n) + n,
  },
  channel: { title: "a channel with one subscriber", expected: series },
  abortSignal: { title: "`useAbortSignal`", size: 1000, expected: series },
  rejection: {
    title: "`recover` from a rejection under `timeout`",
    size: 1000,
    expected: series,
  },
  failure: { title: "`recover` from a `throw`", size: 1000, expected: series },
  runWaiting: { title: "`await run(op)` that waits", expected: series },
};

/** Ten jobs that each exercise one part of the kernel, with generator functions declared once. */
export const JOBS = {
  spawn: { title: "spawn and join", expected: series },
  fanOut: { title: "fan-out with `all`", expected: series },
  await: { title: "await a promise", expected: series },
  context: { title: "context read, ten deep", expected: (n) => 7 * n },
  boundary: { title: "boundary", expected: series },
  resource: { title: "acquire and release", expected: (n) => series(n) + n },
  race: { title: "race", expected: series },
  halt: { title: "halt a wide tree", expected: (n) => n },
  queue: { title: "queue round trip", expected: (n) => series(n) + n },
  request: { title: "request", expected: (n) => 3 * series(n) + 4 * n },
};

/** The two that Effection measures itself on. Each has a fixed size of 100 by 100. */
export const EXTRA_JOBS = {
  recursion: {
    title: "100 generators over 100 promises",
    size: 100,
    expected: series,
  },
  events: {
    title: "100 events through 100 targets",
    size: 100,
    expected: (n) => n,
  },
};

/** Jobs that only Espalier runs, to compare with one another. */
export const OWN_JOBS = {
  readNear: {
    title: "context read, 1 scope down",
    size: 100_000,
    expected: (n) => 7 * n,
  },
  readFar: {
    title: "context read, 1,000 scopes down",
    size: 100_000,
    expected: (n) => 7 * n,
  },
  effect: {
    title: "effect with a plain handler",
    size: 100_000,
    expected: (n) => 7 * n,
  },
};

export const ALL_JOBS = {
  ...EVERYDAY_JOBS,
  ...FURTHER_JOBS,
  ...JOBS,
  ...EXTRA_JOBS,
  ...OWN_JOBS,
};

/** How long a request may take, in milliseconds. None comes near it. */
export const DEADLINE = 60_000;

export const indices = (n) => Array.from({ length: n }, (_, index) => index);

export async function* count(n) {
  for (let i = 0; i < n; i++) yield i;
}

export const sum = (numbers) =>
  numbers.reduce((total, number) => total + number, 0);

/** Stands for a database: a query is answered by a promise. */
export class Pool {
  released = 0;

  connect(id) {
    return { id, query: (extra) => Promise.resolve(id + extra) };
  }

  release() {
    this.released++;
  }
}
