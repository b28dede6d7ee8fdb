// Seeded random workflows, what each could give, and the rules that its log must keep.
import assert from "node:assert/strict";
import { TerminalError } from "@restatedev/restate-sdk";
import {
  acquire,
  all,
  backoff,
  causes,
  ensure,
  jitter,
  now,
  race,
  retry,
  scoped,
  sleep,
  timeout,
  TimeoutError,
} from "@espalier/core";
import { step } from "@espalier/core/restate";

export const DAY = 86_400_000;

export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor((state >>> 8) / 2 ** 24 * below);
  };
}

export function generate(seed) {
  const pick = seeded(seed);
  const leaf = () =>
    [
      { kind: "take", ms: pick(20) },
      { kind: "take", ms: pick(20), style: "ensure" },
      { kind: "take", ms: pick(5), hiccups: pick(3) === 0 },
      { kind: "sleep", ms: pick(30), timed: pick(4) === 0 },
      { kind: "refuse", tries: pick(4) === 0 ? 1 : 0 },
    ][pick(5)];
  function node(depth) {
    if (depth === 0) return leaf();
    const some = () =>
      Array.from({ length: 2 + pick(2) }, () => node(pick(depth)));
    switch (pick(7)) {
      case 0:
        return { kind: "all", members: some() };
      case 1:
        return { kind: "race", members: some() };
      case 2:
        return { kind: "race", members: [stalled(depth), ...some()] };
      case 3:
        return {
          kind: "timeout",
          ms: [pick(60), DAY][pick(2)],
          body: node(depth - 1),
        };
      case 4:
        return { kind: "timeout", ms: pick(60), body: stalled(depth) };
      case 5:
        return {
          kind: "retry",
          body: sequence(node(depth - 1), {
            kind: "refuse",
            tries: 1 + pick(2),
          }),
        };
      default:
        return sequence(...some());
    }
  }
  const sequence = (...members) => ({ kind: "sequence", members });
  const stalled = (depth) => sequence(node(depth - 1), { kind: "stall" });
  return { kind: "all", members: [node(3), node(2)] };
}

export const FAILED = "failed";
const TRIES = 2;

/** A step that is refused while its task is being halted is past retrying. */
function ifHalted(node, attempt) {
  if (node.kind === "refuse") return attempt <= node.tries ? [FAILED] : [];
  return [node.members ?? node.body ?? []].flat()
    .flatMap((inner) => ifHalted(inner, node.kind === "retry" ? 1 : attempt));
}

/** Every result that some timing could give, worked out without running anything. */
export function possible(node, attempt = 1) {
  const of = (inner) => possible(inner, attempt);
  const joined = (lists) =>
    lists.reduce(
      (all, list) =>
        all.flatMap((left) =>
          list.filter((right) => right !== FAILED).map((
            right,
          ) => [...left, right])
        ),
      [[]],
    ).map((parts) => `(${parts.join(" ")})`);
  const unique = (list) => [...new Set(list)];
  switch (node.kind) {
    case "take":
      return ["taken"];
    case "sleep":
      return ["slept"];
    case "stall":
      return [];
    case "refuse":
      return [attempt <= node.tries ? FAILED : "allowed"];
    case "all":
    case "sequence": {
      const lists = node.members.map(of);
      return [
        ...joined(lists),
        ...lists.flat().includes(FAILED) ? [FAILED] : [],
      ];
    }
    case "race":
      return unique([
        ...node.members.flatMap((member, index) =>
          of(member).map((result) =>
            result === FAILED ? result : `${index}:${result}`
          )
        ),
        ...ifHalted(node, attempt),
      ]);
    case "timeout":
      return unique([
        ...of(node.body),
        ...node.ms === DAY ? [] : ["late", ...ifHalted(node, attempt)],
      ]);
    case "retry": {
      const first = possible(node.body, 1);
      return unique([
        ...first.filter((result) => result !== FAILED),
        ...first.includes(FAILED) ? possible(node.body, TRIES) : [],
      ]);
    }
  }
}

/**
 * `world.log(line)` is called by the steps and by the workflow's own code, and
 * `world.isFirst(key)` is true once for each key, whatever the process.
 */
export function* perform(node, world, id = "0", attempt = 1) {
  const inner = (member, index) =>
    perform(member, world, `${id}.${index}`, attempt);
  function* logged(name, work) {
    try {
      return yield* step(name, function* () {
        world.log(`start ${name}`);
        yield* work();
        world.log(`done ${name}`);
      });
    } finally {
      world.log(`saw ${name}`);
    }
  }
  switch (node.kind) {
    case "take": {
      const take = () =>
        logged(`take-${id}`, function* () {
          if (node.hiccups && world.isFirst(id)) throw new Error("hiccup");
          yield* sleep(node.ms);
        });
      const undo = () => logged(`undo-${id}`, () => sleep(1));
      if (node.style === "ensure") {
        yield* ensure(undo);
        yield* take();
      } else yield* acquire(take, undo);
      return "taken";
    }
    case "sleep": {
      const start = node.timed && (yield* now());
      yield* sleep(node.ms);
      if (node.timed) assert.ok((yield* now()) - start >= node.ms);
      world.log(`saw sleep-${id}${node.timed ? ` at ${yield* now()}` : ""}`);
      return "slept";
    }
    case "stall":
      return yield* sleep(DAY);
    case "refuse":
      yield* logged(`ask-${id}`, function* () {
        if (attempt <= node.tries) throw new TerminalError("refused");
      });
      return "allowed";
    case "all":
      return `(${(yield* all(node.members.map(inner))).join(" ")})`;
    case "sequence": {
      const results = [];
      for (const [index, member] of node.members.entries()) {
        results.push(yield* inner(member, index));
      }
      return `(${results.join(" ")})`;
    }
    case "race":
      return yield* race(node.members.map(function* (member, index) {
        return `${index}:${yield* inner(member, index)}`;
      }));
    case "timeout":
      try {
        return yield* timeout(node.ms, () => inner(node.body, 0));
      } catch (error) {
        if (error instanceof TimeoutError) return "late";
        throw error;
      }
    case "retry": {
      let tries = 0;
      const spread = jitter(backoff.constant(10));
      return yield* retry(
        () => perform(node.body, world, `${id}.try${++tries}`, tries),
        {
          attempts: TRIES,
          backoff(number) {
            const delay = spread(number);
            world.log(`saw backoff-${id} of ${delay}`);
            return delay;
          },
        },
      );
    }
  }
}

/** The body of the handler. A refusal becomes a result, and any other failure stays one. */
export function* workflow(seed, world, halfWay) {
  world.log("attempt");
  try {
    return yield* scoped(function* () {
      if (halfWay) {
        yield* perform({ kind: "take", ms: 0 }, world, "first");
        yield* halfWay();
      }
      return yield* perform(generate(seed), world);
    });
  } catch (error) {
    const isExpected = (cause) =>
      cause.message === "refused" || cause instanceof TimeoutError;
    if (causes(error).every(isExpected)) return FAILED;
    throw error;
  }
}

/** `mayRepeat` allows a step to run twice, as it may if its process is killed inside it. */
export function check(seed, result, lines, { mayRepeat = false } = {}) {
  const about = `seed ${seed} gave ${result}:\n${lines.join("\n")}`;
  assert.ok(possible(generate(seed)).includes(result), `Impossible: ${about}`);

  const attempts = [];
  const seen = new Set();
  const done = new Set();
  for (const [index, line] of lines.entries()) {
    const [event, name] = line.split(" ");
    if (event === "attempt") attempts.push([]);
    if (event === "saw") {
      attempts.at(-1).push(line);
      seen.add(name);
    }
    if (event === "start") {
      assert.ok(!seen.has(name), `${name} ran after it was recorded: ${about}`);
      assert.ok(mayRepeat || !done.has(name), `${name} ran twice: ${about}`);
    }
    if (event === "done") done.add(name);
    if (event !== "saw" && name?.startsWith("take")) {
      const undo = name.replace("take", "undo");
      assert.ok(
        lines.indexOf(`start ${undo}`) > index &&
          lines.includes(`done ${undo}`),
        `${name} has no compensation after it: ${about}`,
      );
    }
  }
  const whole = attempts.reduce((a, b) => a.length > b.length ? a : b);
  for (const order of attempts) {
    assert.deepEqual(
      order,
      whole.slice(0, order.length),
      `Replay differs: ${about}`,
    );
  }
  return { attempts: attempts.length, steps: done.size };
}
