/**
 * Seeded random programs, and an interpreter that runs one on any library with
 * Effection's API. Both steer clear of the table of differences in
 * docs/effection.md, and quote its row wherever they do.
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

const SIGNALLING = "send broadcast add take resolve await halt join".split(" ");
const LEAVES = [
  ...SIGNALLING,
  ..."log wait wait get set ensure throw".split(" "),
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
  const block = (depth, around) =>
    some(1 + random(4), () => statement(depth, around));
  function statement(depth, around) {
    const banned = around.flatMap((kind) => BANNED_INSIDE[kind] ?? []);
    const kinds = (depth > 0 && random(2) ? BRANCHES : LEAVES).filter((kind) =>
      !banned.includes(kind)
    );
    const kind = kinds[random(kinds.length)];
    const count = GROUPS.includes(kind)
      ? 1 + random(3)
      : Number(BRANCHES.includes(kind));
    return {
      kind,
      id: ++ids,
      pick: random(6),
      inGroup: around.some((kind) => GROUPS.includes(kind) || kind === "each"),
      inChild: around.some((kind) =>
        !["scoped", "call", "catch", "finally"].includes(kind)
      ),
      blocks: some(count, () => block(depth - 1, [...around, kind])),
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

  // "Order among ready tasks": a task that starts, wakes or is woken then waits for a turn of its own.
  function* task(statements) {
    yield* wait(statements[0].id, 0);
    return yield* block(statements);
  }
  function* block(statements, tasks = []) {
    for (const statement of statements) {
      const { kind, id } = statement;
      const result = yield* perform(statement, tasks);
      if (SIGNALLING.includes(kind)) yield* wait(id, 0);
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
      log(id, `item ${item}`);
      yield* block(blocks[0]);
      if (--turns < 1) break;
      yield* lib.each.next();
    }
  }

  function* perform(statement, tasks) {
    const { kind, id, pick, blocks } = statement, [body] = blocks;
    switch (kind) {
      case "wait":
        return yield* wait(id, pick);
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
        return yield* lib[kind](blocks.map(task));
      case "allSettled":
        // "allSettled": the crash of a member's child is that member's result.
        return yield* lib.allSettled(
          blocks.map((body) => lib.scoped(() => task(body))),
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
        return yield* lib.race([wait(id, 20), loop(statement)]);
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
