// The nearest that bare promises come. They give none of the guarantees: a
// context is an argument, and only the halt job cancels anything.
import { DEADLINE, indices, Pool, sum } from "../jobs.mjs";

const identity = (value) => Promise.resolve(value);

async function each(n, body, argument) {
  let total = 0;
  for (let i = 0; i < n; i++) total += await body(i, argument);
  return total;
}

async function nested(depth, innermost) {
  return await (depth > 1 ? nested(depth - 1, innermost) : innermost());
}

function readEach(n, context) {
  let total = 0;
  for (let i = 0; i < n; i++) total += context.get("setting");
  return total;
}

async function withPool(n, use) {
  const pool = new Pool();
  const borrow = async (id) => {
    const connection = pool.connect(id);
    try {
      return await use(connection);
    } finally {
      pool.release();
    }
  };
  return await each(n, borrow) + pool.released;
}

async function haltCrowd(n) {
  let stopped = 0;
  const idle = async (cancels) => {
    try {
      await new Promise((cancel) => cancels.push(cancel));
    } finally {
      stopped++;
    }
  };
  const cancels = [];
  const tasks = indices(n).map(() => idle(cancels));
  for (const cancel of cancels) cancel();
  await Promise.all(tasks);
  return stopped;
}

function createQueue() {
  const items = [], takers = [];
  return {
    add: (item) => takers.length > 0 ? takers.shift()(item) : items.push(item),
    take: () =>
      items.length > 0
        ? Promise.resolve(items.shift())
        : new Promise((take) => takers.push(take)),
  };
}

async function forward(queue, deliver) {
  for (;;) deliver(await queue.take());
}

function roundTrips(n) {
  const requests = createQueue(), replies = createQueue();
  forward(requests, (item) => replies.add(item + 1));
  return each(n, (i) => (requests.add(i), replies.take()));
}

async function request({ query }) {
  let timer;
  const deadline = new Promise((
    expire,
  ) => (timer = setTimeout(expire, DEADLINE)));
  try {
    return sum(
      await Promise.race([
        Promise.all([query(0), query(1), query(2)]),
        deadline,
      ]),
    );
  } finally {
    clearTimeout(timer);
  }
}

function chainEvents(n) {
  const targets = indices(n + 1).map(() => new EventTarget());
  const queues = targets.map((target) => {
    const events = createQueue();
    target.addEventListener("ping", events.add);
    return events;
  });
  for (let i = 0; i < n; i++) {
    forward(queues[i], () => targets[i + 1].dispatchEvent(new Event("ping")));
  }
  return each(n, async () => {
    targets[0].dispatchEvent(new Event("ping"));
    return await queues[n].take() ? 1 : 0;
  });
}

export default {
  spawn: (n) => each(n, (i) => Promise.resolve(i).then(identity)),
  fanOut: async (n) => sum(await Promise.all(indices(n).map(identity))),
  await: (n) => each(n, identity),
  context: (n) => nested(10, () => readEach(n, new Map([["setting", 7]]))),
  boundary: (n) => each(n, identity),
  resource: (n) => withPool(n, (connection) => connection.id),
  race: (n) =>
    each(n, (i) => Promise.race([new Promise(() => {}), identity(i)])),
  halt: haltCrowd,
  queue: roundTrips,
  request: (n) => withPool(n, request),
  recursion: (n) => nested(n, () => each(n, identity)),
  events: chainEvents,
};
