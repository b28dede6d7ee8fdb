/**
 * Seeded random programs, and an interpreter that runs one on any library with
 * Effection's API. Both steer clear of the differences that are listed under
 * "Effection" in docs/rules.md, and quote the entry wherever they do.
 *
 * @module
 */
import { turn } from "../support.ts";

function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b9) | 1;
  return (limit) => {
    state ^= state << 13, state ^= state >>> 17, state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

const SIGNALLING =
  "send put broadcast add take resolve await halt haltTwice join pool handshake"
    .split(" ");
const LEAVES = [
  ...SIGNALLING,
  ..."log wait wait borrow get set set walk ensure throw throw".split(" "),
];
const GROUPS = ["all", "race", "allSettled"];
const BRANCHES = [
  ...GROUPS,
  ..."spawn spawn scoped call resource catch finally with each".split(" "),
];
export const KINDS = new Set([...LEAVES, ...BRANCHES]);

const BANNED_INSIDE = {
  // "Halting all and race": members stop before the caller's finally.
  finally: [...GROUPS, "each"],
  // "Order among ready tasks": members that are halted together would log together.
  ...Object.fromEntries(GROUPS.map((group) => [group, ["finally"]])),
  // "Context.with": what starts inside keeps the value.
  with: ["spawn", "resource", "ensure", "set"],
};

export function generate(seed) {
  const random = randomOf(seed);
  let ids = 0;
  const some = (count, make) => Array.from({ length: count }, make);
  const block = (depth, around, groups = []) =>
    some(1 + random(4), () => statement(depth, around, groups));
  function statement(depth, around, groups) {
    const banned = around.flatMap((kind) => BANNED_INSIDE[kind] ?? []);
    const kinds = (depth > 0 && random(2) ? BRANCHES : LEAVES).filter((kind) =>
      !banned.includes(kind)
    );
    const kind = kinds[random(kinds.length)];
    const count = GROUPS.includes(kind)
      ? 1 + random(3)
      : Number(BRANCHES.includes(kind));
    const id = ++ids;
    const inner = kind === "spawn"
      ? []
      : GROUPS.includes(kind) || kind === "each"
      ? [...groups, id]
      : groups;
    return {
      kind,
      id,
      /** The groups that are waiting for it. */
      groups,
      pick: random(6),
      inGroup: around.some((kind) => GROUPS.includes(kind) || kind === "each"),
      inChild: around.some((kind) =>
        !["scoped", "call", "catch", "finally"].includes(kind)
      ),
      blocks: some(count, () => block(depth - 1, [...around, kind], inner)),
    };
  }
  return [...block(3, []), ...block(3, [])];
}

/** Runs a program on a clock of its own, perhaps halts it part way, and gives its trace. */
export async function trace(lib, program) {
  const events = [], timers = new Set();
  const Value = lib.createContext("value", "default");
  const signal = lib.createSignal(), channel = lib.createChannel();
  const queue = lib.createQueue(), latch = lib.withResolvers();
  let time = 0, thrown = false, returned = false, over = false;
  /** Cleanups that are waiting, or that will wait in a child task. */
  let slowCleanups = 0;

  const log = (id, what) => void events.push(`${time} #${id} ${what}`);
  const wait = (id, delay) =>
    lib.action((resolve) => {
      const timer = { id, at: time + delay, resolve };
      timers.add(timer);
      return () => timers.delete(timer);
    });

  // "Halting all and race": on Effection a member runs on while another closes.
  // There the caller's finally comes first, so it can stop them. On compat it comes too late to.
  const left = new Set();
  function* group(id, operation) {
    left.delete(id);
    try {
      return yield* operation;
    } finally {
      left.add(id);
    }
  }
  function* stopIfLeft(groups) {
    if (groups.some((id) => left.has(id))) yield* lib.suspend();
  }

  // "Order among ready tasks": a task that starts, wakes or is woken then waits for a turn of its own.
  function* task(statements) {
    yield* wait(statements[0].id, 0);
    return yield* block(statements);
  }
  function* block(statements, tasks = []) {
    for (const statement of statements) {
      const { kind, id, groups } = statement;
      yield* stopIfLeft(groups);
      const result = yield* perform(statement, tasks);
      if (SIGNALLING.includes(kind)) yield* wait(id, 0);
      yield* stopIfLeft(groups);
      log(id, `${kind} ${JSON.stringify(result)}`);
    }
    return statements[0].id;
  }
  function cleanup({ id, pick, inGroup, inChild }) {
    // "Halting all and race": after a failure, members close one at a time.
    if (thrown && inGroup) return function* () {};
    const slow = inGroup || pick % 2 > 0;
    if (slow && inChild) slowCleanups++;
    return function* () {
      if (slow) {
        if (!inChild) slowCleanups++;
        yield* wait(id, pick);
        slowCleanups--;
      }
      log(id, "cleanup");
    };
  }
  function* loop({ id, pick, blocks }) {
    // Its body may feed it, so it needs a limit.
    let turns = pick;
    for (const item of yield* lib.each(pick % 2 ? signal : channel)) {
      yield* wait(id, 0);
      yield* stopIfLeft(blocks[0][0].groups);
      log(id, `item ${item}`);
      yield* block(blocks[0]);
      if (--turns < 1) break;
      yield* lib.each.next();
    }
  }

  /** Each job posts the next, and must end before that one begins. */
  function* pool({ id, pick }) {
    const jobs = lib.createSignal(), subscription = yield* jobs;
    jobs.send(0);
    for (let job = 0; job <= pick; job++) {
      yield* subscription.next();
      yield* lib.spawn(function* () {
        log(id, `begin ${job}`);
        yield* lib.lift(jobs.send)(job + 1);
        log(id, `end ${job}`);
      });
    }
    yield* wait(id, 0);
  }
  /** The parent subscribes afresh for each message, and acknowledges the last in between. */
  function* handshake({ id, pick }) {
    const messages = lib.createSignal(), acks = lib.createChannel();
    const ack = pick % 2 ? acks.send : lib.lift(() => {});
    yield* lib.spawn(function* () {
      for (let n = 0; n <= pick; n++) yield* lib.lift(messages.send)(n);
    });
    for (let n = 0; n <= pick; n++) {
      log(id, `heard ${(yield* (yield* messages).next()).value}`);
      yield* ack();
    }
  }
  function* haltTwice({ id }) {
    let failing = false;
    const child = yield* lib.spawn(function* () {
      yield* lib.ensure(() =>
        failing && lib.unbox(lib.Err(new Error(`#${id}`)))
      );
      yield* lib.suspend();
    });
    yield* wait(id, 0);
    failing = true;
    const messages = [];
    while (messages.length < 2) {
      try {
        messages.push(yield* child.halt());
      } catch (error) {
        messages.push(error.message);
      }
    }
    return messages;
  }
  function* walk() {
    const values = [];
    let link = (yield* lib.useScope()).contexts;
    for (; link; link = Object.getPrototypeOf(link)) {
      if (Object.hasOwn(link, Value.name)) values.push(link[Value.name]);
    }
    return values;
  }

  function* perform(statement, tasks) {
    const { kind, id, pick, blocks } = statement, [body] = blocks;
    switch (kind) {
      case "wait":
        return yield* wait(id, pick);
      case "borrow":
        return yield* { [Symbol.iterator]: wait(id, pick)[Symbol.iterator] };
      case "walk":
        return yield* walk();
      case "put":
        return yield* lib.lift(signal.send)(id);
      case "pool":
        return yield* lib.scoped(() => pool(statement));
      case "handshake":
        return yield* lib.scoped(() => handshake(statement));
      case "haltTwice":
        return yield* haltTwice(statement);
      case "get":
        return yield* Value.get();
      case "set":
        return yield* Value.set(id);
      case "send":
        return signal.send(id);
      case "broadcast":
        return yield* channel.send(id);
      case "add":
        return queue.add(id);
      case "take":
        return yield* lib.race([queue.next(), wait(id, 9)]);
      case "resolve":
        return latch.resolve(id);
      case "await":
        return yield* lib.race([latch.operation, wait(id, 9)]);
      case "halt":
        return tasks.length && (yield* tasks.pop().halt());
      case "join":
        return tasks.length && (yield* tasks.pop());
      case "ensure":
        return yield* lib.ensure(cleanup(statement));
      case "throw":
        // "Several errors" and "Cleanup": one error at most, and none that could meet a cleanup.
        if (thrown || slowCleanups > 0) return;
        thrown = true;
        throw new Error(`#${id}`);
      case "spawn":
        return tasks.push(yield* lib.spawn(() => task(body)));
      case "scoped":
        return yield* lib.scoped(() => block(body));
      case "call":
        return yield* lib.call(() => block(body, tasks));
      case "all":
      case "race":
        return yield* group(id, lib[kind](blocks.map(task)));
      case "allSettled":
        // "allSettled": the crash of a member's child is that member's result.
        return yield* group(
          id,
          lib.allSettled(blocks.map((body) => lib.scoped(() => task(body)))),
        );
      case "resource":
        return yield* lib.resource(function* (provide) {
          const value = yield* block(body), release = cleanup(statement);
          try {
            yield* provide(value);
          } finally {
            yield* release();
          }
        });
      case "catch":
        // "Crashes": only a boundary makes that of a child catchable.
        try {
          return yield* lib.scoped(() => block(body));
        } catch (error) {
          return error.message;
        }
      case "finally":
        try {
          return yield* block(body, tasks);
        } finally {
          log(id, "finally");
        }
      case "with":
        // "Context.with": tasks that are running already do not see the value.
        return yield* lib.scoped(() => Value.with(id, () => block(body)));
      case "each":
        return yield* group(id, lib.race([wait(id, 20), loop(statement)]));
    }
  }

  const root = lib.run(function* () {
    const value = yield* block(program);
    returned = true;
    return value;
  });
  root.then(
    (value) => log(0, `result ${value}`),
    (error) => log(0, `error ${error.message}`),
  ).then(() => over = true);

  for (let step = 0; await turn(), !over; step++) {
    // "A halt during cleanup": it changes no outcome that is decided already.
    if (step === program[0].pick * 10 + 3 && !returned && !thrown) {
      root.halt().then(() => {});
      continue;
    }
    const [timer] = [...timers].sort((a, b) => a.at - b.at || a.id - b.id);
    if (!timer) return [...events, "stuck"];
    timers.delete(timer);
    time = timer.at;
    timer.resolve();
  }
  return events;
}
